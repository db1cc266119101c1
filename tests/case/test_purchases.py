from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

import ssoa
from ssoa.errors import InputError
from ssoa.tasks.history import STAGE
from tests.support import settings, tables, write_case


def line(due, quantity=10, supplier="S", item="A", price=2, *, ordered=None, delivered=None, rejected=None):
    """Dates are month-day in 2026."""
    days = {"due_date": due, "order_date": ordered, "delivered_date": delivered}
    dates = {column: day and date.fromisoformat(f"2026-{day}") for column, day in days.items()}
    return {"supplier": supplier, "item": item, "quantity": quantity, "price": price, "rejected": rejected, **dates}


class Derived:
    def __init__(self, *lines, own=None, **sections):
        outcome = STAGE.run(tables(purchases=lines, **(own or {})), settings(**sections))
        self.tables, self.messages = outcome.tables, [problem.message for problem in outcome.problems]

    def rows(self, table, *columns):
        return self.tables[f"derived_{table}"].select(columns).rows()

    def says(self, *texts):
        return any(all(text in message for text in texts) for message in self.messages)


def test_demand_is_what_was_due_in_each_month_from_all_suppliers():
    derived = Derived(line("01-05"), line("01-31", 5, "T"), line("03-01", 7), line("02-10", 0))
    assert derived.rows("demand_history", "period", "quantity") == [("2026-01", 15), ("2026-02", 0), ("2026-03", 7)]
    assert derived.says("complete before 2026-04")
    assert derived.says("no units", "1 of 4")


def test_an_offer_has_the_latest_price_no_capacity_and_the_median_lead_time():
    derived = Derived(
        line("01-20", 30, price=9, ordered="01-10"),
        line("01-25", 40, price=9, ordered="01-05", delivered="01-30"),
        line("03-13", 10, price=4, ordered="02-01"),
        line("03-14", 30, price=8, ordered="02-02"),
        as_of="2026-04",
    )
    assert derived.rows("offers", "price", "capacity", "most_bought", "lead_time") == [(7, None, 70, 32.5)]


def test_a_zero_price_is_no_price_and_gaps_are_counted():
    derived = Derived(line("01-05", price=3), line("02-05", price=0), line("02-05", supplier="Gift", price=0))
    assert derived.rows("offers", "supplier", "price", "lead_time", "on_time_rate") == [("S", 3, None, None)]
    assert derived.says("zero price", "2 of 3")
    assert derived.says("no order date", "3 of 3")
    assert derived.says("never had a price", "1 of 2")


def test_a_rate_from_few_lines_is_drawn_toward_the_suppliers():
    punctual = [line("01-10", item="Often", delivered="01-10", rejected=0)] * 9
    derived = Derived(*punctual, line("01-10", item="Once", delivered="01-11", rejected=5))
    often, once = derived.rows("offers", "on_time_rate", "defect_rate")
    assert once == pytest.approx((0.9 * 5 / 6, 0.05 + 0.45 / 6))
    assert often == pytest.approx((0.9 + 0.1 * 9 / 14, 0.05 * 5 / 14))


@pytest.mark.parametrize(("third", "defect_rate", "note"), [(None, 0.1, "none rejected"), (0, 0.15, "no defect rate")])
def test_an_empty_rejected_cell_is_none_only_in_a_file_that_never_writes_zero(third, defect_rate, note):
    derived = Derived(*(line("01-10", delivered="01-10", rejected=units) for units in (3, None, third)))
    assert derived.rows("offers", "defect_rate") == [(defect_rate,)]
    assert derived.says(note)


def test_service_is_the_share_of_units_that_came_on_time_and_were_accepted():
    derived = Derived(line("01-10", 30, delivered="01-09", rejected=6), line("01-10", 10, delivered="01-12"))
    assert derived.rows("service_history", "supplier", "period", "service") == [("S", "2026-01", 0.6)]


def test_an_overdue_line_is_late_and_still_coming():
    on_time = line("01-10", delivered="01-10")
    derived = Derived(on_time, line("01-20", 30, ordered="01-02", delivered="03-05"), as_of="2026-02")
    assert derived.rows("offers", "on_time_rate") == [(0.25,)]
    assert derived.rows("open_orders", "period", "quantity") == [("2026-01", 30)]


@pytest.mark.parametrize("delivered", [None, "01-20"], ids=["never", "seldom"])
def test_no_line_is_overdue_in_a_file_that_does_not_keep_dates_of_delivery(delivered):
    derived = Derived(line("01-05"), line("01-10"), line("01-20", delivered=delivered), as_of="2026-02")
    assert derived.rows("open_orders", "quantity") == []
    assert derived.says("past due with no delivery known")


def test_a_line_that_is_overdue_by_more_than_a_year_is_not_awaited():
    derived = Derived(line("01-05", delivered="01-05"), line("01-10", 1), line("03-10", 2), as_of="2027-03")
    assert derived.rows("open_orders", "quantity") == [(2,)]
    assert derived.says("no longer awaited", "1 of 3")


def test_what_is_outstanding_of_an_overdue_line_is_still_coming():
    short = line("01-10", delivered="01-10") | {"received": 6}
    assert Derived(short | {"outstanding": 4}, short, as_of="2026-02").rows("open_orders", "quantity") == [(4,)]


def test_orders_entered_on_the_day_of_delivery_prove_no_lead_time():
    backdated = line("03-10", ordered="03-10", delivered="03-10")
    assert Derived(backdated).rows("offers", "lead_time") == [(None,)]
    slow = line("03-10", supplier="T", ordered="02-08", delivered="03-10")
    assert Derived(backdated, slow).rows("offers", "lead_time") == [(30,), (30,)]


@pytest.mark.parametrize(("stale_after", "marked"), [(3, True), (12, None), (None, None)])
def test_a_free_line_keeps_no_source_current_and_proves_no_quantity(stale_after, marked):
    derived = Derived(line("01-10"), line("08-10", 900, price=0), purchases={"stale_after": stale_after})
    assert derived.rows("offers", "price", "needs_quote", "most_bought") == [(2, marked, 10)]


@pytest.mark.parametrize(
    ("prices", "price"),
    [
        ([10 * 1.02**month for month in range(12)], 20 * 1.02**11),
        ([10] * 6 + [15] * 6, 30),
        ([10] * 11 + [40], 20),
        ([10 * 1.02**month for month in range(4)], 20 * 1.02**6),
    ],
    ids=["steady rise", "step", "one rush order", "no further than seen"],
)
def test_an_old_price_moves_as_the_items_prices_have_and_is_marked(prices, price):
    lines = [line(f"{month:02}-10", price=paid) for month, paid in enumerate(prices, 1)]
    derived = Derived(*lines, line("01-10", supplier="Old", price=20), as_of="2027-01")
    assert derived.rows("offers", "price", "last_paid")[0] == (
        pytest.approx(price, rel=1e-4),
        None if price == 20 else 20,
    )


def test_moving_to_a_cheaper_supplier_is_no_fall_in_prices():
    lines = [line(f"{month:02}-10", supplier="ST"[month > 4], price=5 if month > 4 else 10) for month in range(1, 13)]
    assert Derived(*lines).rows("offers", "price") == [(10,), (5,)]


def test_open_orders_were_placed_before_as_of_and_have_not_arrived():
    derived = Derived(
        line("01-10", delivered="01-10"),
        line("03-05", 1, ordered="01-31", delivered="03-05"),
        line("03-20", 2, ordered="01-15"),
        line("03-20", 4, ordered="02-01"),
        line("03-20", 8),
        line("02-20", 16, ordered="01-02", delivered="01-30"),
        as_of="2026-02",
    )
    assert derived.rows("open_orders", "period", "quantity") == [("2026-03", 3)]
    assert derived.says("ordered in 2026-02 or later", "1 of 6")
    assert derived.says("later with no order date", "1 of 6")
    assert derived.says("already arrived", "1 of 3")


def test_without_as_of_the_plan_starts_after_the_last_thing_that_happened():
    derived = Derived(line("02-10", ordered="01-05", delivered="02-10"), line("06-01", 7, ordered="02-20"))
    assert derived.rows("demand_history", "period") == [("2026-02",)]
    assert derived.rows("open_orders", "period", "quantity") == [("2026-06", 7)]


def test_a_pair_with_no_line_in_the_window_makes_no_offer():
    derived = Derived(line("01-10", supplier="Old"), line("05-10"), demand={"history_periods": 3})
    assert derived.rows("offers", "supplier") == [("S",)]
    assert derived.says("older than the 3 periods", "1 of 2")


def test_the_time_between_the_last_line_and_as_of_is_unknown():
    derived = Derived(line("01-10"), as_of="2026-06")
    assert derived.rows("demand_history", "period") == [("2026-01",)]
    assert derived.says("counts as unknown")


def test_lines_are_gathered_into_the_weeks_that_the_case_plans_in():
    weeks = [{"item": "B", "period": period, "quantity": 1} for period in ("2026-01-19", "2026-01-26")]
    derived = Derived(line("01-05"), line("01-11"), line("01-12"), own={"demand": weeks})
    assert derived.rows("demand_history", "period", "quantity") == [("2026-01-05", 20), ("2026-01-12", 10)]


def test_a_table_that_the_case_gives_is_not_derived():
    derived = Derived(line("01-10"), own={"offers": [{"supplier": "T", "item": "A", "price": 1}]})
    assert derived.rows("offers", "supplier") == []
    assert derived.rows("demand_history", "quantity") == [(10,)]


@pytest.mark.parametrize(("as_of", "advice"), [("2026-01", "later --as-of"), ("3", "as a month")])
def test_an_as_of_that_does_not_suit_the_lines_is_an_error(as_of, advice):
    with pytest.raises(InputError) as raised:
        Derived(line("01-10"), as_of=as_of)
    assert advice in raised.value.problems[0].message


AS_OF = date(2026, 6, 1)
DAYS = st.integers(-70, 70).map(lambda days: AS_OF + timedelta(days))
LINES = st.fixed_dictionaries(
    {
        "supplier": st.sampled_from("ST"),
        "item": st.sampled_from("AB"),
        "quantity": st.integers(1, 9),
        "price": st.integers(0, 5),
        "due_date": DAYS,
        "order_date": st.none() | DAYS,
        "delivered_date": st.none() | DAYS,
        "rejected": st.sampled_from([None, 0, 1]),
    }
)


def as_exported_on_the_day(lines):
    for row in lines:
        if (row["order_date"] or min(row["due_date"], row["delivered_date"] or date.max)) < AS_OF:
            arrived = (row["delivered_date"] or row["due_date"]) < AS_OF
            yield row if arrived else row | {"delivered_date": None, "rejected": None}


@given(st.lists(LINES, max_size=12))
def test_nothing_that_happened_from_as_of_on_changes_what_is_derived(lines):
    lines = [line("03-01"), *lines]
    then, now = Derived(*as_exported_on_the_day(lines), as_of="2026-06"), Derived(*lines, as_of="2026-06")
    for name, table in then.tables.items():
        assert_frame_equal(table, now.tables[name])


EDITS = """
demand: {periods: 1}
edits: [{drop: {supplier_group: Far}}, {scale: price, by: +50%}, {scale: demand, by: 2}]
"""


def test_edits_change_the_derived_tables_and_so_the_plan(tmp_path):
    purchases = "supplier,item,quantity,price,due_date\nCheap,A,10,2,2026-01-05\nNear,A,10,3,2026-02-05\n"
    write_case(tmp_path, case=EDITS, purchases=purchases, suppliers="supplier,supplier_group\nCheap,Far\nNear,\n")
    orders = ssoa.run(tmp_path)["orders"]
    assert orders["supplier", "quantity", "unit_price"].rows() == [("Near", 20, 4.5)]


def weekly(first, last):
    start, stop = (date.fromisoformat(f"2026-{day}") for day in (first, last))
    return [line(f"{start + timedelta(days):%m-%d}") for days in range(0, (stop - start).days + 1, 7)]


@pytest.mark.parametrize(
    ("lines", "unknown"),
    [
        (weekly("01-19", "06-08"), ["2026-01", "2026-06"]),
        (weekly("01-05", "06-29"), []),
        ([line(f"0{month}-15") for month in range(1, 7)], []),
        ([line(f"0{month}-{day}") for month in range(1, 7) for day in ("01", "15")][:-1], ["2026-06"]),
        ([line(f"0{month}-{day:02}") for month, day in enumerate((28, 9, 14, 20, 11, 2), 1)], []),
    ],
    ids=["cut at both ends", "whole", "mid-month", "twice a month", "on any day"],
)
def test_a_month_that_the_lines_cover_in_part_is_unknown(lines, unknown):
    history = Derived(*lines).rows("demand_history", "period", "quantity")
    assert [period for period, quantity in history if quantity is None] == unknown


def test_the_plan_starts_after_a_month_that_is_covered_in_part(tmp_path):
    rows = "".join(f"S,A,10,2,2026-0{month}-{day:02}\n" for month in range(1, 7) for day in (1, 8, 15, 22))
    purchases = "supplier,item,quantity,price,due_date\n" + rows[: rows.index("S,A,10,2,2026-06-08")]
    run = ssoa.run(write_case(tmp_path, purchases=purchases, case="demand: {periods: 1}"))
    assert run["orders"]["period", "quantity"].rows() == [("2026-07", 40)]


def test_a_new_items_history_starts_with_its_first_line():
    lines = [line("01-05", item="Old"), line("05-05", item="Old"), line("04-05", item="New")]
    history = Derived(*lines, demand={"history_periods": 3}).rows("demand_history", "item", "quantity")
    assert history == [("New", 10), ("New", 0), ("Old", 0), ("Old", 0), ("Old", 10)]


def test_a_line_due_between_two_demand_dates_is_open_for_the_later():
    weeks = [{"item": "A", "period": period, "quantity": 1} for period in ("2026-01-19", "2026-01-26")]
    lines = [line("01-05"), line("01-19", 1, ordered="01-02"), line("01-20", 2, ordered="01-02")]
    derived = Derived(*lines, own={"demand": weeks}, as_of="2026-01-19")
    assert derived.rows("open_orders", "period", "quantity") == [("2026-01-19", 1), ("2026-01-26", 2)]
