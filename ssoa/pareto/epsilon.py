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
# The share of the time left that a search may spend on all the levels together.
_PREPARING = 0.9


def sweep(study: Study, ends: list[Candidate], ranges: Ranges, points: int) -> list[Candidate]:
    """Minimise the first objective that has a range, under each combination of levels of the others."""
    reached = Ranges.of(ends)
    varying = np.flatnonzero(reached.spans)
    if len(varying) < 2:
        return []
    first, others = varying[0], varying[1:]
    weights = AUGMENTATION * reached.spans[first] * reached.per_span
    weights[first] = 1.0
    # The ends need no second solve: the first answers every level that it meets, and with two objectives the other
    # answers the last.
    answered = [(study.limits, ends[first].outcome)]
    if len(others) == 1:
        answered.append(
            (np.where(np.arange(len(weights)) == others[0], reached.best, study.limits), ends[others[0]].outcome)
        )
    goals = [
        Goal(weights, caps, study.gap, offset=-float(weights[others] @ caps[others]))
        for caps in _grid(study.limits, others, ranges, reached, points)
        if not _is_answered(caps, answered)
    ]
    study.search.prepare(goals, study.deadline.share(_PREPARING))
    found: list[Candidate] = []
    impossible: list[Vector] = []
    for done, goal in enumerate(goals):
        report_progress("Tracing the trade-off", done, len(goals))
        if _is_answered(goal.caps, answered) or any((goal.caps <= caps).all() for caps in impossible):
            continue
        solution = study.solve(goal, min(1.0, 2 / (len(goals) - done + 2)))
        if solution.values is not None:
            found.append(study.candidate(solution.values, goal, solution.bound, study.unit(first)))
        if solution.status == "optimal":
            answered.append((goal.caps, found[-1].outcome))
        elif solution.status == "infeasible":
            impossible.append(goal.caps)
    report_progress("Tracing the trade-off", len(goals), len(goals))
    return found


def _is_answered(caps: Vector, answered: list[tuple[Vector, Vector]]) -> bool:
    """The bypass: the best solution under looser caps is also the best under these, if it meets them."""
    asked, met = np.array(answered).transpose(1, 0, 2)
    return bool(((caps <= asked) & (met - noise(met) <= caps)).all(axis=1).any())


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
