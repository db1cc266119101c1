"""Small models are sent down the paths meant for large ones, and held against exact solves."""

import itertools
import time
from types import SimpleNamespace

import numpy as np
import pytest

from ssoa.errors import TimeLimitError
from ssoa.pareto import Goal, front, search_for, trade_off
from ssoa.pareto.decomposed import BlockSearch
from ssoa.progress import listening
from ssoa.solver import Deadline, compile_model
from tests.pareto.models import Packing, as_set, assert_sound, least, sourcing

SHAPES = [
    pytest.param({}, id="periods"),
    pytest.param({"whole": True}, id="whole units"),
    pytest.param({"linked": True}, id="linked"),
    pytest.param({"objectives": 3}, id="three objectives"),
]


@pytest.fixture(params=["blocks", "whole"])
def path(request, monkeypatch):
    monkeypatch.setattr("ssoa.pareto.search._SMALL", 0)
    monkeypatch.setattr("ssoa.solver.blocks._LEAST_COLUMNS", 1 if request.param == "blocks" else 10**6)
    return request.param


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize(("seed", "gap"), [(0, 0.03), (1, 0.005)])
def test_the_exact_optimum_lies_between_each_bound_and_its_solution(path, shape, seed, gap):
    program = compile_model(*sourcing(seed, periods=3, **shape)).program
    search, count, random = search_for(program), len(program.costs), np.random.default_rng(seed)
    assert isinstance(search, BlockSearch) == (path == "blocks")
    free = np.full(count, np.inf)
    best = np.array([least(program, weights, free) for weights in np.eye(count)])
    for slack in (np.inf, 0.15, 0.03, -0.01):
        caps = np.append(np.inf, (best + slack * np.abs(best))[1:])
        goal = Goal(np.append(1, random.random(count - 1)), caps, gap)
        found, exact = search.minimize(goal, Deadline()), least(program, goal.weights, caps)
        assert found.status == ("optimal" if exact < np.inf else "infeasible")
        if found.values is not None:
            assert goal.admits(program.evaluate(found.values))
            assert found.bound - 1e-5 <= exact <= found.objective + 1e-5
            assert found.objective - found.bound <= gap * abs(found.objective) + 1e-9


@pytest.mark.parametrize("shape", SHAPES)
def test_every_point_of_a_front_is_proved_within_the_gap(path, shape):
    result = trade_off(*sourcing(2, periods=3, **shape), points=4, gap=0.01)
    assert result.front.status == "sampled"
    assert len(result.front.points) >= 3
    for point in (*result.front.points, result.recommended):
        assert point.gap <= 0.01
        assert_sound(point)


def test_a_large_linear_program_is_split_and_still_proved(monkeypatch):
    monkeypatch.setattr("ssoa.pareto.strategy._LARGE_LINEAR", 0)
    monkeypatch.setattr("ssoa.solver.blocks._LEAST_COLUMNS", 1)
    model, objectives = sourcing(3, periods=8)
    model.used.fix(1)
    assert isinstance(search_for(compile_model(model, objectives).program), BlockSearch)
    result = front(model, objectives, points=5, gap=0.002)
    assert (result.status, len(result.points)) == ("sampled", 5)
    for point in result.points:
        assert point.gap <= 0.002
        assert_sound(point)


def solutions(result):
    return [point.solution.round(6).tolist() for point in result.points]


def test_the_number_of_cores_changes_nothing(path, monkeypatch):
    results = []
    for cores in (1, 5):
        monkeypatch.setattr("ssoa.parallel.core_count", lambda cores=cores: cores)
        sampled = front(*sourcing(4, periods=3), points=9, gap=0.02)
        results.append((solutions(sampled), solutions(front(*Packing.random(1, 3).pyomo()))))
    assert results[0] == results[1]


def test_prices_in_another_currency_give_the_same_solutions(path):
    first, second = (front(*sourcing(5, whole=True, currency=rate), points=4, gap=0.02) for rate in (1, 1000))
    assert solutions(first) == solutions(second)


@pytest.fixture
def out_of_time(monkeypatch):
    """Stops the clock, and puts it on by a day at the given count of reports of an activity."""
    clock = SimpleNamespace(now=time.time())
    monkeypatch.setattr("ssoa.solver.deadline.time", SimpleNamespace(time=lambda: clock.now))

    def after(count, *activities):
        reports = itertools.count(1)

        def listener(activity, done, total):
            if activity.startswith(activities) and next(reports) == count:
                clock.now += 86_400

        return listening(listener)

    return after


def test_a_time_limit_in_the_sweep_gives_a_partial_front_with_true_gaps(path, out_of_time):
    with out_of_time(2, "Solving the parts", "Tracing"):
        result = trade_off(*sourcing(6), points=12, gap=1e-4, time_limit=3600)
    assert result.front.status == "partial"
    assert len(result.front.points) > 2
    assert max(point.gap for point in (*result.front.points, result.recommended)) > 1e-4
    for point in (*result.front.points, result.recommended):
        assert_sound(point)


def test_a_complete_front_that_is_cut_short_is_partial(out_of_time):
    packing = Packing.random(1, 3, size=12)
    with out_of_time(1, "Finding every point"):
        result = front(*packing.pyomo(), time_limit=3600)
    assert result.status == "partial"
    assert set(as_set(result.values)) < set(as_set(packing.front()))


def test_a_time_limit_before_any_solution_is_not_infeasibility(path, out_of_time):
    with out_of_time(1, "Finding the best"), pytest.raises(TimeLimitError):
        front(*sourcing(0), points=3, gap=0.01, time_limit=3600)
