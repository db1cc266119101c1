"""The augmented ε-constraint method (Mavrotas 2009), with bypass and early exit (Mavrotas and Florios 2013)."""

import itertools
from collections.abc import Iterator

import numpy as np

from ssoa.pareto.payoff import Ranges
from ssoa.pareto.search import Candidate, Goal, noise
from ssoa.pareto.study import Study
from ssoa.progress import report_progress
from ssoa.solver import Vector

# The reward for slack, over an objective's whole range, as a share of the first objective's range: large enough
# for the solver to see, and small enough to buy no slack that a planner would notice in the first objective.
AUGMENTATION = 1e-5


def sweep(study: Study, ends: list[Candidate], ranges: Ranges, points: int) -> list[Candidate]:
    """Minimise the first objective that has a range, under each combination of levels of the others."""
    reached = Ranges.of(ends)
    varying = np.flatnonzero(reached.spans)
    if len(varying) < 2:
        return []
    first, others = varying[0], varying[1:]
    weights = AUGMENTATION * reached.spans[first] * reached.per_span
    weights[first] = 1.0
    grid = list(_grid(study.limits, others, ranges, reached, points))
    found: list[Candidate] = []
    settled: list[tuple[Vector, Vector]] = []
    for done, caps in enumerate(grid):
        report_progress("Tracing the trade-off", done, len(grid))
        if any((caps <= asked).all() and (met - noise(met) <= caps).all() for asked, met in settled):
            continue
        goal = Goal(weights, caps, study.gap, offset=-float(weights[others] @ caps[others]))
        solution = study.solve(goal, min(1.0, 2 / (len(grid) - done)))
        if solution.values is not None:
            found.append(study.candidate(solution.values, goal, solution.bound, study.unit(first)))
        if solution.status == "optimal":  # bypass: it also answers the tighter levels that it meets
            settled.append((caps, found[-1].outcome))
        elif solution.status == "infeasible":  # early exit: so is every tighter level
            settled.append((caps, np.zeros(len(caps)) - np.finfo(float).max / 2))
    report_progress("Tracing the trade-off", len(grid), len(grid))
    return found


def _grid(limits: Vector, swept: Vector, ranges: Ranges, reached: Ranges, points: int) -> Iterator[Vector]:
    """Caps from loose to tight. Beyond three objectives the levels are thinned, to at most points² combinations."""
    count = points if len(swept) <= 2 else max(int(points ** (2 / len(swept)) + 1e-9), min(points, 2))
    axes = [
        np.unique(np.maximum(np.linspace(ranges.worst[each], ranges.best[each], count), reached.best[each]))[::-1]
        for each in swept
    ]
    for levels in itertools.product(*axes):
        caps = limits.copy()
        caps[swept] = np.minimum(caps[swept], levels)
        yield caps
