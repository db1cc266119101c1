"""What any buyer would do, whatever the optimum of a looser model says."""

import pytest

from ssoa.errors import InfeasibleError, InputError
from tests.allocation.cases import MONTHS, Case, offer, order, rule
from tests.allocation.stochastic.cases import recommended, run


def warned_of(solved):
    return [problem.column for problem in solved.problems if problem.severity == "warning"]


@pytest.mark.parametrize("item", [{}, {"shortage_cost": 1000}, {"shortage_cost": 1000, "holding_cost": 0.1}])
def test_safety_stock_is_drawn_before_demand_is_lost_and_then_refilled(item):
    offers = [offer("S1", 10), offer("S1", 10, period="1", capacity=60)]
    solved = Case([100, 100], offers, items={"A": {"initial_stock": 50, "safety_stock": 50, **item}}).solve()
    assert (solved.stock["stock", "unmet"].rows(), warned_of(solved)) == ([(10, 0), (50, 0)], ["safety_stock"])


@pytest.mark.parametrize("item", [{}, {"shortage_cost": 1000}])
def test_so_it_is_where_the_capacity_is_shared(item):
    items = {"A": {"initial_stock": 50, "safety_stock": 50, **item}, "B": item}
    demand, offers = {"A": [100, 20], "B": [60, 20]}, [offer("S1", 10), offer("S1", 10, "B")]
    stock = Case(demand, offers, items=items, suppliers={"S1": {"capacity": 120}}).solve().stock
    assert (stock.filter(item="A")["stock"].to_list(), stock["unmet"].sum()) == ([10, 50], 0)


def test_demand_that_is_not_worth_an_order_is_served_from_safety_stock():
    items = {"A": {"initial_stock": 50, "safety_stock": 50, "shortage_cost": 20}}
    solved = Case([3], [offer("S1", 10, delivery_cost=500)], items=items).solve()
    assert (solved.stock["stock", "unmet"].rows(), solved.cost, warned_of(solved)) == ([(47, 0)], 0, ["safety_stock"])


def test_safety_stock_that_is_run_down_is_no_saving_of_a_rule():
    items = {"A": {"initial_stock": 50, "safety_stock": 50, "shortage_cost": 9}}
    assert Case([10], [offer("S1", 10)], items=items).solve()["plan_steering"]["amount"][-1] == 90
    assert (
        Case([10], [offer("S1", 10)], items=items, rules=[rule("quantity", min=10)])
        .solve()["rule_costs"]["cost"]
        .item()
        == 10
    )


def late_rival(**more):
    """In January only S1 is in time, and it cannot serve both items."""
    offers = [
        offer(name, price, item, lead_time=days)
        for name, days in (("S1", 0), ("S2", 20))
        for item, price in (("A", 10), ("B", 2))
    ]
    rows = {"suppliers": {"S1": {"capacity": 150}, "S2": {}}, "sections": {"as_of": MONTHS[0]}}
    return Case({"A": [100, 100], "B": [100, 100]}, offers, periods=MONTHS, **(rows | more))


def test_unreachable_demand_with_a_shared_capacity_is_a_shortfall():
    stock = late_rival().solve().stock
    assert stock["unmet"].to_list() == stock["unreachable"].to_list() == [0, 0, 50, 0]


def test_safety_stock_is_drawn_first_in_a_shortfall_that_lasts():
    offers = [offer(name, 10, item, lead_time=days) for name, days in (("S1", 0), ("S2", 99)) for item in "AB"]
    rows = {"suppliers": {"S1": {"capacity": 100}, "S2": {}}, "items": {"A": {"initial_stock": 30, "safety_stock": 30}}}
    stock = (
        Case({"A": [100, 100], "B": [60, 60]}, offers, periods=MONTHS, sections={"as_of": MONTHS[0]}, **rows)
        .solve()
        .stock
    )
    assert (stock["unmet"].sum(), stock["unreachable"].sum(), stock["stock"].sum()) == (90, 90, 0)


def test_an_item_with_a_shortage_cost_goes_short_before_one_without():
    assert late_rival(items={"A": {"shortage_cost": 99}, "B": {}}).solve().stock["unmet"].to_list() == [50, 0, 0, 0]


def test_a_shortfall_excuses_no_rule_and_no_demand_that_time_would_not_have_served():
    too_small = Case(
        {"A": [100], "B": [100]}, [offer("S1", 1), offer("S1", 1, "B")], suppliers={"S1": {"capacity": 150}}
    )
    for case in (too_small, late_rival(rules=[rule("quantity", supplier="S1", max=20)])):
        with pytest.raises(InfeasibleError):
            case.solve()


@pytest.mark.parametrize(
    ("terms", "carry", "orders"),
    [
        ({"min_order": 300}, True, [300, 0, 0, 300]),
        ({"order_multiple": 150}, True, [150, 150, 0, 150]),
        ({"min_order": 50, "delivery_cost": 500}, True, [100] * 4),
        ({"min_order": 300}, False, [300] * 4),
    ],
)
def test_the_rest_of_a_lot_serves_later_periods_but_nothing_is_bought_ahead(terms, carry, orders):
    assert Case([100] * 4, [offer("S1", 10, **terms)], allocation={"carry_stock": carry}).solve().of("S1") == orders


def test_a_coming_price_rise_buys_no_further_lot_without_a_holding_cost():
    offers = [offer("S1", 10, min_order=150), offer("S1", 20, period="3"), offer("S1", 20, period="4")]
    assert Case([50] * 4, offers).solve().of("S1") == [150, 0, 0, 150]


def test_a_lot_is_topped_up_where_its_rest_nearly_covers_the_next_period():
    assert Case([300, 300], [offer("S1", 10, min_order=500), offer("S2", 25)]).solve().of("S1") == [600, 0]


def test_the_rest_of_a_lot_covers_a_period_without_an_offer():
    assert Case([100, 100], [offer("S1", 10, period="1", min_order=300)]).solve().of("S1") == [300, 0]


@pytest.mark.parametrize("discounts", ["all_units", "incremental"])
def test_a_break_never_raises_a_periods_price(discounts):
    breaks = [{"supplier": "S1", "item": "A", "min_quantity": 100, "price": 9}]
    offers = [offer("S1", 10), offer("S1", 5, period="1")]
    assert Case([200], offers, price_breaks=breaks, allocation={"discounts": discounts}).solve().cost == 1000


@pytest.mark.parametrize(
    ("shares", "rules", "orders"),
    [
        ((0.6, 0.4), [], [61, 40]),
        (
            (None, None),
            [rule("share", "One", supplier="S1", max=0.6), rule("share", "Two", supplier="S2", max=0.4)],
            [61, 40],
        ),
        (
            (None, None),
            [rule("share", "One", supplier="S1", min=0.6), rule("share", "Two", supplier="S2", min=0.4)],
            [61, 40],
        ),
        ((None, None), [rule("share", supplier="S2", min=0.4, max=0.4)], [61, 40]),
        ((None, None), [rule("share", per="supplier+item", max=0.5)], [51, 50]),
        ((0.6, None), [], [60, 41]),
        ((None, None), [rule("share", supplier="S1", max=0.6)], [60, 41]),
    ],
)
def test_shares_that_sum_to_all_are_met_to_the_unit_and_others_exactly(shares, rules, orders):
    offers = [offer("S1", 10, max_share=shares[0]), offer("S2", 11, max_share=shares[1])]
    assert Case([101], offers, rules=rules).solve().by_supplier == dict(zip(("S1", "S2"), orders, strict=True))


def rushing(rules=(), **options):
    """S1 has the planned order. Demand beyond it can be rushed from S1, or at a far lower price from S2."""
    rows = {
        "offers": [offer("S1", 10), offer("S2", 2, min_order=5000)],
        "items": [{"item": "A", "shortage_cost": 50, "holding_cost": 1}],
        "demand": [{"item": "A", "period": "1", "quantity": 100, "cv": 0.4}],
        "rules": list(rules),
    }
    found, *_ = run(rows, simulated=True, draws=400, **({"rush_premium": 0.1, "plan_for": "mean"} | options))
    return recommended(found)["cost"], *found["simulation"]["expected_cost", "fill_rate"].row(-1)


@pytest.mark.parametrize(
    "ban", [rule("quantity", supplier="S2", max=0), rule("suppliers", max=1), rule("share", supplier="S1", min=1)]
)
def test_a_rush_order_obeys_a_ban(ban):
    _, cost, fill_rate = rushing([ban])
    assert (cost, fill_rate) == pytest.approx(rushing([rule("spend", supplier="S2", max=0)])[1:])
    assert fill_rate == 1
    assert cost > rushing()[1] + 100


def test_rush_orders_stay_within_the_room_that_a_rule_leaves():
    none, some, all_of_it = (rushing([rule("quantity", max=most)])[2] for most in (100, 120, 1000))
    assert none == pytest.approx(rushing(rush_premium=None)[2])
    assert none < some < all_of_it == 1


def test_a_plan_for_scenarios_counts_on_no_banned_rush_order():
    banned = [rule("quantity", supplier="S2", max=0)]
    assert rushing(banned, plan_for="scenarios")[0] > 1000 > rushing(plan_for="scenarios")[0]


def test_demand_that_is_left_to_rush_orders_keeps_its_score():
    rows = {
        "offers": [offer("S1", 10, sustainability=0.5)],
        "items": [{"item": "A", "shortage_cost": 50}],
        "demand": [{"item": "A", "period": "1", "quantity": 100, "cv": 0.4}],
    }
    found, *_ = run(rows, objectives={}, rush_premium=0.1, points=2)
    assert found["orders"]["quantity"].item() < 100
    assert recommended(found)["spend_score"] == pytest.approx(0.5)


def test_a_case_without_prices_is_refused():
    with pytest.raises(InputError) as raised:
        Case([10], []).solve()
    assert raised.value.problems[0].column == "price"


@pytest.mark.parametrize(("terms", "cause"), [({"capacity": 4}, "capacity of 4"), ({"lead_time": 9}, "max_lead_time")])
def test_an_order_at_several_times_the_best_price_is_called_out_with_its_cause(terms, cause):
    solved = Case([10], [offer("S1", 2, **terms), offer("S2", 9)], items={"A": {"max_lead_time": 5}}).solve()
    [warning] = [problem for problem in solved.problems if problem.column == "price"]
    assert warning.row["supplier"] == "S2"
    assert cause in warning.message


def test_an_open_order_is_not_called_out():
    assert warned_of(Case([10], [offer("S1", 2), offer("S2", 9)], open_orders=[order("S2", 10)]).solve()) == []
