"""The L-shaped method on a linear program: solve, price the solution, add the cuts that it misses, and repeat."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ssoa.allocation.uncertainty.cuts import Cuts, Separator
from ssoa.errors import InputError
from ssoa.pareto.search import RESOLUTION
from ssoa.solver import Deadline, Program, Solution, Solver, Vector

# Cuts are made this far toward the best solution so far, which stops the solutions from jumping between extremes.
_STEADYING = 0.7
# A cut that has been slack in this many solutions in a row is left out of the next program.
_IDLE_SOLVES = 10
# A cut is tight if it is met within this share of its right-hand side, which is above the solver's own tolerance.
_TIGHT = 1e-7
# A cut's slopes differ by orders of magnitude. Scaling by the largest entry takes the simplex a fraction of the time.
_SCALING = {"simplex_scale_strategy": 4}


@dataclass(frozen=True, eq=False)
class Aim:
    """What to minimise, how closely, and by when."""

    cost: Vector
    offset: float
    gap: float
    absolute_gap: float
    deadline: Deadline
    capped: bool = False
    """Whether a row limits the cost."""

    def score(self, values: Vector | None) -> float:
        return math.inf if values is None else float(self.cost @ values) + self.offset

    def tolerance(self, score: float) -> float:
        return max(self.absolute_gap, (self.gap + RESOLUTION) * abs(score), RESOLUTION)

    def run(self, solver: Solver, absolute_gap: float = 0.0, start: Vector | None = None) -> Solution:
        limit = self.deadline.remaining
        try:
            return solver.minimize(
                self.cost, offset=self.offset, absolute_gap=absolute_gap, time_limit=limit, start=start
            )
        except InputError:
            # Cuts close in on a cap on cost until the solver cannot tell whether anything is left within it.
            if self.capped:
                return Solution("infeasible")
            raise


class CutPool:
    """The cuts found so far. They hold whatever is minimised, so each point of a front profits from the others'."""

    def __init__(self, separator: Separator) -> None:
        self._separator = separator
        self._cuts = separator.no_cuts()
        self._idle = np.zeros(0)

    def solver(self, program: Program, options: Mapping[str, bool | int | float | str] | None = None) -> Solver:
        """For the program with the cuts so far."""
        with_cuts = program.with_rows(self._cuts.rows, self._cuts.lower, np.full(len(self._cuts), np.inf))
        return Solver(with_cuts, {**_SCALING, **(options or {})})

    def price(self, values: Vector) -> tuple[Vector, Cuts]:
        """The same orders with their true second-stage cost, and the new cuts that hold that cost up there."""
        priced, cuts = self._separator.separate(values)
        self._cuts, self._idle = Cuts.joined([self._cuts, cuts]), np.append(self._idle, np.zeros(len(cuts)))
        return priced, cuts

    def note_use(self, values: Vector) -> None:
        self._idle = np.where(self._cuts.slack(values) <= _TIGHT, 0, self._idle + 1)

    def in_use(self) -> "CutPool":
        """A new pool, without the cuts that have long been idle."""
        pool, used = CutPool(self._separator), self._idle < _IDLE_SOLVES
        pool._cuts, pool._idle = self._cuts.only(used), self._idle[used]
        return pool


@dataclass(frozen=True, eq=False)
class Descent:
    aim: Aim
    pool: CutPool
    limits: Program
    """What a solution must keep at its true cost."""

    def run(self, program: Program, share: float, start: Vector | None = None, floor: float = -math.inf) -> Solution:
        """Until within `share` of the tolerance, or of the distance from `floor` if that is more.

        `program` is without cuts, and `start` is one of its solutions at true cost.
        """
        solver, best = self.pool.solver(program.relaxed()), start
        bound, first = -math.inf, True
        while True:
            found = self.aim.run(solver)
            if found.values is None or found.status != "optimal":
                break
            bound = found.bound
            enough = share * max(self.aim.tolerance(bound), bound - floor if floor > -math.inf else 0)
            self.pool.note_use(found.values)
            if self.aim.score(best) - bound <= enough:
                break
            # A start may be far off, so the first solution gets its chance to be the best.
            best, cuts = self._cut(found.values, best, steadied=not first)
            first = False
            if not len(cuts) or self.aim.score(best) - bound <= enough:
                break
            solver.add_rows(cuts.rows, cuts.lower, np.full(len(cuts), np.inf))
        if best is None:
            return Solution(found.status, bound=max(bound, found.bound))
        return Solution("time_limit" if found.status == "time_limit" else "optimal", best, self.aim.score(best), bound)

    def sketch(self, program: Program) -> Solution:
        """The relaxation with the cuts so far: a bound, and a first idea of the solution."""
        return self.aim.run(self.pool.solver(program.relaxed()))

    def better(self, best: Vector | None, priced: Vector) -> Vector | None:
        improves = self.aim.score(priced) < self.aim.score(best) and not self.limits.broken_rows(priced).any()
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
