"""One `CoupledSolver` for each set of objectives that goals put a cap on."""

import math
from collections.abc import Callable

import numpy as np
from scipy import sparse

from ssoa.pareto.search import Goal
from ssoa.solver import Program, Vector
from ssoa.solver.coupled import CoupledSolver, Layout
from ssoa.solver.scaling import typical_size


class CappedSolvers:
    def __init__(self, program: Program, layout: Callable[[], Layout], *, is_outline: bool = False) -> None:
        self._program, self._layout, self._is_outline = program, layout, is_outline
        self._solvers: dict[tuple[int, ...], CoupledSolver] = {}

    @property
    def seconds_to_build(self) -> float:
        return max((solver.seconds_to_build for solver in self._solvers.values()), default=0.0)

    def for_goal(self, goal: Goal) -> tuple[CoupledSolver, Vector]:
        """With the upper bounds of its rows, of which the last are the caps."""
        program, capped = self._program, np.flatnonzero(np.isfinite(goal.caps))
        # The rows' tolerance is absolute, and an objective may be a score of tiny steps or a large sum of money.
        units = np.array([typical_size(costs) for costs in program.costs[capped]])
        if (key := tuple(capped.tolist())) not in self._solvers:
            rows, free = sparse.csr_array(program.costs[capped] / units[:, None]), np.full(len(capped), math.inf)
            solver = CoupledSolver(program.with_rows(rows, -free, free), self._layout(), is_outline=self._is_outline)
            solver.seconds_to_build, self._solvers[key] = self.seconds_to_build, solver
        return self._solvers[key], np.concatenate([program.row_upper, (goal.caps - program.offsets)[capped] / units])
