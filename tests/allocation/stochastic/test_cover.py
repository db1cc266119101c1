import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import linprog

from ssoa.allocation.stochastic.cover import Sources, cheapest_cover

PERIODS, SOURCES = 4, 6


def tied_problem(seed):
    """Small whole numbers, so that prices and shortfalls often tie. The last sources are the shortages."""
    random = np.random.default_rng(seed)
    when = np.concatenate([random.integers(0, PERIODS, SOURCES), np.arange(PERIODS)])
    price = np.concatenate([random.integers(1, 5, SOURCES), np.full(PERIODS, 5)]).astype(float)
    room = np.concatenate([random.integers(0, 4, SOURCES), np.full(PERIODS, 20)]).astype(float)
    return random.integers(-3, 7, (PERIODS, 1)).astype(float), Sources(when, price, room[:, None])


@given(st.integers(0, 10_000), st.sampled_from([0.0, 1.0, 0.3]), st.booleans())
def test_the_greedy_cover_costs_what_the_linear_program_does(seed, holding, carried):
    shortfall, sources = tied_problem(seed)
    stock = carried * np.eye(PERIODS, k=-1) - np.eye(PERIODS)
    optimum = linprog(
        [*sources.price, *[holding] * PERIODS],
        A_eq=np.hstack([sources.when == np.arange(PERIODS)[:, None], stock]),
        b_eq=shortfall[:, 0],
        bounds=[*((0, room) for room in sources.room[:, 0]), *[(0, None)] * PERIODS],
    )
    assert cheapest_cover(shortfall, sources, holding, carried=carried).cost.sum() == pytest.approx(optimum.fun)


@given(st.integers(0, 10_000), st.sampled_from([0.0, 1.0, 0.3]), st.booleans())
def test_the_slopes_never_promise_less_than_the_true_cost_elsewhere(seed, holding, carried):
    shortfall, sources = tied_problem(seed)
    here, random = cheapest_cover(shortfall, sources, holding, carried=carried), np.random.default_rng(seed)
    for size in (0.01, 0.01, 0.01, 3):
        delivered = random.uniform(-size, size, shortfall.shape)
        room = np.maximum(sources.room + random.uniform(-size, size, sources.room.shape), 0)
        there = cheapest_cover(
            shortfall - delivered, Sources(sources.when, sources.price, room), holding, carried=carried
        )
        saved = (here.delivery_value * delivered).sum() + (here.room_value * (room - sources.room)).sum()
        assert here.cost.sum() - saved <= there.cost.sum() + 1e-9
