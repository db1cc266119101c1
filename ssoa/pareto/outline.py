"""A far smaller program, whose solutions are guesses at those of a hard one."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ssoa.pareto.capped import CappedSolvers
from ssoa.pareto.search import Goal, Search
from ssoa.solver import Deadline, Mask, Program, Solution, Vector
from ssoa.solver.coupled import Layout, Standing
from ssoa.solver.coupled.head_start import HeadStart

# A faithful outline gets this share of a goal's time, since a step on it does as much as one on the whole, and faster.
_FAITHFUL_SHARE = 0.65
# For a later goal, a solution is built only with this many times the seconds that the last took, and in this share.
_WORTH_BUILDING, _BUILDING_SHARE = 1.25, 0.85


@dataclass(frozen=True, eq=False)
class Outline:
    program: Program
    """It has the objectives of the whole."""
    layout: Layout
    guess: Callable[[Vector], Vector]
    """From its values to the main quantities of the whole. They are NaN in the columns that it leaves open."""
    rough: Mask
    """The objectives that it only estimates. It cannot keep a cap on those."""
    is_faithful: bool
    """Its best solution is likely to be near the best of the whole."""
    head_start: HeadStart | None = None


class OutlineSearch(Search):
    def __init__(self, outline: Outline) -> None:
        super().__init__(outline.program)
        self.outline, self.is_faithful = outline, outline.is_faithful
        self._solvers = CappedSolvers(outline.program, lambda: outline.layout, is_outline=True)

    @property
    def seconds_to_build(self) -> float:
        return self._solvers.seconds_to_build or (self.outline.head_start.seconds if self.outline.head_start else 0.0)

    def remember(self, values: Vector) -> None:
        """These are no result that an interrupted run could show."""
        self._known.append((self.program.evaluate(values), values))

    def suits(self, goal: Goal) -> bool:
        return not np.isfinite(goal.caps[self.outline.rough]).any()

    def guesses(self, goal: Goal, patience: Deadline, deadline: Deadline) -> Iterator[Vector]:
        """A first one, which may still break a few rows, and then the best that there is time for."""
        if self.is_empty or patience.remaining > _WORTH_BUILDING * self.seconds_to_build:
            first = self._taken_over(patience)
            first = (
                self._built(goal, patience.share(1 if self.is_empty else _BUILDING_SHARE)) if first is None else first
            )
            if first is not None:
                yield self.outline.guess(first)
        if self.is_faithful and (start := self.best_known(goal)[1]) is not None:
            found = self._solve(goal, deadline.share(_FAITHFUL_SHARE), start)[0].values
            if found is not None and (found != start).any():
                yield self.outline.guess(found)

    def minimize(self, goal: Goal, deadline: Deadline) -> Solution:
        return self._solve(goal, deadline, self.best_known(goal)[1])[0]

    def _taken_over(self, deadline: Deadline) -> Vector | None:
        values = self.outline.head_start.take(deadline) if self.outline.head_start else None
        if values is not None and not self.program.broken_rows(values).any():
            self.remember(values)
        return values

    def _built(self, goal: Goal, deadline: Deadline) -> Vector | None:
        found, standing = self._solve(replace(goal, absolute_gap=math.inf), deadline, None)
        return standing.closest if found.values is None else found.values

    def _solve(self, goal: Goal, deadline: Deadline, start: Vector | None) -> tuple[Solution, Standing]:
        (solver, row_upper), standing = self._solvers.for_goal(goal), Standing()
        request = goal.request(self.program, deadline, start)
        found = solver.solve(request, row_upper, standing, patience=deadline, watch=lambda: None, afresh=False)
        if found.values is not None:
            self.remember(found.values)
        return found, standing
