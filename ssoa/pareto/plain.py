"""The search that solves the whole model for each goal."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from ssoa.parallel import core_count, parallel_map
from ssoa.pareto.search import Goal, Search, is_small
from ssoa.solver import LEAN, Deadline, Effort, Program, Solution, Solver, StagedSolver, Vector
from ssoa.solver.solver import Status

# Goals solved at once cannot learn from each other. Their number is fixed, so that no result depends on the cores.
_GOALS_AT_ONCE = 6


class PlainSearch(Search):
    """Starts from the best solution so far that meets the caps, and from the switches of the one that nearly does."""

    def __init__(self, program: Program) -> None:
        super().__init__(program)
        self._cap_rows: dict[int, int] = {}
        if program.integer.any() and not is_small(program):
            self.goals_at_once = _GOALS_AT_ONCE

    @cached_property
    def _solver(self) -> Solver | StagedSolver:
        return Solver(self.program, LEAN) if is_small(self.program) else StagedSolver(self.program, {})

    def minimize(self, goal: Goal, deadline: Deadline) -> Solution:
        return self.minimize_all([goal], deadline)[0]

    def minimize_all(self, goals: Sequence[Goal], deadline: Deadline) -> list[Solution]:
        return self.minimize_whole(dict.fromkeys(goals, -math.inf), deadline)

    def minimize_whole(self, bounds: dict[Goal, float], deadline: Deadline) -> list[Solution]:
        """Minimise each goal, knowing that nothing scores below its bound."""
        if len(bounds) < 2:
            return [self.minimize_above(bound, goal, deadline) for goal, bound in bounds.items()]
        seconds = deadline.remaining * min(core_count() / len(bounds), 1)
        tasks = [(goal, bound, (self.best_known(goal)[1], self._nearest_miss(goal))) for goal, bound in bounds.items()]
        solutions = parallel_map(partial(_minimize_apart, self.program, seconds, deadline), tasks)
        for solution in solutions:
            if solution.values is not None:
                self.remember(solution.values)
        return solutions

    def minimize_above(self, bound: float, goal: Goal, deadline: Deadline) -> Solution:
        score, start = self.best_known(goal)
        found = Solution("time_limit") if deadline.passed else self._solve(bound, goal, deadline, start)
        if found.values is not None:
            self.remember(found.values)
        if start is None or found.objective <= score or (found.values is not None and found.status == "optimal"):
            return replace(found, bound=max(found.bound, min(bound, found.objective)))
        # A cap at the very edge of what is possible can be called infeasible although the start meets it.
        status: Status = "time_limit" if found.status == "time_limit" else "optimal"
        return Solution(status, start, score, min(max(found.bound, bound), score))

    def _nearest_miss(self, goal: Goal) -> Vector | None:
        misses = [
            (float((np.maximum(outcome - goal.caps, 0) / (np.abs(outcome) + 1e-3)).sum()), values)
            for outcome, values in self._known
            if not goal.admits(outcome)
        ]
        return min(misses, key=lambda pair: pair[0])[1] if misses else None

    def _solve(self, bound: float, goal: Goal, deadline: Deadline, start: Vector | None) -> Solution:
        solver, caps = self._solver, goal.caps - self.program.offsets
        request = goal.request(self.program, deadline, start)
        self._set_caps(solver if isinstance(solver, Solver) else solver.relaxation, caps)
        if isinstance(solver, Solver):
            return solver.solve(request)
        effort = Effort() if goal.needs_proof else Effort(nodes=1, exact_quantities=False)
        return solver.solve(request, hint=self._nearest_miss(goal), bound=bound, effort=effort)

    def _set_caps(self, solver: Solver, caps: Vector) -> None:
        for objective, cap in enumerate(caps):
            if objective in self._cap_rows:
                solver.set_row_bounds(self._cap_rows[objective], upper=cap)
            elif cap < math.inf:
                self._cap_rows[objective] = solver.add_row(self.program.costs[objective], upper=cap)


def _minimize_apart(
    program: Program, seconds: float, deadline: Deadline, task: tuple[Goal, float, Sequence[Vector | None]]
) -> Solution:
    """One goal, with its bound and the solutions to start from. `seconds` count from when a core takes it up."""
    (goal, bound, known), search = task, PlainSearch(program)
    for values in known:
        if values is not None:
            search.remember(values)
    return search.minimize_above(bound, goal, Deadline.after(min(seconds, deadline.remaining)))
