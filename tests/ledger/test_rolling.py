"""The ledger stage on made-up tables. Bolts are needed at 100 a month, and the plan is made for March."""

from datetime import date

import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssoa.ledger import Shelf
from ssoa.tasks.ledger import STAGE
from tests.support import settings, tables

MONTHS = ["2027-01", "2027-02", "2027-03", "2027-04"]


def bolts(period, quantity, **cells):
    return {"item": "Bolt", "period": period, "quantity": quantity, **cells}


def order(period, quantity, **cells):
    return bolts(period, quantity, supplier="Alder", **cells)


def approved(period, quantity):
    return order(period, quantity, price=10, order_number="PO-1", line="1", source="approved", state="open")


def line(due, quantity, came=None, **cells):
    dates = {"order_date": date(2027, 2, 1), "due_date": date.fromisoformat(due)}
    dates |= {"delivered_date": came and date.fromisoformat(came)}
    return {"supplier": "Alder", "item": "Bolt", "quantity": quantity, **dates, **cells}


def count(day, quantity):
    return {"item": "Bolt", "date": day and date.fromisoformat(day), "quantity": quantity}


def after_february(*placed, stock=50, **rows):
    """February's plan started from this stock, and these orders were approved."""
    plan = [order(each["period"], each["quantity"]) for each in placed]
    before = {
        "previous_stock": [{"item": "Bolt", "count": stock, "counted_in": "2027-02", "undated_count": stock}],
        "previous_orders": [{"period": "2027-02", "quantity": 0}, *plan],
        "previous_book": placed,
    }
    return kept(**before | rows)


def kept(sections=None, **rows):
    forecast = [bolts(month, 100, mean=100) for month in MONTHS[2:]]
    rows = {"demand": [bolts(month, 100) for month in MONTHS], "demand_forecast": forecast, **rows}
    return STAGE.run(tables(**rows), settings(**sections or {}))


def start(outcome):
    """The opening stock, and the units on order in each period."""
    coming = outcome.tables["valid_open_orders"]["period", "quantity"].group_by("period").sum()
    return outcome.tables["opening_stock"]["quantity"].item(), dict(coming["period", "quantity"].iter_rows())


@pytest.mark.parametrize(
    ("day", "opening", "projected"),
    [
        ("2027-02-28", 300, False),
        ("2027-03-01", 300, False),
        ("2027-02-01", 200, True),
        ("2027-02-10", 300 - 100 * 18 / 27, True),
        ("2027-01-31", 200, True),
        ("2027-03-16", 350, True),
        ("2027-04-02", 0, False),
    ],
)
def test_a_count_is_rolled_from_its_day(day, opening, projected):
    row = kept(stock=[count(day, 300), count("2027-01-02", 7)][: 1 + (day < "2027-04")]).tables["opening_stock"]
    assert row["quantity", "projected"].row(0) == (pytest.approx(opening), projected)


def test_what_was_really_used_and_delivered_is_no_projection():
    lines = [line("2027-02-10", 200, "2027-02-12", rejected=5), line("2027-01-10", 999, "2027-01-12")]
    outcome = kept(stock=[count("2027-01-31", 40)], purchases=lines, demand_history=[bolts("2027-02", 70)])
    assert outcome.tables["opening_stock"]["quantity", "projected"].row(0) == (165, False)
    assert outcome.tables["stock_ledger"]["opening", "delivered", "used", "closing"].row(-1) == (40, 195, 70, 165)


def test_use_that_nothing_tells_of_is_warned_of():
    outcome = kept(stock=[count("2026-11-30", 500)])
    assert start(outcome)[0] == 300
    assert [problem.table for problem in outcome.problems if problem.severity == "warning"] == ["stock"]


@pytest.mark.parametrize(("initial", "opening"), [(50, 350), (None, 350), (80, 80)])
def test_an_initial_stock_is_a_new_count_only_if_it_changes(initial, opening):
    items = [{"item": "Bolt", "initial_stock": initial}]
    assert start(after_february(approved("2027-02", 400), items=items))[0] == opening


def test_rolling_can_be_turned_off():
    rows = {"items": [{"item": "Bolt", "initial_stock": 50}], "sections": {"replan": {"roll_stock": False}}}
    assert start(after_february(approved("2027-02", 400), **rows))[0] == 50


@pytest.mark.parametrize(("item", "opening"), [({}, 0), ({"backorder_cost": 1}, -50)])
def test_demand_without_stock_is_lost_unless_it_may_wait(item, opening):
    assert start(after_february(items=[{"item": "Bolt", **item}]))[0] == opening


@pytest.mark.parametrize(
    "rows", [{"items": [{"item": "Bolt", "shelf_life": 1}]}, {"sections": {"allocation": {"carry_stock": False}}}]
)
def test_what_cannot_be_kept_is_written_off(rows):
    outcome = after_february(approved("2027-02", 400), **rows)
    assert (start(outcome)[0], outcome.tables["stock_ledger"]["written_off"].sum()) == (0, 350)


@pytest.mark.parametrize(
    ("exports", "expected"),
    [
        ({}, (150, {"2027-03": 300})),
        ({"open_orders": [order("2027-03", 300)]}, (150, {"2027-03": 300})),
        ({"open_orders": [order("2027-04", 300)]}, (150, {"2027-04": 300})),
        ({"open_orders": [order("2027-03", 120), order("2027-04", 180)]}, (150, {"2027-03": 120, "2027-04": 180})),
        ({"open_orders": [order("2027-03", 250)]}, (150, {"2027-03": 250})),
        ({"open_orders": [order("2027-03", 0)]}, (150, {"2027-03": 0})),
        ({"open_orders": [order("2027-03", 300), order("2027-04", 30)]}, (150, {"2027-03": 300, "2027-04": 30})),
        ({"open_orders": [order("2027-03", 300), order("2027-04", 200)]}, (0, {"2027-03": 300, "2027-04": 200})),
        ({"open_orders": [order("2027-02", 200)]}, (150, {"2027-03": 300})),
        ({"open_orders": [order("2027-02", 30)]}, (150, {"2027-03": 300})),
        ({"purchases": [line("2027-02-01", 200, "2027-02-03")]}, (150, {"2027-03": 300})),
        ({"purchases": [line("2027-02-01", 200, "2027-02-03", received=180)]}, (130, {"2027-03": 300})),
        ({"purchases": [line("2027-02-01", 200, "2027-02-03"), line("2027-03-01", 300, "2027-02-25")]}, (450, {})),
    ],
)
def test_an_approved_order_counts_once_however_the_export_shows_it(exports, expected):
    assert start(after_february(approved("2027-02", 200), approved("2027-03", 300), **exports)) == expected


def test_an_export_that_has_not_changed_does_not_swallow_a_top_up():
    old = order("2027-03", 100, source="open_orders", state="open")
    outcome = after_february(old, approved("2027-03", 40), open_orders=[order("2027-03", 100)])
    assert start(outcome)[1] == {"2027-03": 140}
    assert any("no export shows" in problem.message for problem in outcome.problems)


def test_an_exported_order_without_a_price_has_the_approved_one():
    outcome = after_february(approved("2027-03", 300), open_orders=[order("2027-04", 300)])
    assert outcome.tables["valid_open_orders"]["price"].to_list() == [10]


@pytest.mark.parametrize(("ordered", "opening"), [(date(2026, 12, 1), 350), (date(2027, 2, 2), 0)])
def test_an_unapproved_plan_is_taken_as_bought_only_if_the_export_is_older(ordered, opening):
    other = line("2026-12-20", 5, item="Nut", order_date=ordered)
    assert start(after_february(previous_orders=[order("2027-02", 400)], purchases=[other]))[0] == opening


def test_orders_that_follow_a_count_within_its_month_are_not_taken_to_be_in_it():
    counted = {"item": "Bolt", "count": 0, "counted_in": "2027-02", "counted_on": date(2027, 2, 4), "rolled_back": 11}
    outcome = kept(previous_stock=[counted], previous_orders=[order("2027-02", 400)], stock=[count("2027-02-04", 0)])
    assert start(outcome)[0] == 311


@given(st.lists(st.tuples(*[st.integers(0, 9)] * 2), min_size=1), st.integers(-5, 9), st.booleans(), st.integers(1, 4))
def test_a_shelf_agrees_with_following_each_unit(months, opening, backorders, life):
    shelf, units, owed = Shelf(opening, backorders, life), [0] * max(opening, 0), max(-opening, 0)
    for month, (delivered, demand) in enumerate(months):
        units += [month] * delivered
        paid = min(owed, len(units))
        served = min(demand, len(units) - paid)
        owed += (demand - served) * backorders - paid
        units = [came for came in units[paid + served :] if month - came + 1 < life]
        moved = shelf.pass_period(delivered, demand)
        assert moved.closing == len(units) - owed == moved.opening + delivered - moved.used - moved.written_off


def test_a_freeze_does_not_repeat_an_approved_order_that_has_slipped():
    outcome = after_february(approved("2027-03", 300), open_orders=[order("2027-04", 300)])
    assert outcome.tables["valid_previous_orders"]["quantity"].sum() == 0


def test_an_order_of_no_units_withdraws_one_that_was_due():
    assert start(after_february(approved("2027-02", 400), open_orders=[order("2027-02", 0)]))[0] == 0


def test_an_overdue_order_that_has_left_the_export_came_after_the_count():
    late = order("2027-01", 400, source="open_orders", state="overdue")
    assert start(after_february(previous_book=[late]))[0] == 350


@pytest.mark.parametrize(
    "rows",
    [
        {"purchases": [line("2027-04-20", 5, price=7)]},
        {
            "previous_orders": [order("2027-04", 5, unit_price=7)],
            "previous_book": [order("2027-04", 5, source="open_orders", state="open")],
        },
    ],
)
def test_an_open_order_without_a_price_has_the_one_that_is_known(rows):
    assert kept(open_orders=[order("2027-04", 5)], **rows).tables["valid_open_orders"]["price"].to_list() == [7]


def test_where_demand_is_what_was_bought_only_planned_deliveries_add_to_stock():
    late = order("2027-01", 400, source="open_orders", state="overdue")
    lines = [line("2027-01-20", 400, "2027-02-03"), line("2027-02-20", 900, "2027-02-21", supplier="Birch")]
    history = [bolts("2027-01", 400), bolts("2027-02", 900)]
    forecast = [{"item": "Bolt", "period": "2027-02", "demand": 100, "demand_source": "forecast"}]
    derived = {"demand": [], "demand_history": history, "derived_demand_history": history, "previous_demand": forecast}
    assert start(after_february(previous_book=[late], purchases=lines, **derived))[0] == 350
