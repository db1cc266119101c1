from datetime import date, timedelta

import pytest
from hypothesis import given
from hypothesis import strategies as st
from polars.testing import assert_frame_equal

from ssoa.errors import InputError
from tests.demand.cases import ABSENT, forecast, given_demand, history


def periods(written):
    return written["demand_forecast"]["period"].unique(maintain_order=True).to_list()


def means(written):
    return dict(written["demand_fits"].select("item", "mean").rows())


def says(problems, *texts):
    return any(all(text in problem.message for text in texts) for problem in problems)


@pytest.mark.parametrize(
    ("past", "following"),
    [
        (["8", "9"], ["10", "11"]),
        (["2026-10", "2026-11"], ["2026-12", "2027-01"]),
        (["2026-01", "2026-04", "2026-07", "2026-10"], ["2027-01", "2027-04"]),
        (["2026-12-14", "2026-12-21"], ["2026-12-28", "2027-01-04"]),
        (["2026-11-01", "2026-12-01"], ["2027-01-01", "2027-02-01"]),
        (["2026-11-30", "2026-12-31"], ["2027-01-31", "2027-02-28"]),
        (["2025-04", "2025-10", "2026-01", "2026-04", "2026-07"], ["2026-10", "2027-01"]),
    ],
)
def test_the_horizon_continues_the_historys_periods(past, following):
    rows = [{"item": "A", "period": period, "quantity": 5} for period in past]
    assert periods(forecast(history=rows, demand={"periods": 2})[0]) == following


@pytest.mark.parametrize(
    ("typed", "as_of", "planned"),
    [
        ("2026-12 2027-02", None, "2026-12 2027-01 2027-02"),
        ("2026-12 2027-02", "2027-01-17", "2027-01 2027-02"),
        ("3", "2", "2 3"),
        ("1 2 4", None, "1 2 3 4"),
        ("2027-01 2027-04 2027-10", "2027-02", "2027-04 2027-10"),
        ("10 20 40", None, "10 20 40"),
        ("202612 202701", None, "202612 202701"),
        ("2027-01-04 2027-01-18", None, "2027-01-04 2027-01-18"),
    ],
)
def test_a_month_without_a_row_is_planned_with_no_demand(typed, as_of, planned):
    written, _ = forecast([{"item": "A", "period": period, "quantity": 5} for period in typed.split()], as_of=as_of)
    expected = [(period, 5 if period in typed.split() else 0) for period in planned.split()]
    assert sorted(written["demand_forecast"]["period", "quantity"].rows()) == expected


@pytest.mark.parametrize("as_of", ["2027-02", "2027-02-17"])
def test_as_of_starts_the_horizon(as_of):
    assert periods(forecast(given_demand("2027-01", A=[1, 2, 3]), as_of=as_of)[0]) == ["2027-02", "2027-03"]
    written, _ = forecast(history=history("2026-10", A=[5] * 9), as_of=as_of, demand={"periods": 2})
    assert periods(written) == ["2027-02", "2027-03"]


@pytest.mark.parametrize(
    ("rows", "as_of", "advice"),
    [
        ({"given": given_demand("2027-01", A=[1])}, "2027-02", "earlier --as-of"),
        ({"given": given_demand("2027-01", A=[1])}, "3", "same form"),
        ({"history": history("2027-01", A=[1])}, "2027-01", "later --as-of"),
    ],
)
def test_an_as_of_that_leaves_nothing_to_plan_is_an_error(rows, as_of, advice):
    with pytest.raises(InputError) as raised:
        forecast(**rows, as_of=as_of)
    assert says(raised.value.problems, advice)


QUANTITIES = st.sampled_from([0, 0, 3, 8, 2.5, 500, None, ABSENT])


@given(st.lists(QUANTITIES, min_size=8, max_size=8), st.lists(QUANTITIES, max_size=6), st.lists(QUANTITIES, max_size=4))
def test_nothing_from_as_of_on_changes_the_forecast(past, later, newcomer):
    known = history(A=[4, *past], B=[1] * 9)
    unknown = history("2024-10", A=later, New=newcomer)
    blind, seeing = (
        forecast(history=rows, as_of="2024-10", demand={"scenarios": 3})[0] for rows in (known, known + unknown)
    )
    for name, table in blind.items():
        assert_frame_equal(table, seeing[name])


def test_an_absent_row_is_a_zero_unless_the_item_lists_its_zeros_or_is_newer():
    rows = history(
        Sparse=[6, ABSENT, 6, ABSENT], Lists=[6, ABSENT, 6, 0], Blank=[6, None, 6, 6], New=[ABSENT, ABSENT, 6, 6]
    )
    written, problems = forecast(history=rows)
    assert means(written) == {"Sparse": 3, "Lists": 4, "Blank": 6, "New": 6}
    assert says(problems, "taken to have had no demand: 2.")


def test_only_the_last_history_periods_count():
    assert means(forecast(history=history(A=[90, 90, 10, 20]), demand={"history_periods": 2})[0]) == {"A": 15}


def test_a_slow_item_is_planned_in_whole_units_that_add_up_to_its_mean():
    written, _ = forecast(history=history(A=[1, 0, 0, 0, 0] * 4), demand={"periods": 10})
    assert sorted(written["demand_forecast"]["quantity"]) == [0] * 8 + [1] * 2


def test_the_season_keeps_its_place_when_the_plan_starts_after_a_pause():
    written, _ = forecast(history=history(A=([100] * 11 + [400]) * 3), as_of="2027-11", demand={"periods": 3})
    assert written["demand_forecast"]["quantity"].to_list() == [100, 400, 100]


def test_given_demand_wins_and_the_other_items_are_forecast_for_its_periods():
    written, problems = forecast(given_demand("2024-04", A=[1, 1]), history(A=[9] * 3, B=[7] * 3))
    assert (means(written), periods(written)) == ({"A": 1, "B": 7}, ["2024-04", "2024-05"])
    assert says(problems, "forecast from history", "'B'")


def test_history_in_other_periods_than_demand_is_not_used_silently():
    written, problems = forecast(given_demand("2024-04", A=[1, 1]), history("2024-01-01", step=7, B=[7] * 8))
    assert means(written) == {"A": 1}
    assert says(problems, "nothing is planned", "'B'")


def test_each_item_that_gets_no_demand_is_named():
    rows = history(Old=[5] * 12 + [0] * 12, Once=[0] * 20 + [9, 0, 0, 0], Unknown=[None] * 24, Live=[5] * 24)
    _, problems = forecast(history=rows)
    assert says(problems, "has stopped", "'Old'")
    assert says(problems, "only once", "'Once'")
    assert says(problems, "is known", "'Unknown'")
    assert not says(problems, "'Live'")


def test_years_and_months_run_together_are_not_taken_for_numbered_periods():
    with pytest.raises(InputError) as raised:
        forecast(history=[{"item": "A", "period": period, "quantity": 5} for period in ("202612", "202701")])
    assert says(raised.value.problems, "Write months as 2027-05")


def test_history_between_as_of_and_the_first_period_of_demand_is_not_known():
    weeks = [date(2026, 1, 5) + timedelta(weeks=week) for week in range(24)]
    past = [{"item": "B", "period": str(day), "quantity": 10 if day.month < 3 else 500} for day in weeks[:20]]
    typed = [{"item": "A", "period": str(day), "quantity": 1} for day in weeks[20:]]
    assert means(forecast(typed, history=past, as_of="2026-03-02")[0])["B"] == 10


def test_a_monthly_history_does_not_stand_for_two_quarters():
    typed = [{"item": "A", "period": period, "quantity": 1} for period in ("2027-01", "2027-04")]
    written, problems = forecast(typed, history=history("2026-01", B=[5] * 12))
    assert "B" not in means(written)
    assert says(problems, "nothing is planned")


@pytest.mark.parametrize(("last", "doubted"), [(30, True), (80, False)])
def test_a_last_period_far_below_all_others_may_be_incomplete(last, doubted):
    assert says(forecast(history=history(A=[100] * 8 + [last]))[1], "2024-09", "only a part") == doubted
