"""What the solves of one analysis share."""

from dataclasses import dataclass

import numpy as np

from ssoa.errors import InputError
from ssoa.pareto.search import Candidate, Goal, Search
from ssoa.solver import RESOLUTION, Deadline, Solution, Vector

# An objective over integers alone is exact, but for adding it up.
_ROUNDING_ERROR = 1e-13


@dataclass(eq=False)
class Study:
    search: Search
    names: tuple[str, ...]
    traded: int
    """The first so many objectives are traded. The others are only measured and limited."""
    limits: Vector
    gap: float
    deadline: Deadline
    cut_short: bool = False

    @property
    def resolutions(self) -> Vector:
        """For each traded objective, the share by which two values may differ and be the same."""
        program = self.search.program
        return np.where(program.costs[: self.traded, program.continuous].any(axis=1), RESOLUTION, _ROUNDING_ERROR)

    @property
    def _last_moment(self) -> Deadline:
        return (
            max(self.deadline, self.search.patience, key=lambda each: each.moment)
            if self.search.is_empty
            else self.deadline
        )

    def unit(self, objective: int) -> Vector:
        return np.eye(1, len(self.names), objective).ravel()

    def solve(self, goal: Goal, share: float = 1.0) -> Solution:
        """Give the goal a share of the time that is left, or all of it if that finds no solution."""
        found = self.search.minimize(goal, self.deadline.share(share))
        if found.status == "time_limit" and found.values is None and not (last := self._last_moment).passed:
            found = self.search.minimize(goal, last)
        if found.status == "unbounded":
            name = self.names[int(np.argmax(goal.weights))]
            raise InputError(f"The objective {name} can improve without end. Bound the variables that it depends on.")
        self.cut_short |= found.status == "time_limit" and (goal.needs_proof or self.deadline.passed)
        return found

    def candidate(self, values: Vector, goal: Goal, bound: float, measured: Vector) -> Candidate:
        """A solution, with its distance from the goal's bound as a share of the `measured` objectives."""
        outcome = self.search.program.evaluate(values)
        distance, size = goal.score(outcome) - bound, float(measured @ np.abs(outcome))
        gap = 0.0 if distance <= RESOLUTION * max(size, RESOLUTION) else distance / max(size, distance)
        return Candidate(values, outcome, gap if np.isfinite(distance) else 1.0)
