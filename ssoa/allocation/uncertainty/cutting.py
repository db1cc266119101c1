"""A solver for the order model with a second stage, which adds cuts only where solutions turn out to need them.

Written out scenario by scenario, a year of 50 items has 400,000 variables. Cuts keep it at the size of the first stage.
"""

import math
from dataclasses import replace

import numpy as np

from ssoa.allocation.uncertainty.attempt import Attempt
from ssoa.allocation.uncertainty.cuts import Separator
from ssoa.allocation.uncertainty.descent import Aim, CutPool, Descent
from ssoa.allocation.uncertainty.futures import Flags
from ssoa.allocation.uncertainty.part import SecondStage
from ssoa.pareto import Goal, Search
from ssoa.solver import CompiledModel, Deadline, Program, Solution, Solver, Vector

# Cost is flat near its optimum, so a plan within the gap can be well off the best quantities. Where there are this
# few order lines, the exact optimum takes no longer.
_FEW_LINES = 30
# With this many, branch and bound over the cuts takes minutes to gain next to nothing. A rounded plan is then kept if
# it is proved within ten times the gap, and within 1%.
_MANY_LINES, _LENIENCE, _WIDEST = 500, 10, 0.01


class CuttingSolver(Solver):
    """Every solution that it returns holds its true second-stage cost, and keeps every row with it."""

    def __init__(self, stage: SecondStage, compiled: CompiledModel) -> None:
        super().__init__(compiled.program)
        separator = Separator(stage, compiled)
        self._pool, self._priced = CutPool(separator), separator.priced_columns
        self._gap = stage.model.settings.gap
        self._own_rows = compiled.program.height
        self._orders = compiled.columns(stage.model.quantity.values())

    def minimize(
        self,
        cost: Vector,
        *,
        offset: float = 0.0,
        gap: float = 0.0,
        absolute_gap: float = 0.0,
        time_limit: float | None = None,
        start: Vector | None = None,
        good_enough: float = -math.inf,
    ) -> Solution:
        exact, caps = len(self._orders) <= _FEW_LINES, self._cost_caps()
        gaps = (0.0, 0.0) if exact else (gap, absolute_gap)
        aim = Aim(cost, offset, *gaps, Deadline.after(time_limit), bool(caps.any()))
        descent = Descent(aim, self._pool, self.program)
        self._pool.drop_idle()
        if caps.any() and self._gap and not exact:
            found = Attempt(descent, self._short_of(caps), self._orders, start).solve(self._lenience, good_enough)
            if found.values is not None:
                bound = aim.run(Solver(self._pool.added_to(self.program.relaxed()))).bound
                return replace(found, bound=min(bound, found.objective))
        return Attempt(descent, self.program, self._orders, start).solve(self._lenience, good_enough)

    @property
    def _lenience(self) -> float:
        if len(self._orders) < _MANY_LINES or not self._gap:
            return 1
        return max(min(_LENIENCE, _WIDEST / self._gap), 1)

    def _cost_caps(self) -> Flags:
        added = np.arange(self.program.height) >= self._own_rows
        return np.asarray(added & np.isfinite(self.program.row_upper) & (abs(self.program.matrix) @ self._priced > 0))

    def _short_of(self, caps: Flags) -> Program:
        """Cuts reach the true cost from below, so aiming under a cap on it by the gap gets within it much sooner."""
        upper = self.program.row_upper.copy()
        upper[caps] -= self._gap * np.abs(upper[caps])
        return replace(self.program, row_upper=upper)


class CuttingSearch(Search):
    """The points of a front, each started from the best so far that meets its caps."""

    def __init__(self, stage: SecondStage, compiled: CompiledModel) -> None:
        super().__init__(compiled.program)
        self._solver = CuttingSolver(stage, compiled)
        self._cap_rows = [self._solver.add_row(costs) for costs in compiled.program.costs]

    def minimize(self, goal: Goal, deadline: Deadline) -> Solution:
        for row, cap in zip(self._cap_rows, goal.caps - self.program.offsets, strict=True):
            self._solver.set_row_bounds(row, upper=cap)
        found = self._solver.minimize(
            goal.weights @ self.program.costs,
            offset=goal.score(self.program.offsets),
            gap=goal.gap,
            absolute_gap=goal.absolute_gap,
            time_limit=deadline.remaining,
            start=self.best_known(goal)[1],
            good_enough=-math.inf if goal.needs_proof else math.inf,
        )
        if found.values is not None:
            self.remember(found.values)
        return found
