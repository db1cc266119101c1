import pytest

from ssoa.errors import InputError
from tests.allocation.cases import MONTHS, Case, offer, order, rule

OFFERS = [offer("S1", 10, capacity=50), offer("S2", 11, capacity=50)]
BREAK = {"supplier": "S1", "item": "A", "min_quantity": 20, "price": 12}


@pytest.mark.parametrize(
    ("offers", "more", "where", "words"),
    [
        ([offer("S3", None)], {}, "error offers.price", "no price"),
        ([offer("S3", 9, min_order=60, capacity=50)], {}, "warning offers.min_order", "60 is above the capacity of 50"),
        ([offer("S1", None, period="1", min_order=60)], {}, "warning offers.min_order", "above the capacity"),
        ([offer("S3", 9, min_order=6)], {"suppliers": {"S3": {"capacity": 5}}}, "warning offers.min_order", "of 5"),
        ([offer("S3", 9, order_multiple=2e10)], {}, "error offers.order_multiple", "larger unit"),
        ([], {"price_breaks": [BREAK]}, "warning price_breaks.price", "raises the price from 10 to 12"),
        ([], {"price_breaks": [BREAK | {"supplier": "S9"}]}, "warning price_breaks.item", "never used"),
        (
            [],
            {"suppliers": {"S1": {"vehicle_cost": 5}}, "items": {"A": {"weight": 1}}},
            "error suppliers.vehicle_capacity",
            "weight",
        ),
        ([], {"items": {"A": {"min_suppliers": 2, "max_suppliers": 1}}}, "error items.min_suppliers", "above"),
        ([], {"rules": [rule("quantity", min=5, max=4)]}, "error rules.min", "above its max of 4"),
        ([], {"rules": [rule("quantity")]}, "error rules.min", "neither"),
        ([], {"rules": [rule("share", max=40)]}, "error rules.max", "Write 40%"),
        ([], {"rules": [rule("share", max=1, per="item+month")]}, "error rules.per", "'month'"),
        ([], {"rules": [rule("share", max=1, supplier="S9")]}, "warning rules.supplier", "matches no offer"),
        (
            [],
            {"rules": [rule("share", min=0.1, category="metall")], "items": {"A": {"category": "metal"}}},
            "error rules.category",
            "Did you mean 'metal'?",
        ),
        (
            [offer("S2", 5, "B")],
            {"rules": [rule("share", min=0.1, supplier="S1", per="item")]},
            "warning rules.per",
            "offers: B",
        ),
    ],
)
def test_bad_terms_and_rules_are_pointed_at(offers, more, where, words):
    [problem] = Case([10], [*OFFERS, *offers], **more).problems()
    assert f"{problem.severity} {problem.table}.{problem.column}" == where
    assert words in problem.message
    assert problem.row


def test_demand_beyond_all_capacity_rules_out_any_plan():
    [problem] = Case([10, 1300], OFFERS, periods=MONTHS).problems()
    assert (problem.rules_out_any_plan, problem.table, problem.row) == (
        True,
        "demand",
        {"item": "A", "period": "2027-02"},
    )
    assert "1,200 above capacity" in problem.message


@pytest.mark.parametrize(
    "more",
    [
        {"items": {"A": {"shortage_cost": 50}}},
        {"items": {"A": {"initial_stock": 60}}},
        {"open_orders": [order("S1", 100, "2027-01")]},
        {"sections": {"as_of": "2027-02"}},
        {"sections": {"as_of": "2027-01", "replan": {"frozen_periods": 1}}},
    ],
)
def test_demand_that_something_else_may_cover_is_left_to_the_solver(more):
    assert Case([150, 10], OFFERS, periods=MONTHS, **more).problems() == []


def test_a_case_beyond_the_size_limit_is_refused_before_anything_is_built():
    case = Case([1] * 1001, [offer(f"S{number}", 1) for number in range(2000)])
    assert "2,002,000 possible orders" in case.problems()[0].message
    with pytest.raises(InputError, match="too large"):
        case.solve()


def test_bounds_on_what_is_no_objective_get_a_warning():
    [problem] = Case([10], OFFERS, allocation={"bounds": {"co2": [0, 1]}}).problems()
    assert (problem.severity, problem.setting) == ("warning", "allocation.bounds.co2")


def test_a_mean_above_capacity_proves_nothing_about_a_draw():
    case = Case([150], OFFERS, allocation={"plan_for": "draw"})
    assert len(case.problems()) == 1
    case.tables["demand"] = case.tables["demand"].with_columns(cv=0.5)
    assert case.problems() == []


def test_a_month_without_demand_counts_toward_capacity():
    def problems(demand):
        offers, items = [offer("S1", 1, capacity=100)], {"A": {"holding_cost": 1}}
        return Case([10, demand], offers, periods=["2027-01", "2027-03"], items=items).problems()

    assert not problems(290)
    assert "1 above capacity" in problems(291)[0].message
