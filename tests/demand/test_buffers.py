import math

import numpy as np
import pytest
from scipy import stats

import ssoa
from ssoa.demand.shelf_lives import with_shelf_lives
from ssoa.tasks.buffers import STAGE
from tests.cases import computed, edit
from tests.demand.cases import forecast, given_demand, history
from tests.support import settings, tables, write_case

MONTHS = given_demand("2027-01", cv=0.3, A=[1000] * 6)


def buffers(written, *offers, level=0.95, item=None, **sections):
    given = tables(
        items=[{"item": "A", "service_level": level, **(item or {})}],
        offers=[{"supplier": f"S{at}", "item": "A", "price": 1, **offer} for at, offer in enumerate(offers)],
    )
    outcome = STAGE.run(given | written, settings(**sections))
    return outcome.tables["safety_stocks"].row(0, named=True), outcome.problems


@pytest.mark.parametrize(
    ("lead_times", "deliver_by", "periods"),
    [([0], "start", 1), ([10], "start", 2), ([10], "end", 1), ([30, 60], "start", 3), ([300], "start", 11)],
)
def test_the_buffer_covers_the_longest_lead_time_and_one_period(lead_times, deliver_by, periods):
    offers = [{"lead_time": days} for days in lead_times]
    row, _ = buffers(forecast(MONTHS)[0], *offers, allocation={"deliver_by": deliver_by})
    assert row["periods"] == periods
    assert row["safety_stock"] == pytest.approx(stats.gamma(periods / 0.09, scale=90).ppf(0.95) - 1000 * periods)


def test_weeks_are_counted_as_weeks():
    weeks = [row | {"cv": 0.3} for row in history("2027-01-04", step=7, A=[10] * 8)]
    assert buffers(forecast(weeks)[0], {"lead_time": 21})[0]["periods"] == 4


def test_an_offer_that_is_barred_sets_no_lead_time():
    row, _ = buffers(forecast(MONTHS)[0], {"lead_time": 20}, {"lead_time": 200}, item={"max_lead_time": 90})
    assert row["lead_time"] == 20


def test_an_offer_that_needs_a_quote_sets_the_lead_time_only_if_it_is_alone():
    written, idle = forecast(MONTHS)[0], {"lead_time": 200, "needs_quote": True}
    assert [buffers(written, *offers)[0]["lead_time"] for offers in ([idle, {"lead_time": 20}], [idle])] == [20, 200]


def test_working_days_take_longer():
    row, _ = buffers(forecast(MONTHS)[0], {"lead_time": 30}, calendar={"lead_times": "working_days"})
    assert row["periods"] == 3


@pytest.mark.parametrize(("later", "warnings"), [(120, 0), (400, 1)])
def test_a_buffer_that_later_demand_outgrows_draws_a_warning(later, warnings):
    _, problems = buffers(forecast(given_demand(cv=0.3, A=[0, 100, later]))[0], {"lead_time": 0})
    assert len(problems) == warnings


def test_certain_demand_gets_no_buffer_and_a_warning():
    row, [problem] = buffers(forecast(given_demand(A=[5]))[0])
    assert (row["safety_stock"], problem.severity) == (0, "warning")


@pytest.mark.parametrize(
    "draw",
    [
        lambda random: random.gamma(11, 9, 39),
        lambda random: 500 + random.normal(0, 20, 39).cumsum(),
        lambda random: random.gamma(4, 25, 39) * (random.random(39) < 0.5),
    ],
    ids=["steady", "wandering", "intermittent"],
)
def test_forecast_and_buffer_cover_the_demand_that_follows_as_often_as_asked(draw):
    series = {f"I{seed:03}": draw(np.random.default_rng(seed)) for seed in range(300)}
    past = history(**{name: values[:36].tolist() for name, values in series.items()})
    given = tables(
        items=[{"item": name, "service_level": 0.9} for name in series],
        offers=[{"supplier": "S", "item": name, "lead_time": 60} for name in series],
    )
    written = forecast(history=past, demand={"periods": 3, "scenarios": 1})[0]
    rows = STAGE.run(given | written, settings()).tables["safety_stocks"]
    followed = np.array([values[36:].sum() for values in series.values()])
    assert np.mean(followed <= (rows["demand"] + rows["safety_stock"]).to_numpy()) == pytest.approx(0.9, abs=0.05)


def test_the_plan_holds_the_larger_of_buffer_and_typed_safety_stock(tmp_path):
    case = write_case(
        tmp_path,
        offers="supplier,item,price\nS,A,10\nS,B,2\n",
        items="item,Target service level,safety_stock\nA,95%,100\nB,95%,900\n",
        demand="item,period,quantity,cv\nA,2027-01,1000,0.3\nB,2027-01,1000,0.3\n",
        case="demand: {scenarios: 1, simulation_draws: 100}",
    )
    buffered = math.ceil(stats.gamma(1 / 0.09, scale=90).ppf(0.95))
    assert dict(ssoa.run(case)["orders"]["item", "quantity"].rows()) == {"A": buffered, "B": 1900}
    edit(case / "offers.csv", "10", "11")
    assert "demand" not in computed(ssoa.run(case))


@pytest.mark.parametrize(
    ("periods", "days", "whole"),
    [(["2027-01", "2027-02"], 180, 6), (["2027-01-04", "2027-01-11", "2027-01-19", "2027-01-25"], 30, 4)],
)
def test_a_shelf_life_is_counted_in_periods_of_the_usual_length(periods, days, whole):
    items = tables(items=[{"item": "A", "shelf_life_days": days}])["items"]
    assert with_shelf_lives(items, periods)["shelf_life"].item() == whole
