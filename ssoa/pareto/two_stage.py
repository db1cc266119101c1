"""The search for a model with a second stage."""

import math
import time
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ssoa.pareto.search import Goal, Search
from ssoa.solver import Deadline, Solution, Vector
from ssoa.solver.l_shaped import CutPool, LShapedSolver

# A level of a front is begun only with this many times the seconds that the last one took.
_MARGIN = 1.5


class TwoStageSearch(Search):
    """Starts each goal from the best solution so far that meets its caps, and from a neighbour's cuts."""

    def __init__(self, solver: LShapedSolver) -> None:
        super().__init__(solver.program)
        self._solver = solver
        self._cap_rows = [solver.add_row(costs) for costs in self.program.costs]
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
            self._solver.pool = self._nearest_cuts(goal, score)
        request = replace(
            goal.request(self.program, deadline, start), good_enough=-math.inf if goal.needs_proof else math.inf
        )
        found = self._solver.solve(request, nearby=goal in self._sweep or not goal.needs_proof)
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
