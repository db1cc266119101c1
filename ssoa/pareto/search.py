"""The one question that every method asks: the least weighted sum of the objectives, with caps on some of them.

From here down every objective is minimised.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property, partial

import numpy as np

from ssoa.solver import LEAN, Deadline, Effort, Program, Solution, Solver, StagedSolver, Vector
from ssoa.solver.solver import Status

# Objective values that agree to nine digits are the same value: the solver resolves no more.
RESOLUTION = 1e-9


def noise(values: Vector) -> Vector:
    return RESOLUTION * np.maximum(np.abs(values), 1e-3)


@dataclass(frozen=True, eq=False)
class Goal:
    weights: Vector
    caps: Vector
    """Infinite where an objective is free."""
    gap: float = 0.0
    absolute_gap: float = 0.0
    offset: float = 0.0
    """Added to the weighted sum, of which `gap` is a share."""
    needs_proof: bool = True
    """If not, one good try is enough."""

    def score(self, outcome: Vector) -> float:
        return float(self.weights @ outcome) + self.offset

    def admits(self, outcome: Vector) -> bool:
        return bool((outcome - noise(outcome) <= self.caps).all())

    def tolerance(self, score: float) -> float:
        return max(self.absolute_gap, self.gap * abs(score))


@dataclass(frozen=True, eq=False)
class Candidate:
    values: Vector
    outcome: Vector
    """The value of each objective."""
    gap: float


class Search(ABC):
    def __init__(self, program: Program) -> None:
        self.program = program
        self._known: list[tuple[Vector, Vector]] = []

    @abstractmethod
    def minimize(self, goal: Goal, deadline: Deadline) -> Solution: ...

    def prepare(self, goals: Sequence[Goal], deadline: Deadline) -> None:  # noqa: B027
        """Notice of the goals to come, for a search that can share work between them."""

    def remember(self, values: Vector) -> None:
        """A solution to start from."""
        self._known.append((self.program.evaluate(values), values))

    def best_known(self, goal: Goal) -> tuple[float, Vector | None]:
        admitted = [(goal.score(outcome), values) for outcome, values in self._known if goal.admits(outcome)]
        return min(admitted, key=lambda pair: pair[0], default=(math.inf, None))


class PlainSearch(Search):
    """Solves the whole model, started from the best solution so far that meets the caps."""

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        self._cap_rows: dict[int, int] = {}

    @cached_property
    def _solver(self) -> Solver | StagedSolver:
        return Solver(self.program, LEAN) if is_small(self.program) else StagedSolver(self.program, {})

    def minimize(self, goal: Goal, deadline: Deadline) -> Solution:
        return self.minimize_above(-math.inf, goal, deadline)

    def minimize_above(self, bound: float, goal: Goal, deadline: Deadline) -> Solution:
        """Minimise, knowing that nothing scores below `bound`."""
        score, start = self.best_known(goal)
        found = Solution("time_limit") if deadline.passed else self._solve(bound, goal, deadline, start)
        if found.values is not None:
            self.remember(found.values)
        if start is None or found.objective <= score or (found.values is not None and found.status == "optimal"):
            return replace(found, bound=max(found.bound, min(bound, found.objective)))
        # A cap at the very edge of what is possible can be called infeasible although the start meets it.
        status: Status = "time_limit" if found.status == "time_limit" else "optimal"
        return Solution(status, start, score, min(max(found.bound, bound), score))

    def _solve(self, bound: float, goal: Goal, deadline: Deadline, start: Vector | None) -> Solution:
        solver = self._solver
        self._set_caps(solver if isinstance(solver, Solver) else solver.relaxation, goal.caps - self.program.offsets)
        effort = Effort() if goal.needs_proof else Effort(nodes=1, exact_quantities=False)
        solve = solver.minimize if isinstance(solver, Solver) else partial(solver.minimize, bound=bound, effort=effort)
        return solve(
            goal.weights @ self.program.costs,
            offset=goal.score(self.program.offsets),
            gap=goal.gap,
            absolute_gap=goal.absolute_gap,
            time_limit=deadline.remaining,
            start=start,
        )

    def _set_caps(self, solver: Solver, caps: Vector) -> None:
        for objective, cap in enumerate(caps):
            if objective in self._cap_rows:
                solver.set_row_bounds(self._cap_rows[objective], upper=cap)
            elif cap < math.inf:
                self._cap_rows[objective] = solver.add_row(self.program.costs[objective], upper=cap)


def is_small(program: Program) -> bool:
    """Branch and bound then tends to close the gap at once, and a short cut would only cost precision."""
    return program.width < 500
