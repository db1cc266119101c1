import numpy as np
import polars as pl
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from ssoa.demand import Outlook, published_outlooks, stratified, stream
from ssoa.errors import InputError
from tests.demand.cases import forecast, given_demand, history


def draws(written, item="A"):
    return written["demand_scenarios"].filter(item=item).sort("period", "scenario")["quantity"].to_numpy()


@pytest.mark.parametrize("cv", [0.1, 0.5, 1.5])
def test_draws_are_whole_and_have_the_gammas_moments(cv):
    written, _ = forecast(given_demand(A=[1000], cv=cv), demand={"scenarios": 5000})
    fit, drawn = written["demand_fits"].row(0, named=True), draws(written)
    assert (fit["mean"], fit["cv"], fit["shape"], fit["scale"]) == pytest.approx((1000, cv, cv**-2, 1000 * cv**2))
    assert (drawn.mean(), drawn.std()) == pytest.approx((1000, 1000 * cv), rel=0.02)
    assert (drawn == drawn.round()).all()
    assert written["demand_forecast"]["p95"][0] == round(stats.gamma.ppf(0.95, cv**-2, scale=1000 * cv**2))


@pytest.mark.parametrize("cv", [0, None, 1e-200])
def test_demand_without_a_cv_is_certain_and_not_rounded(cv):
    written, _ = forecast(given_demand(A=[2.5, 7], cv=cv))
    assert draws(written).tolist() == [2.5, 7]
    assert written["demand_fits"].select("distribution", "cv", "shape").row(0) == ("certain", 0, None)


def test_a_period_without_demand_has_none_in_any_scenario():
    written, _ = forecast(given_demand(A=[0, 50], B=[9], cv=0.4), demand={"scenarios": 10})
    assert not draws(written)[:10].any()
    assert not draws(written, "B")[10:].any()


def test_an_items_draws_depend_on_the_seed_and_on_nothing_else_in_the_case():
    alone = draws(forecast(given_demand(A=[100, 200], cv=0.3))[0])
    crowded, _ = forecast(given_demand(Z=[5, 5], A=[100, 200], B=[100, 200], cv=0.3)[::-1])
    assert draws(crowded).tolist() == alone.tolist() != draws(crowded, "B").tolist()
    assert draws(forecast(given_demand(A=[100, 200], cv=0.3), seed=1)[0]).tolist() != alone.tolist()
    assert draws(forecast(given_demand(A=[100, 200], cv=0.3), as_of="2")[0]).tolist() == alone[100:].tolist()


def test_plan_for_draw_takes_the_first_scenario_however_many_there_are():
    rows, for_draw = given_demand(A=[100, 200], cv=0.3), {"plan_for": "draw"}
    few, many = (forecast(rows, allocation=for_draw, demand={"scenarios": count})[0] for count in (1, 50))
    planned = many["demand_forecast"]["quantity"].to_list()
    assert planned == few["demand_forecast"]["quantity"].to_list() == draws(many)[::50].tolist() != [100, 200]
    assert forecast(rows)[0]["demand_forecast"]["quantity"].to_list() == [100, 200]


@given(st.integers(0, 1000), st.integers(1, 200))
def test_stratified_levels_take_one_from_each_slice(seed, count):
    assert sorted((stratified(stream(seed, "x"), count) * count).astype(int)) == list(range(count))


@pytest.mark.parametrize(
    "sizes", [{"shape": np.array([4.0])}, {"shape": np.array([np.nan]), "ratios": np.r_[0.5, 1.5]}]
)
@pytest.mark.parametrize("method", [Outlook.scenarios, Outlook.fresh_draws])
def test_zero_inflation_keeps_the_mean(sizes, method):
    drawn = method(Outlook("A", ["1"], np.array([300.0]), zero_probability=0.7, **sizes), 0, 40_000)[0]
    assert np.mean(drawn == 0) == pytest.approx(0.7, abs=0.01)
    assert drawn.mean() == pytest.approx(300, rel=0.03)
    assert drawn[drawn > 0].std() == pytest.approx(500, rel=0.03)


def test_the_published_tables_give_back_the_same_scenarios():
    past = history(Lumpy=[0, 10, 0, 1000, 10, 0, 1000, 10] * 3, Smooth=[*range(20, 32), *range(31, 19, -1)])
    written, _ = forecast(history=past)
    assert set(written["demand_fits"]["distribution"]) == {"gamma", "resampled"}
    shuffled = {name: rows.sample(fraction=1, shuffle=True, seed=0) for name, rows in written.items()}
    for item, outlook in published_outlooks(shuffled).items():
        assert outlook.scenarios(0, 100).ravel().tolist() == draws(written, item).tolist()


def test_rounding_that_distorts_a_small_mean_gets_a_warning():
    written, [problem] = forecast(given_demand(Small=[0.3], Large=[30], cv=0.2))
    assert written["demand_scenarios"].filter(pl.col("item") == "Small")["quantity"].mean() < 0.1
    assert "for 1 item: 'Small'" in problem.message


def test_too_many_scenarios_are_refused_with_the_number_that_would_do():
    with pytest.raises(InputError) as raised:
        forecast(given_demand(A=[1] * 1000, cv=0.2), demand={"scenarios": 100_000})
    assert "at most 50,000" in raised.value.problems[0].message
