import itertools
from dataclasses import replace

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy.optimize import linprog

from ssoa.pareto import front, trade_off
from tests.pareto.models import Packing, as_set, non_dominated


@pytest.fixture(params=["enumeration", "branch and bound"])
def either_method(request, monkeypatch):
    if request.param == "branch and bound":
        monkeypatch.setattr("ssoa.pareto.complete.zone_search.can_enumerate", lambda program: False)
        # Without the local search, the solver has to find every point itself.
        monkeypatch.setattr("ssoa.pareto.complete.neighbours._MOST_ENTRIES", 0)


@pytest.mark.parametrize("objectives", [2, 3, 4])
@pytest.mark.parametrize("seed", range(4))
def test_the_complete_front_of_a_binary_model(either_method, seed, objectives):
    packing = Packing.random(seed, objectives, size=12 - objectives)
    result = front(*packing.pyomo())
    assert result.status == "complete"
    assert as_set(result.values) == as_set(packing.front())


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize("seed", range(3))
def test_the_complete_front_with_general_integers(seed, objectives):
    packing = Packing.random(seed, objectives, size=4, most=4)
    assert as_set(front(*packing.pyomo()).values) == as_set(packing.front())


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize(
    "distort",
    [
        pytest.param(lambda gains, noise: gains / 3, id="thirds"),
        pytest.param(lambda gains, noise: gains * np.pi / 1000, id="multiples of pi"),
        pytest.param(lambda gains, noise: gains + noise.round(2), id="cents"),
        pytest.param(lambda gains, noise: gains + noise, id="no common step"),
        pytest.param(lambda gains, noise: gains * 1e8 + (3 * noise).round(), id="billions that differ by one"),
    ],
)
def test_the_complete_front_with_awkward_coefficients(either_method, distort, objectives):
    packing = Packing.random(3, objectives, size=8)
    packing = replace(packing, gains=distort(packing.gains, np.random.default_rng(0).random(packing.gains.shape)))
    result = front(*packing.pyomo())
    assert result.status == "complete"
    assert as_set(result.values) == as_set(packing.front())


@pytest.mark.parametrize("objectives", [2, 3])
@pytest.mark.parametrize("seed", range(5))
def test_a_sampled_front_holds_the_efficient_optimum_of_every_level(seed, objectives):
    packing = Packing.random(seed, objectives)
    result, outcomes = front(*packing.pyomo(), points=4), packing.outcomes()
    found, payoff = result.values * packing.senses, result.payoff * packing.senses
    assert result.status == "sampled"
    assert set(as_set(found)) <= set(as_set(non_dominated(outcomes)))
    assert len(set(as_set(found))) == len(found)
    for first, row in enumerate(payoff):
        assert tuple(np.roll(row, -first)) == min(map(tuple, np.roll(outcomes, -first, axis=1)))
    if np.ptp(payoff, axis=0).all():
        for caps in itertools.product(*np.linspace(payoff.min(axis=0), payoff.max(axis=0), 4).T[1:]):
            ours, best = (each[(each[:, 1:] <= caps).all(axis=1), 0].min(initial=np.inf) for each in (found, outcomes))
            assert ours == best


@pytest.mark.parametrize("normalize", [True, False])
@pytest.mark.parametrize("seed", range(4))
def test_the_weighted_sum_is_the_best_of_all_solutions(seed, normalize):
    packing = Packing.random(seed)
    model, (first, second) = packing.pyomo()
    result = trade_off(model, {"a": first, "b": second}, weights={"a": 3, "b": 7}, points=2, normalize=normalize)
    weights = np.array([3, 7]) / (np.ptp(packing.front(), axis=0).clip(min=1) if normalize else 1)
    chosen = np.array(list(result.recommended.objectives.values())) * packing.senses
    assert chosen @ weights == pytest.approx((packing.outcomes() @ weights).min())


def vertices(packing):
    size = packing.rows.shape[1]
    rows = np.vstack([packing.rows, np.eye(size), -np.eye(size)])
    limits = np.concatenate([packing.limits, np.ones(size), np.zeros(size)])
    for tight in map(list, itertools.combinations(range(len(rows)), size)):
        if abs(np.linalg.det(rows[tight])) > 1e-9:
            vertex = np.linalg.solve(rows[tight], limits[tight])
            if (rows @ vertex <= limits + 1e-9).all():
                yield vertex


def is_corner(index, points):
    """No blend of the other points is as good."""
    others = np.delete(points, index, axis=0)
    ones = np.ones((1, len(others)))
    return not len(others) or not linprog(0 * ones[0], others.T, points[index] + 1e-7, ones, [1]).success


@pytest.mark.parametrize("objectives", [2, 3, 4])
@pytest.mark.parametrize("seed", range(6))
def test_a_linear_program_gives_exactly_the_corners_of_its_front(seed, objectives):
    packing = Packing.random(seed, objectives, size=5)
    points = non_dominated(np.array(list(vertices(packing))) @ packing.gains.T * packing.senses)
    corners = [point for index, point in enumerate(points) if is_corner(index, points)]
    result = front(*packing.pyomo(pyo.Reals))
    assert result.status == "complete"
    assert as_set(result.values * packing.senses, 4) == as_set(corners, 4)
