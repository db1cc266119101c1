from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from ssoa.errors import InfeasibleError, InputError
from ssoa.portfolio import Limits, Market, SurfaceTooLargeError, pareto_surface
from tests.portfolio.oracles import SENSE, direct_optimum, free_gain, tied_case, weighted_loss
from tests.support import PUBLIC

seeds = st.integers(0, 10**6)


def best_mix(market, corners, weights):
    """The least weighted loss among the mixes of some portfolios."""
    found = minimize(
        lambda mix: weighted_loss(market, weights, mix @ corners),
        np.full(len(corners), 1 / len(corners)),
        jac=lambda mix: corners @ (weights[:3] @ market.losses + 2 * weights[3] * market.covariance @ (mix @ corners)),
        bounds=[(0, 1)] * len(corners),
        constraints={"type": "eq", "fun": lambda mix: mix.sum() - 1, "jac": np.ones_like},
        method="SLSQP",
        options={"ftol": 1e-14},
    )
    return weighted_loss(market, weights, found.x @ corners / found.x.sum())


@given(seeds)
def test_the_best_mix_of_a_region_equals_a_direct_solve(seed):
    market, limits = tied_case(seed)
    surface = pareto_surface(market, limits)
    for weights in 10 ** np.random.default_rng(seed).uniform(-2, 1, (2, 4)) * [1, 10, 3, 300]:
        on_surface = min(best_mix(market, surface.shares[list(region)], weights) for region in surface.regions)
        assert on_surface == pytest.approx(direct_optimum(market, limits, weights), abs=1e-6)


@given(seeds)
def test_no_portfolio_is_dominated_or_repeated(seed):
    market, limits = tied_case(seed)
    surface = pareto_surface(market, limits)
    centres = [surface.shares[list(region)].mean(axis=0) for region in surface.regions]
    assert max(free_gain(market, limits, shares) for shares in [*surface.shares, *centres]) < 1e-5

    losses = surface.figures * SENSE
    differences = losses[:, None] - losses
    assert not ((differences <= 1e-13).all(axis=2) & (differences < -1e-6).any(axis=2)).any()
    assert len(np.unique(surface.shares.round(6), axis=0)) == len(surface.shares)


@given(seeds)
def test_each_extreme_is_the_best_that_the_limits_allow(seed):
    market, limits = tied_case(seed)
    surface = pareto_surface(market, limits)
    for weights, row in zip(np.diag([1, 10, 3, 300]), surface.extremes.values(), strict=True):
        assert surface.figures[row] * SENSE @ weights <= direct_optimum(market, limits, weights) + 1e-6


@pytest.mark.parametrize(
    ("floor", "deviation", "cost", "service"),
    [(None, 0.0176, 104.33, 0.9350), (0.63, 0.0176, 106.83, 0.9273), (0.675, 0.0198, 108.78, 0.9236)],
)
def test_kellner_table_8_up_to_the_rounding_of_table_4(navigation, floor, deviation, cost, service):
    surface = pareto_surface(navigation.market, replace(navigation.limits, min_sustainability=floor))
    best = {label: surface.figures[row] for label, row in surface.extremes.items()}
    assert np.sqrt(best["min_risk"][3]) == pytest.approx(deviation, abs=3e-4)
    assert best["min_cost"][0] == pytest.approx(cost, abs=0.08)
    assert best["max_service"][1] == pytest.approx(service, abs=1.1e-3)
    assert best["max_sustainability"][2] == pytest.approx(0.699, abs=1e-3)


@pytest.mark.public
@pytest.mark.parametrize("number", [1, 2, 5])
def test_or_library_frontier(number):
    lines = (PUBLIC / "orlib-port" / f"port{number}.txt").read_text().strip().splitlines()
    size = int(lines[0])
    mean, deviation = np.loadtxt(lines[1 : size + 1]).T
    first, second, values = np.loadtxt(lines[size + 1 :]).T
    i, j = first.astype(int) - 1, second.astype(int) - 1
    correlation = np.zeros((size, size))
    correlation[i, j] = correlation[j, i] = values
    market = Market.of(correlation * np.outer(deviation, deviation), price=10, service=mean, sustainability=0.5)

    surface = pareto_surface(market)

    assert surface.regions == tuple((k, k + 1) for k in range(len(surface.shares) - 1))
    means, variances = np.loadtxt(PUBLIC / "orlib-port" / f"portef{number}.txt").T
    shares = np.array([np.interp(means, surface.figures[:, 1], column) for column in surface.shares.T]).T
    assert market.figures(shares)[:, 3] == pytest.approx(variances, rel=1e-6)


def test_twins_share_equally():
    twins = [[0.01, 0.01, 0], [0.01, 0.01, 0], [0, 0, 0.01]]
    surface = pareto_surface(Market.of(twins, price=[1, 1, 2]))
    assert surface.shares == pytest.approx(np.array([[0.25, 0.25, 0.5], [0.5, 0.5, 0]]))


def test_of_two_suppliers_without_variance_the_better_gets_everything():
    surface = pareto_surface(Market.of(np.zeros((2, 2)), price=[2, 1.999]))
    assert surface.shares.tolist() == [[0, 1]]


def test_without_risk_the_surface_still_has_its_flat_pieces():
    surface = pareto_surface(Market.of(np.zeros((3, 3)), price=[1, 2, 3], service=[0.8, 0.95, 1]))
    pieces = {frozenset(np.flatnonzero(surface.shares[list(region)].any(axis=0))) for region in surface.regions}
    assert pieces == {frozenset({0, 1}), frozenset({1, 2})}


def test_shares_that_only_just_add_up_leave_a_single_portfolio():
    surface = pareto_surface(Market.of(np.eye(3), price=[1, 2, 3], max_share=1 / 3), Limits(max_price=2))
    assert surface.shares == pytest.approx(np.full((1, 3), 1 / 3))
    assert surface.regions == ((0,),)


@pytest.mark.parametrize("unit", [1e-6, 1e9])
def test_the_currency_does_not_matter(navigation, unit):
    market = replace(navigation.market, price=navigation.market.price * unit)
    surface = pareto_surface(market, Limits(max_price=110 * unit, min_service=0.85))
    assert surface.shares == pytest.approx(navigation.shares, abs=1e-8)


def test_clashing_limits_each_say_what_can_be_reached(navigation):
    with pytest.raises(InfeasibleError) as raised:
        pareto_surface(navigation.market, Limits(max_price=104, min_service=0.85, min_sustainability=0.1))
    price, service = raised.value.problems
    assert (price.setting, service.setting) == ("max_price", "min_service")
    assert "together with min_service 0.85: the lowest cost that can be reached is 104.4." in price.message
    assert "the highest service that can be reached is 0.844" in service.message


def test_the_value_that_a_message_offers_can_be_reached(navigation):
    with pytest.raises(InfeasibleError, match=r"sustainability that can be reached is 0\.699666\."):
        pareto_surface(navigation.market, Limits(max_price=110, min_sustainability=0.75))
    assert len(pareto_surface(navigation.market, Limits(max_price=110, min_sustainability=0.699666)).shares)


def test_the_walk_stops_at_its_size_limit(navigation):
    with pytest.raises(SurfaceTooLargeError, match="more than 20 corners"):
        pareto_surface(navigation.market, max_corners=20)


@pytest.mark.parametrize("figures", [{"price": [1, 2, 3]}, {"service": [1, np.nan]}, {"max_share": 2}, {"price": "x"}])
def test_bad_arrays_are_refused_by_name(figures):
    with pytest.raises(InputError, match=next(iter(figures))):
        Market.of(np.eye(2), **figures)
