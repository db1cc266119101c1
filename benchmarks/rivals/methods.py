"""The rivals' ways to trace a front. Each yields its points as it finds them, so that it can be cut off."""

import os
from collections.abc import Callable, Iterator, Sequence
from typing import Any

import numpy as np
import pyomo.environ as pyo

Build = Callable[[], Any]
"""Makes a fresh model, with its objectives in `obj_list`."""
Point = list[float]

# Times any range of the other objectives, this stays under one unit of the first.
_PENALTY = 1e-4


def baseline(build: Build, points: int, gap: float) -> Iterator[Point]:
    """A fresh model and a cold solve for each point: the two ends, with no tie-break, and the levels between."""
    ends = []
    for objective in (1, 2):
        model = build()
        ends.append(_solve(model, _gain(model.obj_list[objective]), gap))
        yield from filter(None, ends[-1:])
    lowest, highest = (end[1] for end in ends if end)
    for level in np.linspace(lowest, highest, points)[1:-1]:
        model = build()
        model.level = pyo.Constraint(expr=model.obj_list[2].expr >= level)
        yield from filter(None, [_solve(model, _gain(model.obj_list[1]), gap)])


def augmecon(build: Build, nadir: Sequence[float]) -> Iterator[Point]:
    """Mavrotas and Florios's AUGMECON2, with bypass and early exit, for two or three whole objectives to maximise.

    It is given the worst value of each objective after the first, which spares it the payoff table, and it
    bypasses levels in the outer loop too.
    """
    outer = nadir[1:]
    while True:
        inner, reached = nadir[0], []
        while point := _solve_at(build(), [inner, *outer]):
            yield point
            inner = point[1] + 1
            reached.append(point[2:])
        if not outer or not reached:
            return
        outer = [min(reached)[0] + 1]


def pyaugmecon(
    build: Build, points: int | None = None, gap: float = 0.0, nadir: Sequence[float] | None = None
) -> Iterator[Point]:
    from pyaugmecon import PyAugmecon

    grid = {"mode": "sampled", "sample_points": points, "nadir_strategy": "payoff"} if points else {"mode": "exact"}
    silent = dict.fromkeys(["write_csv", "progress_bar", "log_to_console"], False)
    options = {"workers": os.cpu_count(), "solver_options": {"mip_rel_gap": gap}, "nadir_points": nadir}
    result = PyAugmecon(build(), {"objective_order": "given", **grid, **silent, **options}).solve()
    yield from map(list, result.points)


def _gain(objective: Any) -> Any:
    return -objective.sense * objective.expr


def _solve_at(model: Any, floors: Sequence[float]) -> Point | None:
    first, *others = (objective.expr for objective in model.obj_list.values())
    model.floors = pyo.ConstraintList()
    for expression, floor in zip(others, floors, strict=True):
        model.floors.add(expression >= floor)
    point = _solve(model, first + _PENALTY * sum(others), gap=0)
    return point and [round(value) for value in point]


def _solve(model: Any, gain: Any, gap: float) -> Point | None:
    model.obj_list.deactivate()
    model.gain = pyo.Objective(expr=gain, sense=pyo.maximize)
    result = pyo.SolverFactory("appsi_highs").solve(model, options={"mip_rel_gap": gap}, load_solutions=False)
    if not pyo.check_optimal_termination(result):
        return None
    model.solutions.load_from(result)
    return [pyo.value(objective) for objective in model.obj_list.values()]
