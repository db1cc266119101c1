"""One linear objective over the selections, with its relaxation used to shrink the model before it is solved."""

from dataclasses import replace

import numpy as np

from ssoa.solver import Deadline, Program, Solution, Solver, Vector
from ssoa.solver.program import FEASIBILITY, Mask

# From a good start a solve is a proof, which heuristics, restarts and strong branching only delay.
_PROOF = {
    "mip_heuristic_effort": 0.0,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "mip_allow_restart": False,
    "mip_pscost_minreliable": 0,
}
# Reduced costs are only as exact as the simplex, so one must pass its mark by this share of the largest cost.
_MARGIN = 1e-5


class Subproblem:
    """Minimise `cost` from a feasible `start`. A column bounded by 0 and 1 must be one or the other in any solution."""

    def __init__(self, program: Program, cost: Vector, start: Vector | None, deadline: Deadline) -> None:
        self._cost, self._start, self._deadline = cost, start, deadline
        solver = Solver(program.relaxed())
        relaxation = solver.minimize(cost, time_limit=deadline.remaining)
        self._relaxed = relaxation.values if relaxation.status == "optimal" else None
        self._program = program
        if start is not None and self._relaxed is not None and program.height:
            # Moving a column off its bound costs at least its reduced cost, and the start leaves only so much to lose.
            reduced_costs = cost - program.matrix.T @ solver.row_prices()
            to_lose = cost @ start - relaxation.objective + _MARGIN * np.abs(cost).max()
            binary = (program.lower == 0) & (program.upper == 1)
            self._program = _fixed(program, binary & (np.abs(reduced_costs) > to_lose), start)

    def solve(self) -> Solution:
        return self._minimize(self._program, self._deadline)

    def solve_near(self, parents: Vector) -> Solution:
        """The best solution that keeps every choice on which the parents and the relaxation agree."""
        if self._relaxed is None:
            return Solution("infeasible")
        whole = np.round(self._relaxed)
        agreed = self._program.integer & (np.abs(self._relaxed - whole) <= FEASIBILITY)
        agreed[: parents.shape[1]] &= (parents == whole[: parents.shape[1]]).all(axis=0)
        return self._minimize(_fixed(self._program, agreed, whole), self._deadline.share(0.5))

    def _minimize(self, program: Program, deadline: Deadline) -> Solution:
        solver = Solver(program, {} if self._start is None else _PROOF)
        while True:
            found = solver.minimize(self._cost, time_limit=deadline.remaining, start=self._start)
            if found.values is None:
                return found
            whole = np.round(found.values)
            broken = np.flatnonzero(program.broken_rows(whole))
            if not len(broken):
                return replace(found, values=whole + 0.0)
            # The solver's tolerance is relative, so a budget of a billion may be passed by one. Bar that combination.
            involved = program.matrix[broken[:1]].toarray()[0] != 0
            solver.add_row(involved * (1 - 2 * whole), lower=1 - whole[involved].sum())


def _fixed(program: Program, columns: Mask, values: Vector) -> Program:
    return replace(
        program, lower=np.where(columns, values, program.lower), upper=np.where(columns, values, program.upper)
    )
