"""Each commercial term on a case whose answer can be worked out on paper."""

from datetime import date

import highspy
import pytest

from ssoa.allocation import export_model, review_orders
from ssoa.allocation.incumbents import find_incumbents
from ssoa.dictionary import TABLES
from ssoa.errors import InfeasibleError
from tests.allocation.cases import MONTHS, Case, offer, order, rule
from tests.allocation.stochastic.cases import newsvendor, recommended, run
from tests.support import tables

BOTH = {"A": [100], "B": [100]}
CROSSED = [offer("S1", 10), offer("S1", 10.4, "B"), offer("S2", 10.2), offer("S2", 10, "B")]
PACKAGE = [offer("S1", 9.5, package="P"), offer("S1", 10.1, "B", package="P")]


def tier(supplier, min_spend, rate, **cells):
    return {"supplier": supplier, "min_spend": min_spend, "rate": rate, **cells}


def outcomes(solved, *columns):
    return solved["term_outcomes"].select(columns).rows()


@pytest.mark.parametrize("scale", [1, 100_000])
def test_a_rebate_that_is_reached_to_the_cent_draws_the_dearer_item(scale):
    solved = Case({"A": [100 * scale], "B": [100 * scale]}, CROSSED, rebates=[tier("S2", 2020 * scale, 0.05)]).solve()
    assert solved.costs == pytest.approx({"purchase": 2020 * scale, "rebate": -101 * scale})
    assert outcomes(solved, "met", "bound") == [(True, 2020 * scale)]


@pytest.mark.parametrize(("start", "bought"), [(2050, [100, 105]), (2200, [100, 100])])
def test_the_last_order_is_topped_up_to_a_tier_only_where_that_pays(start, bought):
    solved = Case([100, 100], [offer("S1", 10)], rebates=[tier("S1", start, 0.05)]).solve()
    assert solved.of("S1") == bought


def test_no_tier_is_reached_with_years_of_washers():
    offers = [offer("S1", 10, capacity=100), offer("S1", 0.01, "B")]
    assert Case(BOTH, offers, rebates=[tier("S1", 1030, 0.05)]).solve().of("S1", "B") == [100]


def test_a_package_is_all_or_nothing():
    won = Case(BOTH, CROSSED, packages=PACKAGE).solve()
    assert (won.by_supplier, won.cost, outcomes(won, "met")) == ({"S1": 200}, pytest.approx(1960), [(True,)])
    limited = [CROSSED[0] | {"capacity": 99}, *CROSSED[1:]]
    assert Case(BOTH, limited, packages=PACKAGE).solve().cost == pytest.approx(990 + 10.2 + 1000)


def test_going_short_of_one_item_does_not_win_the_package():
    solved = Case(BOTH, CROSSED, packages=PACKAGE, items={"B": {"shortage_cost": 1}}).solve()
    assert solved.cost == pytest.approx(1000 + 100)


def test_a_package_with_an_item_that_nobody_needs_gives_no_prices():
    case = Case([100], CROSSED, packages=PACKAGE)
    assert case.solve().cost == 1000
    assert [(p.severity, p.row["item"]) for p in case.problems()] == [("warning", "B")]


def test_an_item_that_is_sold_only_in_a_package_is_named_in_a_clash():
    offers = [offer("S1", 10, package_only=1), offer("S1", 10, "B", capacity=50), offer("S2", 10, "B")]
    with pytest.raises(InfeasibleError) as raised:
        Case(BOTH, offers, packages=PACKAGE).solve()
    assert {"package_only", "capacity"} <= {problem.column for problem in raised.value.problems}


def test_a_minimum_order_value_that_clashes_says_what_it_would_have_to_be():
    case = Case([10], [offer("S1", 10, capacity=30)], suppliers={"S1": {"min_order_value": 500}})
    with pytest.raises(InfeasibleError) as raised:
        case.solve()
    assert any(p.column == "min_order_value" and p.message.endswith(" 300.") for p in raised.value.problems)
    assert [p.column for p in case.problems()] == ["min_order_value"]


def test_an_order_is_brought_forward_to_be_free():
    suppliers = {"S1": {"order_cost": 80, "free_order_from": 1050}}
    solved = Case([100, 110], [offer("S1", 10)], suppliers=suppliers, items={"A": {"holding_cost": 1}}).solve()
    assert (solved.of("S1"), solved.cost) == ([105, 105], 2105)


@pytest.mark.parametrize(("kind", "prices"), [("all_units", [8, 8, 8]), ("incremental", [10, 9, 8])])
def test_a_break_on_the_total_prices_the_deliveries_in_turn(kind, prices):
    breaks = [offer("S1", 8, min_quantity=150, kind=kind, per="horizon")]
    solved = Case([100] * 3, [offer("S1", 10)], price_breaks=breaks).solve()
    assert solved["orders"]["unit_price"].to_list() == prices


def test_duty_is_paid_on_the_discounted_price_and_interest_only_steers():
    offers = [offer("S1", 10, duty_rate=0.1, freight=0.5), offer("S2", 10.3)]
    solved = Case(
        [100],
        offers,
        price_breaks=[offer("S1", 9, min_quantity=100)],
        suppliers={"S1": {"payment_days": 73}, "S2": {"payment_days": 0}},
        allocation={"cost_of_capital": 0.1},
    ).solve()
    assert solved.costs == pytest.approx({"purchase": 900, "duty": 90, "freight": 50})
    assert solved.plan["evaluated_cost"] == pytest.approx(1040 - 18)
    own = solved["landed_costs"].filter(supplier="S1")
    assert dict(own["component", "per_unit"].rows()) == pytest.approx(
        {"purchase": 9, "duty": 0.9, "freight": 0.5, "payment_terms": -0.18}
    )
    assert own.remove("paid")["component"].to_list() == ["payment_terms"]
    assert solved["offer_terms"].filter(supplier="S1")["effective_price"].item() == pytest.approx(10.4)


def test_moving_to_a_price_with_duty_is_no_saving():
    bought = [{"supplier": "S2", "item": "A", "quantity": 10, "price": 11, "due_date": date(2026, 6, 1)}]
    solved = Case([100], [offer("S1", 10, duty_rate=0.1)], periods=MONTHS, purchases=bought).solve()
    assert solved["savings"]["saving"].item() == pytest.approx(0)


@pytest.mark.parametrize(("penalty", "kept", "cost"), [(2, 0, 0), (4, 30, 90)])
def test_a_soft_rule_is_bent_and_told_or_kept_and_priced(penalty, kept, cost):
    rules = [rule("quantity", country="FR", min=30, penalty=penalty)]
    suppliers = {"S1": {"country": "DE"}, "S2": {"country": "FR"}}
    case = Case([100], [offer("S1", 10), offer("S2", 13)], rules=rules, suppliers=suppliers)
    solved = case.solve()
    assert (solved.of("S2"), solved.cost, solved["rule_costs"]["cost"].item()) == ([kept], 1000 + cost, cost)
    assert outcomes(solved, "rule", "value", "bound", "amount") == ([] if kept else [("R", 0, 30, 60)])
    assert [p.row for p in solved.problems if p.table == "rules"] == ([] if kept else [{"rule": "R"}])
    review = review_orders(case.tables, case.settings, TABLES["open_orders"].frame([order("S1", 90), order("S2", 10)]))
    assert (review.own.breaches, [each.amount for each in review.outcomes]) == ((), [20 * penalty])


@pytest.mark.parametrize(("cost", "supplier", "paid"), [(99, "S1", 1099), (101, "S2", 1100)])
def test_an_item_moves_only_if_that_saves_more_than_switching_costs(cost, supplier, paid):
    suppliers = {name: {"switching_cost": cost} for name in ("S1", "S2")}
    solved = Case([50, 50], [offer("S1", 10), offer("S2", 11, incumbent=1)], suppliers=suppliers).solve()
    assert (solved.by_supplier, solved.cost) == ({supplier: 100}, paid)


def test_incumbents_come_from_marks_and_from_orders_that_were_placed():
    days = {"old": date(2025, 3, 1), "bought": date(2026, 11, 1), "unmarked": date(2026, 11, 1)}
    given = tables(
        offers=[offer("marked", 1, incumbent=1), offer("unmarked", 1, incumbent=0)],
        purchases=[{"supplier": name, "item": "A", "quantity": 1, "due_date": day} for name, day in days.items()],
        open_orders=[order("open", 1, "2027-02")],
        previous_orders=[order("placed", 1, "2026-12"), order("frozen", 1, "2027-01"), order("planned", 1, "2027-02")],
        demand_forecast=[{"item": "A", "period": month, "quantity": 1} for month in MONTHS],
    )
    found = find_incumbents(given, frozen_periods=1)
    assert set(found["supplier"]) == {"marked", "bought", "open", "placed", "frozen"}


@pytest.mark.parametrize(
    ("calendar", "month", "day"),
    [
        ({"lead_times": "working_days", "holidays": ["2027-01-29"]}, "2027-02", date(2027, 1, 22)),
        ({"lead_times": "working_days", "country": "DE"}, "2027-04", date(2027, 3, 23)),  # over Easter
        ({"lead_times": "working_days", "country": "Germany"}, "2027-05", date(2027, 4, 23)),  # due on a Saturday
        ({"country": "DE-BY"}, "2027-04", date(2027, 3, 25)),  # five days before is Easter Saturday
        ({}, "2027-04", date(2027, 3, 27)),
    ],
)
def test_orders_are_placed_on_working_days(calendar, month, day):
    case = Case([10], [offer("S1", 10, lead_time=5)], periods=[month], sections={"calendar": calendar})
    assert case.solve()["orders"]["order_by"].item() == day


@pytest.mark.parametrize(("days", "longest"), [("working_days", 20), ("calendar_days", 28)])
def test_an_offer_is_too_late_by_the_calendar(days, longest):
    """New Year's Day is a Friday, so the first day to order is the 4th."""
    offers = [offer("late", 1, lead_time=longest + 1), offer("in time", 2, lead_time=longest)]
    sections = {"as_of": "2027-01", "calendar": {"lead_times": days, "country": "FR"}}
    assert Case([0, 10], offers, periods=MONTHS, sections=sections).solve().by_supplier == {"in time": 10}


def test_the_simulation_takes_the_rebate_and_the_duty_off_what_is_not_delivered():
    rows = newsvendor(price=4, shortage=10, cv=0, disruption_probability=0.2) | {"rebates": [tier("S", 400, 0.25)]}
    rows["offers"][0]["duty_rate"] = 0.1
    found = run(rows, plan_for="mean", simulated=True)[0]
    served, cost = found["simulation"]["fill_rate", "expected_cost"].row(0)
    assert (recommended(found)["cost"], cost) == pytest.approx((340, served * 340 + (1 - served) * 1000))
    assert served < 0.9


def test_a_plan_for_scenarios_reaches_for_a_rebate_and_rushes_nothing_out_of_a_lost_package():
    plain = run(newsvendor(), rush_premium=0.5)[0]["orders"]["quantity"].item()
    rows = newsvendor() | {"rebates": [tier("S", 4 * (plain + 10), 0.1)]}
    rows["offers"].append(offer("P", 1, package_only=1, capacity=5))
    found = run(rows | {"packages": [offer("P", 1, package="All")]}, rush_premium=0.5)[0]
    assert found["orders"]["supplier", "quantity"].rows() == [("S", plain + 10)]


def test_the_exported_model_has_the_same_optimum(tmp_path):
    suppliers = {"S1": {"order_cost": 80, "free_order_from": 1900, "switching_cost": 5}, "S2": {"min_order_value": 50}}
    case = Case(BOTH, CROSSED, packages=PACKAGE, rebates=[tier("S1", 1000, 0.02)], suppliers=suppliers)
    export_model(case.tables, case.settings, tmp_path / "model.lp")
    solver = highspy.Highs()
    solver.silent()
    solver.readModel(str(tmp_path / "model.lp"))
    solver.run()
    assert solver.getObjectiveValue() == pytest.approx(1960 * 0.98 + 10)


@pytest.mark.parametrize(
    ("rows", "severity", "column"),
    [
        ({"rebates": [tier("S1", 0, 0.01, max_spend=200), tier("S1", 100, 0.02)]}, "error", "max_spend"),
        ({"rebates": [tier("S1", 0, 0.01, max_spend=50), tier("S1", 100, 0.02)]}, "error", "max_spend"),
        ({"rebates": [tier("S1", 100, 0.01, max_spend=50)]}, "error", "max_spend"),
        ({"rebates": [tier("S1", 0, 0.02), tier("S1", 100, 0.01)]}, "error", "rate"),
        ({"rebates": [tier("S1", 0, 1)]}, "error", "rate"),
        ({"rebates": [tier("S1", 0, 0.1, kind="all_units"), tier("S1", 9, 0.2, kind="incremental")]}, "error", "kind"),
        ({"rebates": [tier("S9", 0, 0.01)]}, "warning", "supplier"),
        ({"rebates": [tier("S1", 0, 0.01, category="Nails")]}, "error", "category"),
        ({"packages": [offer("S1", 11, package="P")]}, "warning", "price"),
        ({"suppliers": {"S1": {"free_order_from": 100}}}, "warning", "free_order_from"),
        ({"suppliers": {"S1": {"payment_days": 30}}}, "warning", "payment_days"),
        ({"suppliers": {"S1": {"switching_cost": 30}}}, "warning", "switching_cost"),
        ({"allocation": {"cost_of_capital": 0.1}}, "warning", None),
        ({"sections": {"calendar": {"lead_times": "working_days"}}}, "warning", None),
        (
            {"price_breaks": [offer("S1", 9, min_quantity=q, per=per) for q, per in ((5, "line"), (9, "horizon"))]},
            "error",
            "per",
        ),
    ],
)
def test_a_contradictory_or_unusable_term_is_named(rows, severity, column):
    (problem,) = Case(BOTH, CROSSED, **rows).problems()
    assert (problem.severity, problem.column) == (severity, column)
    assert problem.row or problem.setting
