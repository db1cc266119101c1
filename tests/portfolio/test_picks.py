import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ssoa.portfolio import OBJECTIVES, Preferences, Wish, nearest, pareto_surface, preferred
from ssoa.portfolio.picks import shortfalls
from tests.portfolio.oracles import direct_optimum, distance_from_surface, tied_case, weighted_loss


@given(st.integers(0, 10**6))
def test_the_preferred_portfolio_equals_a_direct_solve_and_lies_on_the_surface(seed):
    market, limits = tied_case(seed)
    surface = pareto_surface(market, limits)
    weights = np.random.default_rng(seed).choice([0, 0.1, 1], 4) * [1, 10, 3, 300] + [1e-3, 0, 0, 0]
    shares = preferred(surface, Preferences(**dict(zip(OBJECTIVES, weights, strict=True)), normalize=False))
    assert weighted_loss(market, weights, shares) == pytest.approx(direct_optimum(market, limits, weights), abs=1e-6)
    assert distance_from_surface(surface, shares) < 1e-6


def test_normalised_weights_apply_to_each_range(navigation):
    shares = preferred(navigation, Preferences(cost=1, service=1, sustainability=1))
    weights = 1 / np.ptp(navigation.figures, axis=0)
    expected = direct_optimum(navigation.market, navigation.limits, weights)
    assert weighted_loss(navigation.market, weights, shares) == pytest.approx(expected, abs=1e-6)


@settings(max_examples=15)
@given(st.integers(0, 10**6))
def test_a_wish_on_the_surface_is_granted(seed):
    market, limits = tied_case(seed)
    surface = pareto_surface(market, limits)
    figures = market.figures(surface.shares[list(surface.regions[-1])].mean(axis=0))
    shares = nearest(surface, Wish(**dict(zip(OBJECTIVES, figures, strict=True))))
    assert market.figures(shares) == pytest.approx(figures, abs=1e-5)


def test_a_wish_that_leaves_out_sustainability_is_met_as_sustainably_as_it_can_be(navigation):
    cost, service, sustainability, risk = navigation.market.figures(
        nearest(navigation, Wish(risk=0.002, cost=107, service=0.88))
    )
    assert (cost, service, risk) == pytest.approx((107, 0.88, 0.002), rel=1e-6)
    greener = Wish(risk=0.002, cost=107, service=0.88, sustainability=sustainability + 1e-3)
    assert shortfalls(navigation, greener, nearest(navigation, greener)[None]) > 0


def test_a_wish_out_of_reach_falls_short_by_less_than_any_turning_portfolio(navigation):
    wish = Wish(cost=104, service=0.95, risk=0, sustainability=0.7)
    shares = nearest(navigation, wish)
    assert 0 < shortfalls(navigation, wish, shares[None]) < shortfalls(navigation, wish, navigation.shares).min()
    assert distance_from_surface(navigation, shares) < 1e-6


def test_a_price_below_every_portfolio_gives_the_cheapest(navigation):
    cheapest = navigation.shares[navigation.extremes["min_cost"]]
    assert nearest(navigation, Wish(cost=1)) == pytest.approx(cheapest, abs=1e-7)
