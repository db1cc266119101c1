from dataclasses import replace

import pytest

from ssoa.allocation.polish import Polisher
from ssoa.allocation.solve import new_planner
from ssoa.allocation.tables import complete_tables
from ssoa.solver import Deadline
from tests.allocation.cases import Case, offer, order

RISING = [offer("S1", 10), offer("S1", 15, period="2")]


@pytest.mark.parametrize(
    ("item", "allocation", "orders", "holding"),
    [
        ({}, {}, [10, 10], 0),
        ({"holding_cost": 1}, {}, [20, 0], 10),
        ({"holding_cost": 6}, {}, [10, 10], 0),
        ({"holding_rate": 0.2}, {}, [20, 0], 25),
        ({"holding_cost": 1}, {"carry_stock": False}, [10, 10], 0),
        ({"holding_cost": 1, "volume": 2}, {"storage_capacity": 32}, [16, 4], 6),
        ({"holding_cost": 6, "initial_stock": 14}, {}, [0, 6], 24),
        ({"initial_stock": 14}, {}, [0, 6], 0),
        ({"holding_cost": 6, "safety_stock": 3}, {}, [13, 10], 36),
        ({"safety_stock": 3, "initial_stock": 1}, {}, [12, 10], 0),
    ],
)
def test_stock_is_bought_ahead_only_where_it_pays_and_fits(item, allocation, orders, holding):
    solved = Case([10, 10], RISING, items={"A": item}, allocation=allocation).solve()
    assert (solved.of("S1"), solved.costs.get("holding", 0)) == (orders, holding)


def test_stock_bridges_a_peak_above_capacity():
    solved = Case([2, 18], [offer("S1", 10, capacity=10)], items={"A": {"holding_cost": 1}}).solve()
    assert solved.stock["delivered", "stock"].rows() == [(10, 8), (10, 0)]


@pytest.mark.parametrize(("shortage_cost", "unmet"), [(11, 0), (9, 1)])
def test_a_shortage_within_the_gap_is_topped_up_only_if_that_pays(shortage_cost, unmet):
    case = Case([1000], [offer("S1", 10)], items={"A": {"shortage_cost": shortage_cost}})
    planner = new_planner(complete_tables(case.tables), case.settings)
    [ordered] = planner.model.quantity.values()
    ordered.fix(999)
    slack = replace(planner.cheapest(Deadline()), gap=0.001)
    ordered.unfix()
    assert Polisher(planner, planner.compile()).topped_up(slack, Deadline()).audit.stock["unmet"].to_list() == [unmet]


@pytest.mark.parametrize(("later_price", "orders"), [(5, [5138, 5638, 4838]), (6, [5138, 6637, 3839])])
def test_part_of_an_order_comes_early_only_if_that_is_cheaper(later_price, orders):
    offers = [offer("S1", 5, min_order=1000), offer("S1", later_price, period="3")]
    case = Case([5138, 5638, 4838], offers)
    planner = new_planner(complete_tables(case.tables), case.settings)
    for ordered, units in zip(planner.model.quantity.values(), [6137, 5638, 3839], strict=True):
        ordered.fix(units)
    early = planner.cheapest(Deadline())
    planner.model.pyomo.quantity.unfix()
    plan = Polisher(planner, planner.compile()).polished(early, True, Deadline())
    assert plan.audit.orders["quantity"].to_list() == orders


def test_demand_goes_short_where_that_is_cheaper():
    solved = Case([10, 10], RISING, items={"A": {"shortage_cost": 12}}).solve()
    assert (solved.of("S1"), solved.costs["shortage"], solved.stock["unmet"].to_list()) == ([10, 0], 120, [0, 10])
    assert solved.says("leaves 10 units unmet")


@pytest.mark.parametrize(
    ("item", "carry", "orders", "surplus"),
    [({}, False, [25, 10], [15, 0]), ({}, True, [25, 0], [0, 5]), ({"holding_cost": 1}, True, [25, 0], [0, 5])],
)
def test_an_open_order_above_demand_is_carried_or_reported(item, carry, orders, surplus):
    solved = Case(
        [10, 10], [offer("S1", 10)], items={"A": item}, open_orders=[order("S1", 25)], allocation={"carry_stock": carry}
    ).solve()
    assert (solved.of("S1"), solved.stock["surplus"].to_list()) == (orders, surplus)


@pytest.mark.parametrize("item", [{}, {"holding_cost": 1}])
def test_a_safety_stock_is_bought_at_once_though_a_later_open_order_would_fill_it(item):
    items = {"A": item | {"safety_stock": 2}}
    solved = Case([0, 6], [offer("S1", 10)], items=items, open_orders=[order("S1", 9, "2")]).solve()
    assert (solved.of("S1"), solved.stock["surplus"].to_list()) == ([2, 9], [0, 3])


@pytest.mark.parametrize(("item", "orders"), [({}, [1, 1, 1, 1]), ({"holding_cost": 1}, [1, 0, 1, 0])])
def test_fractional_demand_is_rounded_up_and_the_buyer_is_told(item, orders):
    solved = Case([0.5] * 4, [offer("S1", 10)], items={"A": item}).solve()
    assert solved.of("S1") == orders
    assert solved.says("rounded up")


def test_floating_point_error_in_demand_buys_no_extra_unit():
    solved = Case([450 * 1.1], [offer("S1", 10)]).solve()
    assert solved.of("S1") == [495]
    assert not solved.says("rounded up")


def test_no_demand_means_no_orders():
    solved = Case([0, 0], [offer("S1", 10, min_order=5)]).solve()
    assert (solved.orders, solved.cost) == ({}, 0)
