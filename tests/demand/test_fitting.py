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


def test_a_steady_history_gets_the_gamma_of_its_moments():
    past = 200 * noise(36, 0.3)
    fit = fit_demand(past)
    assert (fit.pattern, fit.outlook.distribution, fit.trend, fit.seasonal) == ("regular", "gamma", 0, False)
    assert fit.outlook.mean == pytest.approx([past.mean()] * 12)
    shape = (past.mean() / past.std(ddof=1)) ** 2
    assert fit.outlook.shape == pytest.approx([shape] * 12)
    reference = stats.kstest(past, stats.gamma(shape, scale=past.mean() / shape).cdf)
    assert fit.ks_distance == pytest.approx(reference.statistic)
    assert fit.p_value == pytest.approx(reference.pvalue, abs=0.02)


def test_a_constant_history_is_certain():
    outlook = fit_demand([40] * 30).outlook
    assert outlook.distribution == "certain"
    assert outlook.mean.tolist() == [40] * 12


def test_zeros_count_as_periods_without_demand_and_blanks_as_nothing():
    past = 50 * noise(36, 0.3) * (MONTHS[:36] % 5 < 2)
    with_zeros, with_blanks = fit_demand(past), fit_demand(np.where(past > 0, past, np.nan))
    assert (with_zeros.pattern, with_zeros.observations) == ("intermittent", 36)
    assert (with_zeros.outlook.zero_probability, with_zeros.outlook.mean[0]) == pytest.approx((21 / 36, past.mean()))
    assert (with_blanks.pattern, with_blanks.observations, with_blanks.outlook.zero_probability) == ("regular", 15, 0)
    assert with_blanks.outlook.mean[0] == pytest.approx(past[past > 0].mean())


def test_a_trend_is_carried_on():
    truth = 100 + 5.0 * MONTHS
    fit = fit_demand(truth[:36] * noise(36, 0.05))
    assert fit.trend == pytest.approx(5, rel=0.1)
    assert fit.outlook.mean == pytest.approx(truth[36:], rel=0.05)
    assert fit.outlook.size_cv[0] < 0.08


def test_a_trend_stops_at_zero_and_goes_no_further_than_it_was_seen():
    assert fit_demand(np.arange(120, 0, -10)).outlook.mean == pytest.approx(np.zeros(12), abs=1e-9)
    assert fit_demand([10, 20, 30, 40, 50, 60], periods=8).outlook.mean == pytest.approx(
        [70, 80, 90, 100, 110] + [120] * 3
    )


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
    assert not fit_demand(past[:23]).seasonal
    assert not fit_demand(past, cycle=None).seasonal


def test_noise_seldom_passes_for_a_pattern():
    fits = [fit_demand(100 * noise(36, 0.5, seed)) for seed in range(300)]
    assert np.mean([fit.seasonal or fit.trend != 0 for fit in fits]) < 0.05
    assert np.mean([fit.outlook.distribution == "gamma" for fit in fits]) > 0.97


def test_only_the_level_since_a_step_counts():
    fit = fit_demand(np.where(MONTHS[:36] < 22, 100, 300) * noise(36, 0.05))
    assert fit.outlook.mean == pytest.approx([300] * 12, rel=0.05)


def test_the_zeros_before_a_launch_do_not_count():
    assert fit_demand([0] * 28 + [50, 55, 45, 50] * 2).outlook.mean == pytest.approx([50] * 12)


def test_sizes_that_no_gamma_fits_are_resampled():
    fit = fit_demand(np.random.default_rng(0).permutation([10, 100] * 18))
    assert fit.outlook.distribution == "resampled"
    assert fit.p_value < 0.01
    assert set(fit.outlook.scenarios(0, 50).ravel()) == {10, 100}


def test_one_giant_order_is_cut_to_the_next_largest():
    fit = fit_demand([10, 12, 5000, 8, 10])
    assert fit.giant_cut
    assert fit.outlook.mean[0] == pytest.approx(52 / 5)


@pytest.mark.parametrize(
    ("past", "pattern"),
    [([0] * 20, "no_demand"), ([0] * 10 + [80] + [0] * 5, "one_off"), ([9, 7, 8] * 4 + [0] * 12, "discontinued")],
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
