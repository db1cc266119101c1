import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import stats

from ssoa.demand import fit_demand
from ssoa.errors import InputError

MONTHS = np.arange(48)


def noise(count, cv, seed=0):
    return np.random.default_rng(seed).gamma(cv**-2, cv**2, count)


def test_a_steady_history_gets_a_gamma_near_its_moments():
    fits = [fit_demand(200 * noise(36, 0.3, seed)) for seed in range(100)]
    means, cvs = np.array([(fit.outlook.mean[0], fit.outlook.size_cv[0]) for fit in fits]).T
    assert (means.mean(), cvs.mean()) == pytest.approx((200, 0.3), rel=0.04)
    # The mean of all 36 months, which nothing beats here, has a deviation of 10.
    assert means.std() < 16


def test_the_gamma_is_tested_as_scipy_would():
    past = np.array([10.5, 31.2, 18.4, 22.9, 14.1])
    shape = (past.mean() / past.std(ddof=1)) ** 2
    fit, reference = fit_demand(past), stats.kstest(past, stats.gamma(shape, scale=past.mean() / shape).cdf)
    assert fit.ks_distance == pytest.approx(reference.statistic)
    assert fit.p_value == pytest.approx(reference.pvalue, abs=0.02)


def wandering(seed):
    random = np.random.default_rng(seed)
    return 500 + random.normal(0, 15, 48).cumsum() + random.normal(0, 10, 48)


@pytest.mark.parametrize(
    ("make", "least_widening", "most_widening"),
    [(lambda seed: 200 * noise(48, 0.3, seed), 1, 1.3), (wandering, 1.8, 3.5)],
    ids=["steady", "wandering"],
)
def test_the_band_holds_nine_months_in_ten_and_widens_as_far_as_errors_do(make, least_widening, most_widening):
    series = np.array([make(seed) for seed in range(150)])
    low, high = np.array([fit_demand(row[:36]).outlook.quantiles(np.r_[0.05, 0.95]) for row in series]).T
    assert np.mean((low <= series[:, 36:].T) & (high >= series[:, 36:].T)) == pytest.approx(0.9, abs=0.06)
    assert least_widening < (high - low)[-1].mean() / (high - low)[0].mean() < most_widening


@pytest.mark.parametrize(
    ("past", "method"),
    [
        (100 + 5 * MONTHS, "damped_ets"),
        (np.tile([5, 9, 2, 30, 4, 8, 8, 1, 60, 3, 7, 5], 3) + MONTHS[:36] % 5 / 100, "seasonal_naive"),
        ([0, 0, 3, 0, 0, 0, 9, 0, 4, 0, 0, 0, 0, 5], "tsb"),
    ],
)
def test_the_method_that_would_have_done_best_weighs_most(past, method):
    weights = fit_demand(past).weights
    assert (max(weights, key=weights.get), sum(weights.values())) == (method, pytest.approx(1))


def test_tsb_follows_its_published_recursion_once_it_has_started():
    start, later = [0, 4] * 5, [0, 0, 9, 0, 0, 0, 2, 0]
    rate, size = 0.5, 4
    for demand in later:
        rate, size = rate + 0.1 * ((demand > 0) - rate), size + 0.2 * (demand - size) * (demand > 0)
    outlook = fit_demand(start + later).outlook
    assert (outlook.zero_probability, outlook.mean[0]) == pytest.approx((1 - rate, rate * size))


def test_one_odd_last_month_is_no_new_level():
    assert fit_demand([*(100 * noise(23, 0.1)), 400]).outlook.mean.max() < 150


@pytest.mark.parametrize("stray", [0, 30])
@pytest.mark.parametrize("years", [2, 3])
def test_once_a_year_stays_once_a_year(years, stray):
    mean = fit_demand([1200 * (month % 12 == 8) + stray * (month == 14) for month in range(12 * years)]).outlook.mean
    assert mean == pytest.approx(1200 * (MONTHS[:12] == 8))


def test_a_week_without_weekends():
    mean = fit_demand([0 if day % 7 > 4 else 95 + day * 7 % 11 for day in range(56)], 7, cycle=7).outlook.mean
    assert mean == pytest.approx([100] * 5 + [0, 0], rel=0.03)


@pytest.mark.parametrize("factor", [1e-6, 1e9])
def test_the_unit_does_not_change_the_forecast(factor):
    past = (100 + 3 * MONTHS + 30 * np.sin(MONTHS * np.pi / 6)) * noise(48, 0.1)
    assert fit_demand(past * factor).outlook.mean == pytest.approx(fit_demand(past).outlook.mean * factor)


def test_a_constant_history_is_certain():
    outlook = fit_demand([40] * 30).outlook
    assert outlook.distribution == "certain"
    assert outlook.mean.tolist() == [40] * 12


def test_zeros_count_as_periods_without_demand_and_blanks_as_nothing():
    past = 50 * noise(36, 0.3) * (MONTHS[:36] % 5 < 2)
    with_zeros, with_blanks = fit_demand(past), fit_demand(np.where(past > 0, past, np.nan))
    assert (with_zeros.pattern, with_zeros.observations) == ("intermittent", 36)
    assert (with_zeros.outlook.zero_probability, with_zeros.outlook.mean[0]) == pytest.approx(
        (21 / 36, past.mean()), rel=0.1
    )
    assert (with_blanks.pattern, with_blanks.observations, with_blanks.outlook.zero_probability) == ("regular", 15, 0)
    assert with_blanks.outlook.mean[0] == pytest.approx(past[past > 0].mean(), rel=0.1)


def test_a_trend_is_carried_on():
    truth = 100 + 5.0 * MONTHS
    fit = fit_demand(truth[:36] * noise(36, 0.05))
    assert 3 < fit.trend < 5
    assert fit.outlook.mean == pytest.approx(truth[36:], rel=0.06)
    assert fit.outlook.size_cv[0] < 0.08


def test_a_falling_item_that_still_sells_is_not_forecast_to_stop():
    mean = fit_demand([*np.linspace(900, 110, 20).round(), 95, 104, 98, 101]).outlook.mean
    assert 30 < mean[-1] < mean[0] < 110


def test_a_trend_goes_no_further_than_it_was_seen():
    mean = fit_demand([10, 20, 30, 40, 50, 60], periods=8).outlook.mean
    assert 60 < mean[0] < mean[4] < mean[5] == mean[7] <= 120


@pytest.mark.parametrize(
    "truth",
    [
        100 + 40 * np.sin(MONTHS * np.pi / 6),
        np.where(MONTHS % 12 == 11, 300.0, 100.0),
        (100 + 3 * MONTHS) * (1 + 0.4 * np.cos(MONTHS * np.pi / 6)),
        np.where(MONTHS % 12 < 4, 100.0, 0.0),
    ],
    ids=["wave", "december", "growing wave", "closed season"],
)
def test_a_season_is_carried_on(truth):
    fit = fit_demand(truth[:36] * noise(36, 0.05))
    assert fit.seasonal
    assert fit.outlook.mean == pytest.approx(truth[36:], rel=0.15)


def test_a_season_needs_two_cycles_and_can_be_turned_off():
    past = np.where(MONTHS % 12 == 11, 300.0, 100.0)
    assert not fit_demand(past[:18]).seasonal
    assert not fit_demand(past, cycle=None).seasonal


def test_noise_seldom_passes_for_a_pattern():
    fits = [fit_demand(100 * noise(36, 0.5, seed)) for seed in range(300)]
    assert np.mean([fit.seasonal or fit.trend != 0 for fit in fits]) < 0.07
    assert np.mean([fit.outlook.distribution == "gamma" for fit in fits]) > 0.97


def test_only_the_level_since_a_step_counts():
    fit = fit_demand(np.where(MONTHS[:36] < 22, 100, 300) * noise(36, 0.05))
    assert fit.outlook.mean == pytest.approx([300] * 12, rel=0.05)


def test_the_zeros_before_a_launch_do_not_count():
    assert fit_demand([0] * 28 + [50, 55, 45, 50] * 2).outlook.mean == pytest.approx([50] * 12, rel=0.02)


def test_sizes_that_no_gamma_fits_are_resampled():
    fit = fit_demand([10, 100, 100, 10, 10, 100, 10, 100, 100, 10] * 6)
    assert fit.outlook.distribution == "resampled"
    assert fit.p_value < 0.01
    drawn = fit.outlook.scenarios(0, 50)
    assert not ((drawn > 30) & (drawn < 60)).any()


def test_one_giant_order_is_cut_to_the_next_largest():
    fit = fit_demand([10, 12, 5000, 8, 10])
    assert fit.giant_cut
    assert fit.outlook.mean[0] == pytest.approx(52 / 5)


@pytest.mark.parametrize(
    ("past", "pattern"),
    [
        ([0] * 20, "no_demand"),
        ([0] * 10 + [80] + [0] * 5, "one_off"),
        ([80, 0, 0, 0], "one_off"),
        ([9, 7, 8] * 4 + [0] * 12, "discontinued"),
    ],
)
def test_an_idle_item_gets_no_demand(past, pattern):
    fit = fit_demand(past)
    assert fit.pattern == pattern
    assert not fit.outlook.scenarios(0, 20).any()


@given(st.lists(st.sampled_from([0, 0, 1, 1, 2, 7.5, 40, 1e6, np.nan]), max_size=40), st.sampled_from([None, 4, 12]))
def test_any_history_gives_finite_demand_that_is_not_negative(past, cycle):
    outlook = fit_demand([3, *past], cycle=cycle).outlook
    for demand in (outlook.mean, outlook.scenarios(0, 5), outlook.fresh_draws(0, 5)):
        assert (np.isfinite(demand) & (demand >= 0)).all()


@pytest.mark.parametrize("past", [[], [np.nan], [1, -1], [np.inf], [[1, 2], [3, 4]]])
def test_what_is_no_history_is_refused(past):
    with pytest.raises(InputError, match="demand history"):
        fit_demand(past)
