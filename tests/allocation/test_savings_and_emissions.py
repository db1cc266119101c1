from datetime import date

import pytest

from ssoa.errors import InputError
from tests.allocation.cases import MONTHS, Case, offer, order


def bought(supplier, quantity, price, month=6, year=2026):
    return {"supplier": supplier, "item": "A", "quantity": quantity, "price": price, "due_date": date(year, month, 10)}


LAST_YEAR = [
    bought("S1", 75, 13),
    bought("S2", 25, 10, 12),
    bought("S1", 900, 99, 12, 2025),
    bought("S1", 900, 99, 1, 2027),
]
OFFERS = [offer("S1", 12, sustainability=0.4, co2=8), offer("S2", 10, sustainability=0.8, co2=4)]


def savings(offers=OFFERS, purchases=LAST_YEAR, **more):
    return Case([100], offers, periods=MONTHS, purchases=purchases, **more).solve()["savings"].row(0, named=True)


def test_the_saving_is_split_into_price_and_mix():
    expected = {"baseline_spend": 1225, "plan_spend": 1000, "saving": 225, "price_effect": 75, "mix_effect": 150}
    expected |= {"surplus_effect": 0, "baseline_score": 0.5, "plan_score": 0.8, "baseline_co2": 700, "plan_co2": 400}
    found = savings()
    assert {name: found[name] for name in expected} == pytest.approx(expected)


@pytest.mark.parametrize(
    "more",
    [
        {"items": {"A": {"initial_stock": 40}}},
        {"open_orders": [order("S1", 40, MONTHS[0])]},
        {"offers": [offer("S2", 10, capacity=60)], "items": {"A": {"shortage_cost": 50}}},
    ],
)
def test_stock_open_orders_and_unmet_demand_are_no_saving(more):
    found = savings(**more)
    assert (found["quantity"], found["plan_spend"], found["saving"]) == pytest.approx((60, 600, 60 * 2.25))


def test_a_past_supplier_without_a_score_does_not_flatter_the_plan():
    assert savings(purchases=[bought("S1", 50, 12), bought("Gone", 50, 12)])["baseline_score"] == pytest.approx(0.4)


def test_freight_that_leaves_the_price_is_no_saving():
    assert savings([offer("S2", 9, freight=3)], [bought("S2", 50, 10)])["saving"] == -200
    assert savings([offer("S2", 9, freight=3)], [bought("S2", 50, 10) | {"freight": 100}])["saving"] == 0


def test_a_surplus_is_a_loss():
    found = savings([offer("S2", 10, min_order=150)])
    assert (found["saving"], found["surplus_effect"]) == pytest.approx((-275, -500))


def test_a_typed_baseline_wins_and_none_is_unknown():
    offers, items = [*OFFERS, offer("S1", 5, "B")], {"A": {"baseline_price": 11}, "B": {}}
    rows = Case({"A": [100], "B": [10]}, offers, periods=MONTHS, purchases=LAST_YEAR, items=items).solve()["savings"]
    assert rows["item", "baseline", "saving"].rows() == [("A", "baseline_price", 100), ("B", None, None)]


def test_money_that_is_already_ordered_stands_apart():
    summary = Case([100], OFFERS, open_orders=[order("S1", 40)]).solve()["allocation_summary"]
    assert summary["new_spend", "committed_spend"].row(0) == (600, 480)


def test_each_factor_names_its_source_and_an_unknown_one_stays_unknown():
    offers = [
        offer("S1", 1, "A", co2=2),
        offer("S1", 2, "B"),
        offer("S1", 3, "C"),
        offer("S2", 9, "C", co2=7),
        offer("S1", 4, "D"),
    ]
    solved = Case(dict.fromkeys("ABCD", (10,)), offers, items={"A": {"co2": 99}, "B": {"co2": 5}}).solve()
    assert solved["emissions"]["item", "source", "co2"].rows() == [
        ("A", "offer", 20),
        ("B", "item", 50),
        ("C", "worst_known", 70),
        ("D", "unknown", None),
    ]
    assert (solved.plan["co2"], solved.plan["co2_coverage"]) == pytest.approx((140, 0.3))
    assert [problem.row["item"] for problem in solved.problems if problem.severity == "warning"] == ["D"]


@pytest.mark.parametrize(
    ("more", "orders"),
    [
        ({}, {"S2": 100}),
        ({"limits": {"cost": 1050}}, {"S1": 75, "S2": 25}),
        ({"max_extra_cost": 0.1}, {"S1": 50, "S2": 50}),
    ],
)
def test_a_carbon_price_steers_and_is_not_paid(more, orders):
    solved = Case(
        [100], [offer("S1", 10, co2=50), offer("S2", 12, co2=10)], allocation={"carbon_price": 0.1, **more}
    ).solve()
    assert solved.by_supplier == orders
    assert solved.cost == sum(solved.costs.values()) == 1000 + 2 * orders["S2"] == 1000 + solved.plan["extra_cost"]
    assert solved.plan["evaluated_cost"] == pytest.approx(solved.cost + 0.1 * solved.plan["co2"])


def test_a_carbon_price_without_any_factor_is_refused():
    with pytest.raises(InputError) as raised:
        Case([100], [offer("S1", 10)], allocation={"carbon_price": 0.1}).solve()
    assert raised.value.problems[0].setting == "allocation.carbon_price"
