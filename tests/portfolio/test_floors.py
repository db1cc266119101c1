from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import minimize

from ssoa.portfolio import above_floor, floor_price, pareto_surface
from tests.portfolio.oracles import tied_case


@given(st.integers(0, 10**6), st.booleans())
def test_cutting_the_surface_equals_walking_it_under_the_floor(seed, through_a_corner):
    market, limits = tied_case(seed)
    surface = pareto_surface(market, limits)
    floor = (surface.figures[-1, 2] if through_a_corner else surface.figures[:, 2].mean()) - 1e-11
    walked = pareto_surface(market, replace(limits, min_sustainability=floor)).shares
    distances = np.abs(above_floor(surface, floor)[:, None] - walked).max(axis=2)
    assert distances.shape == (len(walked), len(walked))
    assert distances.min(axis=0).max() < 1e-6


def test_a_floor_out_of_reach_leaves_nothing(navigation):
    assert above_floor(navigation, 0.7).shape == (0, 8)


def test_each_match_is_the_cheapest_as_safe_and_as_reliable(navigation):
    market, price = navigation.market, floor_price(navigation, 0.6)
    assert len(price.with_floor) > 10
    for (_, service, _, risk), match in zip(price.with_floor, price.without_floor, strict=True):
        margins = lambda x, s=service, r=risk: [market.service @ x - s, 100 * (r - x @ market.covariance @ x)]  # noqa: E731
        cheapest = minimize(
            lambda x: (market.price - 100) @ x / 10,
            np.full(8, 1 / 8),
            bounds=[(0, most) for most in market.max_share],
            constraints=[{"type": "eq", "fun": lambda x: x.sum() - 1}, {"type": "ineq", "fun": margins}],
            method="SLSQP",
            options={"ftol": 1e-12, "maxiter": 300},
        )
        assert match[0] == pytest.approx(market.price @ cheapest.x, abs=1e-4)


def test_kellner_table_5_a_floor_of_0_6_costs_about_0_4_percent(navigation):
    price = floor_price(navigation, 0.6)
    assert price.with_floor[:, 0].mean() / price.without_floor[:, 0].mean() - 1 == pytest.approx(0.003857, abs=5e-4)
