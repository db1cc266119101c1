"""The L-shaped method on a linear program: solve, price the solution, add the cuts that it misses, and repeat."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ssoa.solver.l_shaped.cuts import CutPool, Cuts
from ssoa.solver.program import FEASIBILITY, Indices, Program, Vector
from ssoa.solver.request import RESOLUTION, Request
from ssoa.solver.solver import Solution, Solver, SolverGaveUpError

# Cuts are made this far toward the best solution so far, which stops the solutions from jumping between extremes.
_STEADYING = 0.7


@dataclass(frozen=True, eq=False)
class Descent:
    request: Request
    pool: CutPool
    limits: Program
    """What a solution must keep at its true cost."""
    caps: Indices
    """The rows that limit that cost."""

    def step(self, solver: Solver, absolute_gap: float = 0.0, start: Vector | None = None) -> Solution:
        try:
            return solver.solve(self.request.within(absolute_gap, start))
        except SolverGaveUpError:
            # Cuts close in on a cap on cost until the solver cannot tell whether anything is left within it.
            if any(self._leaves_no_room(solver.program, row) for row in self.caps.tolist()):
                return Solution("infeasible")
            raise

    def _leaves_no_room(self, program: Program, row: int) -> bool:
        uncapped = replace(program, row_upper=np.where(np.arange(program.height) == row, np.inf, program.row_upper))
        least = Solver(uncapped).solve(Request(program.matrix[[row]].toarray()[0], deadline=self.request.deadline))
        return bool(least.bound >= program.row_upper[row] - FEASIBILITY * max(abs(program.row_upper[row]), 1))

    def run(self, program: Program, share: float, start: Vector | None = None, floor: float = -math.inf) -> Solution:
        """Until within `share` of the tolerance, or of the distance from `floor` if that is more.

        `program` is without cuts, and `start` is one of its solutions at true cost.
        """
        solver, best = self.pool.solver(program.relaxed()), start
        bound, first = -math.inf, True
        while True:
            found = self.step(solver)
            if found.values is None or found.status != "optimal":
                break
            bound = found.bound
            enough = share * max(self.request.tolerance(bound), bound - floor if floor > -math.inf else 0)
            self.pool.note_use(found.values)
            if self.request.score(best) - bound <= enough:
                break
            # A start may be far off, so the first solution gets its chance to be the best.
            best, cuts = self._cut(found.values, best, steadied=not first)
            first = False
            if not len(cuts) or self.request.score(best) - bound <= enough:
                break
            solver.add_rows(cuts.rows, cuts.lower, np.full(len(cuts), np.inf))
        if best is None:
            return Solution(found.status, bound=max(bound, found.bound))
        return Solution(
            "time_limit" if found.status == "time_limit" else "optimal", best, self.request.score(best), bound
        )

    def sketch(self, program: Program) -> Solution:
        """The relaxation with the cuts so far: a bound, and a first idea of the solution."""
        return self.step(self.pool.solver(program.relaxed()))

    def better(self, best: Vector | None, priced: Vector) -> Vector | None:
        improves = self.request.score(priced) < self.request.score(best) and not self.limits.broken_rows(priced).any()
        return priced if improves else best

    def _cut(self, values: Vector, best: Vector | None, *, steadied: bool) -> tuple[Vector | None, Cuts]:
        """Cuts that `values` miss: made near the best solution if that gives any, and else at `values` themselves."""
        nearer = [_STEADYING * best + (1 - _STEADYING) * values] if steadied and best is not None else []
        for point in [*nearer, values]:
            priced, cuts = self.pool.price(point)
            best, cuts = self.better(best, priced), cuts.only(cuts.slack(values) < -RESOLUTION)
            if len(cuts):
                break
        return best, cuts
