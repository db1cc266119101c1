"""The augmented ε-constraint method (Mavrotas 2009), with bypass and early exit (Mavrotas and Florios 2013)."""

import itertools
import math
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np

from ssoa.errors import InputError
from ssoa.pareto.payoff import Ranges
from ssoa.pareto.search import Candidate, Goal, noise
from ssoa.pareto.study import Study
from ssoa.progress import report_progress
from ssoa.solver import Deadline, Indices, Solution, Vector

# The reward for slack, over an objective's whole range, as a share of the first objective's range: large enough
# for the solver to see, and small enough to buy no slack that a planner would notice in the first objective.
AUGMENTATION = 1e-5
# Shares of the time left: the sweep's, which leaves some for the weighted sum, and of that the search's to prepare.
_SWEEPING, _PREPARING = 0.9, 0.8
# Where every goal uses all its time, the recommendation gets more than all the levels together.
_SWEEPING_WHEN_HARD = 0.45
# A level may take this many times an equal share of the time, since most need less.
_FAIR_SHARES = 1.5
# Every level is held in memory, and compared with each answer.
_MOST_LEVELS = 40_000
# Once time is up, a level is only matched with the solutions at hand. More than these would overrun the limit.
_LATE_LEVELS = 400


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
    deadline = study.deadline.share(_SWEEPING_WHEN_HARD if study.search.is_hard else _SWEEPING)
    if (seconds := study.search.seconds_a_level) and deadline.remaining < seconds * points ** len(others):
        # A few levels that are solved well make a better front than many that are not.
        points = min(points, 2 + int((deadline.remaining / seconds) ** (1 / len(others))))
        study.cut_short = True
    goals = [
        Goal(weights, caps, study.gap, offset=-float(weights[others] @ caps[others]))
        for caps in _grid(study.limits, others, ranges, reached, points)
    ]
    goals = _unanswered(goals, answered)
    levels = _Levels(study, study.unit(first), answered, len(goals), deadline)
    study.search.prepare(goals, levels.deadline.share(_PREPARING))
    unproved = levels.solve(goals)
    if levels.hurried:  # those that ran out of their share of the time get what the others have left over
        unproved = levels.solve(unproved)
    study.cut_short |= bool(unproved)
    return levels.found


@dataclass(eq=False)
class _Levels:
    study: Study
    measured: Vector
    answered: list[tuple[Vector, Vector]]
    """Caps, and the outcome that is proved best under them."""
    total: int
    deadline: Deadline
    hurried: bool = False
    impossible: list[Vector] = field(default_factory=list)
    found: list[Candidate] = field(default_factory=list)

    def solve(self, waiting: list[Goal]) -> list[Goal]:
        """Returns the goals that are left unproved."""
        search, unproved = self.study.search, list[Goal]()
        while waiting := self._still_open(waiting):
            if self.deadline.passed:
                self.study.cut_short |= len(waiting) > _LATE_LEVELS
                waiting = waiting[:: math.ceil(len(waiting) / _LATE_LEVELS)]
            report_progress("Tracing the trade-off", self.total - len(waiting) - len(unproved), self.total)
            # Goals far apart leave near neighbours for the later ones to start from.
            batch = waiting[:: math.ceil(len(waiting) / search.goals_at_once)]
            deadline = self.deadline.share(min(1.0, _FAIR_SHARES * len(batch) / len(waiting)))
            for goal, solution in zip(batch, search.minimize_all(batch, deadline), strict=True):
                self._record(goal, solution)
                unproved += [goal] if solution.status == "time_limit" else []
            self.hurried |= deadline.passed
            waiting = [goal for goal in waiting if goal not in batch]
        return unproved

    def _still_open(self, goals: list[Goal]) -> list[Goal]:
        """The early exit: caps within others that cannot be met cannot be met either."""
        impossible = np.reshape(self.impossible, (-1, len(self.measured)))
        return [goal for goal in _unanswered(goals, self.answered) if not (goal.caps <= impossible).all(axis=1).any()]

    def _record(self, goal: Goal, solution: Solution) -> None:
        if solution.values is not None:
            self.found.append(self.study.candidate(solution.values, goal, solution.bound, self.measured))
        if solution.status == "optimal":
            self.answered.append((goal.caps, self.found[-1].outcome))
        elif solution.status == "infeasible":
            self.impossible.append(goal.caps)


def _unanswered(goals: list[Goal], answered: list[tuple[Vector, Vector]]) -> list[Goal]:
    """The bypass: the best solution under looser caps is also the best under these, if it meets them."""
    asked, met = np.array(answered).transpose(1, 0, 2)
    caps = np.reshape([goal.caps for goal in goals], (-1, 1, asked.shape[1]))
    settled = ((caps <= asked) & (met - noise(met) <= caps)).all(axis=2).any(axis=1)
    return list(itertools.compress(goals, ~settled))


def _grid(limits: Vector, swept: Indices, ranges: Ranges, reached: Ranges, points: int) -> Iterator[Vector]:
    """Caps from loose to tight. Beyond three objectives the levels are thinned, to at most points² combinations."""
    count = points if len(swept) <= 2 else max(int(points ** (2 / len(swept)) + 1e-9), min(points, 2))
    if count ** len(swept) > _MOST_LEVELS:
        raise InputError(
            f"{points:,} points with {len(swept) + 1} objectives make {count ** len(swept):,} combinations of levels, "
            f"and the limit is {_MOST_LEVELS:,}. Ask for fewer points."
        )
    axes = [
        np.unique(np.maximum(np.linspace(ranges.worst[each], ranges.best[each], count), reached.best[each]))[::-1]
        for each in swept
    ]
    for levels in itertools.product(*axes):
        caps = limits.copy()
        caps[swept] = np.minimum(caps[swept], levels)
        yield caps
