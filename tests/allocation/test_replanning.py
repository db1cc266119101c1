import pytest

from ssoa.dictionary import TABLES
from tests.allocation.cases import MONTHS, Case, offer, order, rule

OFFERS = [offer("S1", 10), offer("S2", 11)]
PREVIOUS = [order("S2", 10, period) for period in ("2026-12", *MONTHS[:2])]


def replan(demand=(10, 10, 10), offers=OFFERS, previous=PREVIOUS, as_of="2027-01", replan=None, **rows):
    sections = {"as_of": as_of, "replan": replan or {}}
    return Case(list(demand), offers, periods=MONTHS, previous_orders=previous, sections=sections, **rows)


def test_plan_changes_cover_the_periods_that_both_plans_share():
    changes = replan().solve()["plan_changes"]
    assert changes["supplier", "period", "previous", "quantity"].rows() == [
        ("S1", "2027-01", 0, 10),
        ("S1", "2027-02", 0, 10),
        ("S2", "2027-01", 10, 0),
        ("S2", "2027-02", 10, 0),
    ]


def test_a_period_in_which_the_previous_plan_had_no_orders_is_shared_too():
    changes = replan(previous=[{"period": "2027-01", "quantity": 0}]).solve()["plan_changes"]
    assert changes.rows() == [("S1", "A", "2027-01", 0, 10)]


@pytest.mark.parametrize(("demand", "others", "left"), [(14, [4, 10, 10], 0), (6, [0, 6, 10], 4)])
def test_frozen_orders_are_a_floor(demand, others, left):
    solved = replan([demand, 10, 10], replan={"frozen_periods": 1}).solve()
    assert (solved.of("S2"), solved.of("S1"), solved.stock["stock"][0]) == ([10, 0, 0], others, left)


def test_an_order_that_is_both_open_and_frozen_counts_once():
    solved = replan(replan={"frozen_periods": 1}, open_orders=[order("S2", 10, "2027-01")]).solve()
    assert solved.of("S2") == [10, 0, 0]


@pytest.mark.parametrize(("change_cost", "kept", "paid"), [(0.5, [0, 0, 0], 10), (1.5, [10, 10, 0], 0)])
def test_orders_move_only_if_that_saves_more_than_the_change_cost(change_cost, kept, paid):
    solved = replan(replan={"change_cost": change_cost}).solve()
    assert (solved.of("S2"), solved.costs.get("change", 0)) == (kept, paid)


def test_a_frozen_order_outlives_its_offer():
    solved = replan(offers=OFFERS[:1], replan={"frozen_periods": 1, "change_cost": 2}).solve()
    assert (solved.of("S2"), solved.costs) == ([10, 0, 0], {"purchase": 300, "change": 20})
    assert solved.says("have no offer")


def test_an_order_without_an_offer_gets_no_price_break_and_keeps_its_suppliers_risk():
    solved = replan(
        demand=[10],
        offers=OFFERS[:1],
        replan={"frozen_periods": 1},
        suppliers={"S1": {"risk": 1}, "S2": {"risk": 9}},
        price_breaks=[{"supplier": "S2", "item": "A", "min_quantity": 5, "price": 30}],
        allocation={"objectives": {"cost": 1, "risk": 1}},
    ).solve()
    assert (solved.cost, solved.plan["risk"]) == (100, 90)


def test_a_frozen_order_outlives_a_cut_in_capacity():
    solved = replan(offers=[OFFERS[0], offer("S2", 11, capacity=4)], replan={"frozen_periods": 1}).solve()
    assert solved.of("S2") == [10, 0, 0]
    assert solved.says("above the offer's capacity")


@pytest.mark.parametrize(
    ("as_of", "deliver_by", "orders"),
    [(None, "start", [10, 10, 10]), ("2027-01", "start", [0, 0, 10]), ("2027-01", "end", [0, 10, 10])],
)
def test_as_of_bars_deliveries_that_cannot_arrive_in_time(as_of, deliver_by, orders):
    offers = [offer("S1", 10, lead_time=45), offer("S2", 11)]
    assert replan(offers=offers, as_of=as_of, allocation={"deliver_by": deliver_by}).solve().of("S1") == orders


@pytest.mark.parametrize("item", [{}, {"holding_cost": 1, "safety_stock": 5}])
def test_demand_that_nothing_reaches_in_time_is_unmet_not_infeasible(item):
    offers = [offer("S1", 10, lead_time=31), offer("S2", 11, capacity=4)]
    case = replan(offers=offers, items={"A": item}, open_orders=[order("S1", 1, "2027-01")])
    solved = case.solve()
    assert solved.stock["unmet", "unreachable"].rows() == [(5, 5), (0, 0), (0, 0)]
    assert solved.says("No offer has the lead time and capacity for 5 units")
    assert not any(problem.rules_out_any_plan for problem in case.problems())


def test_demand_that_nothing_reaches_in_time_still_pays_its_shortage_cost():
    solved = replan(offers=[offer("S1", 10, lead_time=45)], items={"A": {"shortage_cost": 17}}).solve()
    assert solved.costs == {"purchase": 100, "shortage": 340}


def test_limits_lapse_where_it_is_too_late_to_order():
    offers = [offer("S1", 10, lead_time=20, defect_rate=0.1), offer("S2", 11, lead_time=20)]
    rules = [rule("share", supplier="S2", per="period", min=0.8)]
    placed = [order("S1", 10, "2027-01")]
    solved = replan(offers=offers, rules=rules, items={"A": {"max_defect_rate": 0.05}}, open_orders=placed).solve()
    assert solved.of("S2") == [0, 8, 8]
    assert solved.says("Rule R is not applied where its orders could no longer arrive in time: 2027-01.")


def test_an_item_without_an_offer_is_unmet_in_a_case_derived_from_purchases():
    case = Case({"A": [10], "B": [7]}, OFFERS, derived_offers=OFFERS)
    case.tables["demand"] = TABLES["demand"].frame()
    assert case.solve().stock["item", "unreachable"].rows() == [("A", 0), ("B", 7)]
