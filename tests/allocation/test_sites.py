"""Several plants: each has its own stock, and suppliers' terms are shared."""

from datetime import date

import polars as pl
import pytest

from ssoa.allocation import simulate
from ssoa.errors import InfeasibleError, InputError
from ssoa.tasks import buffers, demand
from tests.allocation.cases import MONTHS, Case, offer, order, rule

NORTH, SOUTH = ("A", "North"), ("A", "South")
TWO = {NORTH: [100], SOUTH: [100]}


def way(supplier, site, cost=None, **cells):
    return {"supplier": supplier, "site": site, "cost": cost, **cells}


def shipped(solved, column="quantity"):
    return {row[:2]: row[2] for row in solved["site_orders"]["site", "supplier", column].iter_rows()}


def found(case, severity):
    return [(each.table, each.column) for each in case.problems() if each.severity == severity]


def test_a_shared_capacity_goes_first_where_it_saves_most():
    freight = [way("S1", "North", 0.5), way("S1", "South", 1.5), way("S2", "North", 1), way("S2", "South", 1)]
    solved = Case(TWO, [offer("S1", 10, capacity=120), offer("S2", 12)], freight=freight).solve()
    assert shipped(solved) == {("North", "S1"): 100, ("South", "S1"): 20, ("South", "S2"): 80}
    assert (solved.by_supplier, solved.costs) == ({"S1": 120, "S2": 80}, {"purchase": 2160, "freight": 160})


def test_sites_reach_a_break_and_a_minimum_order_together():
    breaks = [offer("S1", 8, min_quantity=200)]
    solved = Case(TWO, [offer("S1", 10, min_order=150), offer("S2", 9)], price_breaks=breaks).solve()
    assert shipped(solved, "spend") == {("North", "S1"): 800, ("South", "S1"): 800}


def test_a_supplier_with_rows_serves_only_those_sites_and_an_items_row_overrides_its_cells():
    freight = [way("S1", "North", 1, co2=2), way("S1", "North", 3, item="A")]
    solved = Case(TWO, [offer("S1", 5, co2=1), offer("S2", 12, co2=1)], freight=freight).solve()
    assert shipped(solved, "freight") == {("North", "S1"): 300, ("South", "S2"): 0}
    assert solved.plan["co2"] == 100 * 3 + 100 * 1


def test_the_way_to_a_site_adds_to_the_lead_time():
    case = Case(
        TWO,
        [offer("S1", 5, lead_time=20), offer("S2", 9)],
        periods=MONTHS[1:],
        freight=[way("S1", "North", lead_time=5), way("S1", "South", lead_time=15)],
        sections={"as_of": MONTHS[0]},
    )
    solved = case.solve()
    assert shipped(solved, "order_by") == {("North", "S1"): date(2027, 1, 7), ("South", "S2"): date(2027, 2, 1)}
    late = case.audit(*(order("S1", 100, MONTHS[1]) | {"site": site} for site in ("North", "South")))
    assert [(breach.table, breach.column) for breach in late.breaches] == [("offers", "lead_time")]


def test_one_sites_stock_and_open_orders_do_not_serve_another():
    stock, coming = [{"item": "A", "site": "North", "quantity": 150}], [order("S2", 30) | {"site": "North"}]
    solved = Case(TWO, [offer("S1", 1), offer("S2", 2)], opening_stock=stock, open_orders=coming).solve()
    assert shipped(solved) == {("North", "S2"): 30, ("South", "S1"): 100}


@pytest.mark.parametrize(
    ("cells", "to_second"),
    [({"site": "South"}, {"South": 40}), ({"per": "site"}, {"North": 40, "South": 40})],
)
def test_a_rule_holds_at_the_sites_that_it_names(cells, to_second):
    solved = Case(TWO, [offer("S1", 1), offer("S2", 2)], rules=[rule("share", supplier="S1", max=0.6, **cells)]).solve()
    assert {site: units for (site, name), units in shipped(solved).items() if name == "S2"} == to_second


def test_each_site_has_the_storage_and_the_safety_stock():
    items, offers = {"A": {"safety_stock": 10}}, [offer("S1", 1)]
    assert Case(TWO, offers, items=items, allocation={"storage_capacity": 110}).solve().cost == 220
    with pytest.raises(InfeasibleError):
        Case(TWO, offers, items=items, allocation={"storage_capacity": 99}).solve()


def test_a_site_that_nobody_serves_and_a_capacity_that_sites_exceed_together_are_named():
    for offers, freight, blamed in (
        ([offer("S1", 1)], [way("S1", "North")], {"item": "A", "period": "1", "site": "South"}),
        ([offer("S1", 1, capacity=150)], [], {"supplier": "S1", "item": "A", "period": None}),
    ):
        with pytest.raises(InfeasibleError) as caught:
            Case(TWO, offers, freight=freight).solve()
        assert blamed in [problem.row for problem in caught.value.problems]


def test_orders_must_name_their_site_unless_the_item_has_only_one():
    with pytest.raises(InputError):
        Case(TWO, [offer("S1", 1)]).audit(order("S1", 200))
    audit = Case({NORTH: [100]}, [offer("S1", 1)], freight=[way("S1", "North", 2)]).audit(order("S1", 100))
    assert (audit.figures["cost"], audit.breaches) == (300, ())


def test_a_plan_from_before_the_case_had_sites_is_divided_as_the_demand_is():
    case = Case(
        {NORTH: [75], SOUTH: [25]},
        [offer("S1", 1), offer("S2", 2)],
        previous_orders=[order("S2", 40)],
        sections={"replan": {"frozen_periods": 1}},
    )
    assert {key: units for key, units in shipped(case.solve(), "committed").items() if units} == pytest.approx(
        {("North", "S2"): 30, ("South", "S2"): 10}
    )


@pytest.mark.parametrize(
    ("wanted", "rows", "severity", "where"),
    [
        (TWO, {"open_orders": [order("S1", 5)]}, "error", ("open_orders", "site")),
        (TWO, {"stock": [{"item": "A", "quantity": 5}]}, "error", ("stock", "site")),
        (TWO, {"items": {"A": {"initial_stock": 5}}}, "error", ("items", "initial_stock")),
        (TWO, {"rules": [rule("quantity", site="Nort", max=5)]}, "warning", ("rules", "site")),
        (TWO, {"freight": [way("S1", site) for site in ("North", "South", "Sud")]}, "warning", ("freight", "site")),
        ({NORTH: [1], ("A", None): [1]}, {}, "warning", ("demand", "site")),
        ([100], {"freight": [way("S1", "North", 1)]}, "error", ("freight", "site")),
        ([100], {"rules": [rule("suppliers", per="site", max=1)]}, "error", ("rules", "site")),
    ],
)
def test_sites_that_the_tables_disagree_on_are_named(wanted, rows, severity, where):
    assert where in found(Case(wanted, [offer("S1", 1)], **rows), severity)


def uncertain(case, cv=0.3):
    case.tables["demand"] = case.tables["demand"].with_columns(cv=cv)
    case.tables |= demand.STAGE.run(case.tables, case.settings).tables
    return case


def test_each_site_has_its_own_draws_and_a_buffer_for_its_own_lead_time():
    case = Case(
        {NORTH: [100] * 4, SOUTH: [100] * 4},
        [offer("S1", 1, lead_time=0)],
        periods=MONTHS,
        items={"A": {"service_level": 0.95}},
        freight=[way("S1", "North"), way("S1", "South", lead_time=40)],
    )
    draws = uncertain(case).tables["demand_scenarios"].pivot("site", values="quantity")
    assert abs(draws.select(pl.corr("North", "South")).item()) < 0.2
    case.tables |= buffers.STAGE.run(case.tables, case.settings).tables
    held = case.tables["safety_stocks"].sort("site")
    assert held["periods"].to_list() == [1, 3]
    assert case.solve().stock.filter(period=MONTHS[-1])["stock"].to_list() == held["safety_stock"].ceil().to_list()


def test_the_plan_for_scenarios_is_the_best_of_all_splits():
    case = Case(
        {NORTH: [4], SOUTH: [2]},
        [offer("S1", 2, capacity=6)],
        items={"A": {"shortage_cost": 12}},
        freight=[way("S1", "North", 0), way("S1", "South", 2)],
        allocation={"plan_for": "scenarios", "rush_premium": 1.0},
        sections={"demand": {"scenarios": 10}},
    )
    uncertain(case, 0.6)
    splits = [(north, south) for north in range(2, 7) for south in range(7 - north)]
    audits = (case.audit(order("S1", n) | {"site": "North"}, order("S1", s) | {"site": "South"}) for n, s in splits)
    assert case.solve().cost == pytest.approx(min(audit.figures["cost"] for audit in audits))


def test_in_the_simulation_the_sites_share_an_offers_spare_room():
    def fill_rate(capacity):
        case = Case(TWO, [offer("S1", 1, capacity=capacity)], allocation={"rush_premium": 0.1})
        solved = uncertain(case).solve()
        draws = simulate(case.tables | solved.tables, case.settings).tables["simulation"]
        return draws["fill_rate"][0], draws["expected_cost"][0]

    (none, _), (some, cost), (endless, _) = map(fill_rate, (200, 210, None))
    assert none < some < endless == 1
    assert cost <= 200 + 1.1 * 10
