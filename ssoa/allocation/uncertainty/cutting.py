"""A solver for the order model with a second stage, which adds cuts only where solutions turn out to need them.

Written out scenario by scenario, a year of 50 items has 400,000 variables. Cuts keep it at the size of the first stage.
"""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ssoa.allocation.uncertainty.attempt import Attempt, Leeway
from ssoa.allocation.uncertainty.cuts import Separator
from ssoa.allocation.uncertainty.descent import Aim, CutPool, Descent
from ssoa.allocation.uncertainty.futures import Flags
from ssoa.allocation.uncertainty.part import SecondStage
from ssoa.pareto import Goal, Search
from ssoa.solver import CompiledModel, Deadline, Program, Solution, Solver, Vector

# Cost is flat near its optimum, so a plan within the gap can be well off the best quantities. Where there are this
# few order lines, the exact optimum takes no longer.
_FEW_LINES = 30
# With more, branch and bound over the cuts can take minutes to gain next to nothing. After a few rounds of it, a plan
# is kept if it is proved within ten times the gap, and within 1%.
_ROUNDS, _LENIENCE, _WIDEST = 2, 10, 0.01
# With this many, such a plan is kept at once.
_MANY_LINES = 500
# A level of a front is begun only with this many times the seconds that the last one took.
_MARGIN = 1.5


class CuttingSolver(Solver):
    """Every solution that it returns holds its true second-stage cost, and keeps every row with it."""

    def __init__(self, stage: SecondStage, compiled: CompiledModel) -> None:
        super().__init__(compiled.program)
        separator = Separator(stage, compiled)
        self.pool, self._priced = CutPool(separator), separator.priced_columns
        self._gap = stage.model.settings.gap
        self._own = compiled.program
        self._orders = compiled.columns(stage.model.quantity.values())
        self._balance = np.isin(np.arange(compiled.program.width), compiled.columns(stage.balance))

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
        self.pool = self.pool.in_use()
        return self.pursue(Aim(cost, offset, gap, absolute_gap, Deadline.after(time_limit)), start, good_enough)

    def pursue(self, aim: Aim, start: Vector | None, good_enough: float, *, nearby: bool = False) -> Solution:
        """`nearby` says that the pool holds the cuts of a solution close to the one sought."""
        aim = replace(aim, capped=bool(self._cost_caps().any()))
        if len(self._orders) <= _FEW_LINES:
            aim = replace(aim, gap=0.0, absolute_gap=0.0)
        found = self._attempt(Descent(aim, self.pool, self.program), start, good_enough, nearby)
        if found.values is None:
            return found
        values = self._balanced(found.values)
        return Solution(found.status, values, aim.score(values), min(found.bound, aim.score(values)))

    def _attempt(self, descent: Descent, start: Vector | None, good_enough: float, nearby: bool) -> Solution:
        few, many = len(self._orders) <= _FEW_LINES, len(self._orders) >= _MANY_LINES
        tolerances = max(min(_LENIENCE, _WIDEST / self._gap), 1) if self._gap and not few else 1
        leeway = Leeway(tolerances, 0 if many else _ROUNDS, good_enough)
        if many and nearby and (not descent.aim.capped or good_enough == math.inf):
            return Attempt(descent, self.program, self._orders, leeway, start).sketch()
        if descent.aim.capped and self._gap and not few:
            found = Attempt(descent, self._short_of_caps(), self._orders, leeway, start).solve()
            if many and found.values is not None:
                return replace(found, bound=descent.sketch(self.program).bound)
            start = found.values
        return Attempt(descent, self.program, self._orders, leeway, start).solve()

    def _cost_caps(self) -> Flags:
        added = np.arange(self.program.height) >= self._own.height
        return np.asarray(added & np.isfinite(self.program.row_upper) & (abs(self.program.matrix) @ self._priced > 0))

    def _short_of_caps(self) -> Program:
        """Cuts reach the true cost from below, so aiming under a cap on it by the gap gets within it much sooner."""
        upper, caps = self.program.row_upper.copy(), self._cost_caps()
        upper[caps] -= self._gap * np.abs(upper[caps])
        return replace(self.program, row_upper=upper)

    def _balanced(self, values: Vector) -> Vector:
        """Shortage and stock at mean demand cost nothing here, so the solver may leave both too high.

        That would make the plan look worse than it is in every other objective, and stretch their ranges.
        """
        involved = abs(self._own.matrix) @ self._balance > 0
        program = replace(
            self._own.relaxed(),
            row_lower=np.where(involved, self._own.row_lower, -np.inf),
            row_upper=np.where(involved, self._own.row_upper, np.inf),
            lower=np.where(self._balance, self._own.lower, values),
            upper=np.where(self._balance, self._own.upper, values),
        )
        found = Solver(program).minimize(self._balance.astype(float))
        return values if found.values is None else found.values


class CuttingSearch(Search):
    """Starts each goal from the best solution so far that meets its caps, and from a neighbour's cuts."""

    def __init__(self, stage: SecondStage, compiled: CompiledModel) -> None:
        super().__init__(compiled.program)
        self._solver = CuttingSolver(stage, compiled)
        self._cap_rows = [self._solver.add_row(costs) for costs in compiled.program.costs]
        self._cuts_at: list[tuple[Vector, CutPool]] = []
        self._sweep: set[Goal] = set()
        self._sweep_ends = Deadline()
        self._seconds_needed = self._seconds_saved = 0.0

    def prepare(self, goals: Sequence[Goal], deadline: Deadline) -> None:
        self._sweep, self._sweep_ends = set(goals), deadline

    def minimize(self, goal: Goal, deadline: Deadline) -> Solution:
        """A solve that is cut off early gives nothing, so when time is short, some levels give theirs to the next."""
        if goal in self._sweep and deadline.remaining < _MARGIN * self._seconds_needed:
            self._seconds_saved += deadline.remaining
            if min(self._seconds_saved, self._sweep_ends.remaining) < _MARGIN * self._seconds_needed:
                return Solution("time_limit")
            deadline, self._seconds_saved = Deadline.after(self._seconds_saved), 0.0
        started = time.perf_counter()
        found = self._solve(goal, deadline)
        if found.status == "optimal" and (goal in self._sweep or not self._seconds_needed):
            self._seconds_needed = time.perf_counter() - started
        return found

    def _solve(self, goal: Goal, deadline: Deadline) -> Solution:
        for row, cap in zip(self._cap_rows, goal.caps - self.program.offsets, strict=True):
            self._solver.set_row_bounds(row, upper=cap)
        score, start = self.best_known(goal)
        if self._cuts_at:
            self._solver.pool = self._nearest_cuts(goal, score).in_use()
        cost, offset = goal.weights @ self.program.costs, goal.score(self.program.offsets)
        found = self._solver.pursue(
            Aim(cost, offset, goal.gap, goal.absolute_gap, deadline),
            start,
            -math.inf if goal.needs_proof else math.inf,
            nearby=goal in self._sweep or not goal.needs_proof,
        )
        if found.values is not None:
            self.remember(found.values)
            self._cuts_at.append((self.program.evaluate(found.values), self._solver.pool))
        return found

    def _nearest_cuts(self, goal: Goal, best_score: float) -> CutPool:
        """Those of the better solution that misses the caps by least, or else of the best that meets them."""

        def distance(outcome: Vector) -> tuple[bool, bool, float]:
            score = goal.score(outcome)
            missed = np.maximum(outcome - goal.caps, 0) / np.maximum(np.abs(outcome), 1)
            return score > best_score, score == best_score, float(missed.sum())

        return min(reversed(self._cuts_at), key=lambda pair: distance(pair[0]))[1]
