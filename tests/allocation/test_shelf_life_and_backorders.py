"""Stock that expires, and demand that waits."""

import pytest

from ssoa.allocation import simulate
from ssoa.errors import InfeasibleError
from ssoa.tasks import demand
from tests.allocation.cases import MONTHS, Case, offer, order

COSTLY_DELIVERY = [offer("S1", 10, delivery_cost=500)]


@pytest.mark.parametrize("life", [{"shelf_life": 2}, {"shelf_life_days": 60}, {"shelf_life_days": 89}])
def test_nothing_is_bought_to_expire(life):
    solved = Case([100] * 4, COSTLY_DELIVERY, periods=MONTHS, items={"A": {"holding_cost": 0.1, **life}}).solve()
    assert solved.of("S1") == [200, 0, 200, 0]
    assert solved["binding_limits"]["column_name", "period"].rows() == [("shelf_life", MONTHS[2])]


def test_opening_stock_and_the_rest_of_a_lot_expire_oldest_first():
    items = {"A": {"holding_cost": 1, "shelf_life": 2, "initial_stock": 25}}
    solved = Case([10] * 4, [offer("S1", 1, min_order=30)], items=items).solve()
    assert solved.of("S1") == [0, 0, 30, 0]
    assert solved.stock["stock", "expired", "surplus"].rows() == [(15, 0, 0), (0, 5, 0), (20, 0, 0), (0, 10, 10)]


def test_a_buyers_order_that_expires_leaves_demand_unmet():
    audit = Case([100] * 3, COSTLY_DELIVERY, items={"A": {"holding_cost": 0, "shelf_life": 2}}).audit(order("S1", 300))
    assert audit.stock["expired", "unmet"].rows() == [(0, 0), (100, 0), (0, 100)]
    assert audit.breaches


def test_a_shelf_life_is_named_in_a_clash():
    offers = [offer("S1", 1, item, period="1") for item in "AB"]
    items = {"A": {"holding_cost": 0, "shelf_life": 2}, "B": {"holding_cost": 0}}
    with pytest.raises(InfeasibleError) as caught:
        Case({"A": [1, 1, 1], "B": [1, 1, 1]}, offers, items=items).solve()
    assert [problem.row for problem in caught.value.problems] == [{"item": "A", "period": "3"}]


@pytest.mark.parametrize(("cost", "orders", "waiting"), [(1, [0, 200], [100, 0]), (6, [100, 100], [0, 0])])
def test_demand_waits_where_that_is_cheaper(cost, orders, waiting):
    solved = Case([100, 100], COSTLY_DELIVERY, items={"A": {"backorder_cost": cost}}).solve()
    assert (solved.of("S1"), solved.stock["waiting"].to_list()) == (orders, waiting)
    assert solved.costs.get("backorder", 0) == cost * sum(waiting)


def test_demand_that_lead_times_put_out_of_reach_waits_and_is_not_lost():
    offers, items = [offer("S1", 10, lead_time=45)], {"A": {"backorder_cost": 2}}
    solved = Case([10] * 3, offers, periods=MONTHS, items=items, sections={"as_of": MONTHS[0]}).solve()
    assert (solved.of("S1"), solved.stock["unmet"].sum(), solved.cost) == ([0, 0, 30], 0, 300 + 2 * (10 + 20))


def test_demand_is_given_up_where_waiting_would_cost_more():
    """The first period's units would cost 10 + 2 × 2, and the second's 10 + 2."""
    solved = Case(
        [5, 5, 5], [offer("S1", 10, period="3")], items={"A": {"backorder_cost": 2, "shortage_cost": 13}}
    ).solve()
    assert solved.stock["unmet", "waiting", "delivered"].rows() == [(5, 0, 0), (0, 5, 0), (0, 0, 10)]


def test_nothing_waits_beyond_the_horizon():
    with pytest.raises(InfeasibleError):
        Case([10, 10], [offer("S1", 1, capacity=9)], items={"A": {"backorder_cost": 0}}).solve()


@pytest.mark.parametrize(
    ("item", "fill_rate"),
    [({"backorder_cost": 1}, 0.5), ({"holding_cost": 1, "shelf_life": 2, "initial_stock": 900}, 1)],
)
def test_with_all_but_certain_demand_the_simulation_costs_what_the_plan_does(item, fill_rate):
    case = Case([100, 100] * (1 + ("shelf_life" in item)), COSTLY_DELIVERY, items={"A": item})
    case.tables["demand"] = case.tables["demand"].with_columns(cv=1e-5)
    case.tables |= demand.STAGE.run(case.tables, case.settings).tables
    solved = case.solve()
    played = simulate(case.tables | solved.tables, case.settings).tables["simulation"].row(0, named=True)
    assert (played["expected_cost"], played["fill_rate"]) == pytest.approx((solved.cost, fill_rate))


@pytest.mark.parametrize(
    ("item", "allocation", "found"),
    [
        ({"shelf_life": 1, "safety_stock": 5}, {}, ("error", "shelf_life")),
        ({"shelf_life": 365}, {}, ("warning", "shelf_life")),
        ({"shelf_life": 2, "shortage_cost": 9}, {"plan_for": "scenarios"}, ("error", "shelf_life")),
        ({"backorder_cost": 2, "shortage_cost": 9}, {"plan_for": "scenarios"}, ("error", "backorder_cost")),
    ],
)
def test_a_term_that_cannot_be_used_is_named(item, allocation, found):
    problems = Case([5], COSTLY_DELIVERY, items={"A": item}, allocation=allocation).problems()
    assert [(each.severity, each.column, each.row) for each in problems] == [(*found, {"item": "A"})]
