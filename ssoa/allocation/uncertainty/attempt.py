"""One minimisation with whole numbers: the relaxation, its switches rounded, and branch and bound if a gap is left."""

import math
from dataclasses import replace

import numpy as np

from ssoa.allocation.uncertainty.cuts import Columns
from ssoa.allocation.uncertainty.descent import Descent, log
from ssoa.allocation.uncertainty.futures import Flags
from ssoa.solver import LEAN, Program, Solution, Solver, Vector

# The levels from which a fractional switch is tried as on.
_ROUNDINGS = (0.5, 0.3, 0.15, 1e-6)
# How far from a fractional order a whole one is looked for, and how hard: limits on rates can rule out the nearest.
_REACH = 2
_NEARBY = {**LEAN, "mip_max_nodes": 100}
# The part of the tolerance that each step may use up: the bound, the orders for given switches, and their rounding.
_SHARE = 1 / 3


class Attempt:
    def __init__(self, descent: Descent, program: Program, orders: Columns, start: Vector | None) -> None:
        """`start` is a solution at its true cost."""
        self._descent, self._aim, self._pool, self._program = descent, descent.aim, descent.pool, program
        is_order = np.isin(np.arange(self._program.width), orders)
        self._whole, self._switches = self._program.integer & is_order, self._program.integer & ~is_order
        self._best, self._bound = start, -math.inf

    def solve(self, lenience: float, good_enough: float) -> Solution:
        """Branches only while the gap is over `lenience` times the one asked for, and the best not `good_enough`."""
        if self._best is None and self._switches.any():
            # With every switch on, the items are apart and solve several times faster: a cheap way to the first cuts.
            self._improve(np.where(self._switches, np.minimum(self._program.upper, 1), 0), _SHARE * lenience)
        share = _SHARE * (lenience / 2 if self._switches.any() and lenience > 2 else 1)
        relaxed = self._descent.run(self._program, share, self._best)
        if relaxed.status == "infeasible" and self._best is None:
            return relaxed
        self._bound = relaxed.bound
        log("relaxed", relaxed.objective, relaxed.bound)
        if relaxed.values is not None and not self._within(1):
            self._improve(self._rounded(relaxed.values), _SHARE)
        share, open_ = _SHARE, True
        while open_ and not (self._within(lenience) or self._aim.deadline.passed):
            open_ = (self._best is None or self._score > good_enough) and self._branch(share)
            share /= 2
        stopped = self._aim.deadline.passed and not self._within(lenience)
        log("done", self._score, self._bound)
        if self._best is None:
            return Solution("time_limit" if stopped else "infeasible", bound=self._bound)
        return Solution("time_limit" if stopped else "optimal", self._best, self._score, min(self._bound, self._score))

    @property
    def _score(self) -> float:
        return self._aim.score(self._best)

    def _within(self, tolerances: float) -> bool:
        return self._best is not None and self._score - self._bound <= tolerances * self._aim.tolerance(self._score)

    def _offer(self, values: Vector) -> bool:
        """Keeps whole values if they are the best so far at their true cost. False if they miss no cut."""
        priced, cuts = self._pool.price(values)
        self._best = self._descent.better(self._best, priced)
        return len(cuts) > 0

    def _rounded(self, values: Vector) -> Vector | None:
        """The solution for the rounding of the switches that promises most."""
        if not self._switches.any():
            return values
        solver, columns = Solver(self._pool.added_to(self._program.relaxed())), np.flatnonzero(self._switches)
        found = []
        for setting in np.unique([np.floor(values[columns] + 1 - level) for level in _ROUNDINGS], axis=0):
            with solver.bounded(columns, setting, setting):
                found.append(self._aim.run(solver))
        log("roundings", [f.objective for f in found])
        return min(found, key=lambda solution: solution.objective).values

    def _improve(self, values: Vector | None, share: float) -> None:
        """Offers the best orders for the switches in `values`."""
        if values is None:
            return
        fixed = _boxed(self._program, self._switches, np.round(values), np.round(values))
        start = self._descent.better(None, self._pool.price(values)[0])
        found = self._descent.run(fixed, share, start, self._bound).values
        if found is not None and self._whole.any():
            reach = _REACH * (found >= 0.5)
            near = _boxed(fixed, self._whole, np.floor(found) - reach, np.round(found) + reach)
            allowance = share * self._aim.tolerance(self._aim.score(found))
            found = self._aim.run(Solver(self._pool.added_to(near), _NEARBY), allowance).values
        if found is not None:
            self._offer(found)
        log("improved", self._score)

    def _branch(self, share: float) -> bool:
        """One round of branch and bound with the cuts so far. False if another could change nothing."""
        allowance = share * self._aim.tolerance(self._bound) if math.isfinite(self._bound) else 0.0
        found = self._aim.run(Solver(self._pool.added_to(self._program), LEAN), allowance, self._best)
        self._bound = max(self._bound, found.bound)
        log("branched", found.objective, found.bound)
        if found.values is None or not self._offer(found.values):
            return False
        if not self._within(1):
            self._improve(found.values, share / 2)
        return True


def _boxed(program: Program, columns: Flags, lower: Vector, upper: Vector) -> Program:
    return replace(
        program,
        lower=np.where(columns, np.clip(lower, program.lower, program.upper), program.lower),
        upper=np.where(columns, np.clip(upper, program.lower, program.upper), program.upper),
    )
