"""A far smaller program, whose solutions are guesses at those of a hard one."""

import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace

import numpy as np

from ssoa.pareto.capped import CappedSolvers
from ssoa.pareto.search import Goal, Search
from ssoa.solver import Deadline, Mask, Program, Solution, Vector
from ssoa.solver.coupled import Layout, Standing

# A faithful outline gets this share of a goal's time, since a step on it does as much as one on the whole, and faster.
_FAITHFUL_SHARE = 0.65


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
    head_start: Callable[[Deadline], Vector | None] | None = None
    """Waits for values that a search elsewhere has found meanwhile."""


class OutlineSearch(Search):
    def __init__(self, outline: Outline) -> None:
        super().__init__(outline.program)
        self.outline, self.is_faithful = outline, outline.is_faithful
        self.solvers = CappedSolvers(outline.program, lambda: outline.layout, is_outline=True)

    def remember(self, values: Vector) -> None:
        """These are no result that an interrupted run could show."""
        self._known.append((self.program.evaluate(values), values))

    def suits(self, goal: Goal) -> bool:
        return not np.isfinite(goal.caps[self.outline.rough]).any()

    def guesses(self, goal: Goal, is_urgent: bool, patience: Deadline, deadline: Deadline) -> Iterator[Vector]:
        """A first one if it `is_urgent`, which may still break a few rows, and then the best that there is time for."""
        is_first = is_urgent or not self.is_faithful
        if is_first:
            head_start = self.outline.head_start if self.is_empty else None
            values = head_start(patience) if head_start else None
            if values is None:
                values = self._solve(replace(goal, absolute_gap=math.inf), patience, None, afresh=True).values
            elif not self.program.broken_rows(values).any():
                self.remember(values)
            if (values := self.closest if values is None else values) is None:
                return
            yield self.outline.guess(values)
        if self.is_faithful and not self.is_empty:
            start = self.best_known(goal)[1]
            found = self._solve(goal, deadline.share(_FAITHFUL_SHARE), start, afresh=not is_first).values
            if (found := self.closest if found is None else found) is not None and found is not start:
                yield self.outline.guess(found)

    def minimize(self, goal: Goal, deadline: Deadline) -> Solution:
        return self._solve(goal, deadline, self.best_known(goal)[1], afresh=True)

    def _solve(self, goal: Goal, deadline: Deadline, start: Vector | None, *, afresh: bool) -> Solution:
        (solver, row_upper), standing = self.solvers.for_goal(goal), Standing()
        request = goal.request(self.program, deadline, start)
        found = solver.solve(request, row_upper, standing, patience=deadline, watch=lambda: None, afresh=afresh)
        self.closest = standing.closest
        if found.values is not None:
            self.remember(found.values)
        return found
