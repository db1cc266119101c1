"""One minimisation with whole numbers: the relaxation, its switches rounded, and branch and bound if a gap is left."""

import math
from dataclasses import dataclass, replace

import numpy as np

from ssoa.solver.l_shaped.descent import Descent
from ssoa.solver.program import Indices, Mask, Program, Vector
from ssoa.solver.solver import LEAN, Solution

# The levels from which a fractional switch is tried as on.
_ROUNDINGS = (0.5, 0.3, 0.15, 1e-6)
# How far from a fractional quantity a whole one is looked for, and how hard: a row can rule out the nearest.
_REACH = 2
_NEARBY = {**LEAN, "mip_max_nodes": 100}
# The part of the tolerance that each step may use up: the bound, the quantities for given switches, and their rounding.
_SHARE = 1 / 3
# A long search on cuts that are still rough is wasted, so the first is short and each next one longer.
_FIRST_NODES, _GROWTH, _MOST_NODES = 50, 4, 10**9


@dataclass(frozen=True)
class Leeway:
    """When a solution is kept although it is not proved within the gap."""

    tolerances: float = 1
    """It is proved within this many times the gap..."""
    after_rounds: int = 0
    """...once so many rounds of branch and bound have been tried."""


class BranchAndCut:
    def __init__(
        self, descent: Descent, program: Program, quantities: Indices, leeway: Leeway, start: Vector | None
    ) -> None:
        """`start` is a solution at its true cost."""
        self._descent, self._request, self._pool = descent, descent.request, descent.pool
        self._program, self._leeway = program, leeway
        self._quantities = np.isin(np.arange(program.width), quantities)
        self._whole, self._switches = program.integer & self._quantities, program.integer & ~self._quantities
        self._best, self._bound, self._rounds = start, -math.inf, 0

    def sketch(self) -> Solution:
        """As `solve`, but first tries the switches that the cuts so far suggest. Near another solution they will do."""
        relaxed = self._descent.sketch(self._program)
        if relaxed.status == "optimal" and relaxed.values is not None:
            self._bound = relaxed.bound
            self._improve(self._rounded(relaxed.values), _SHARE)
        return self._outcome() if self._settled else self.solve()

    def solve(self) -> Solution:
        slack = self._leeway.tolerances
        if self._best is None and self._switches.any():
            # With every switch on, the model falls apart and solves several times faster: a cheap way to first cuts.
            self._improve(np.where(self._switches, np.minimum(self._program.upper, 1), 0), _SHARE * slack)
        roughly = self._switches.any() and not self._leeway.after_rounds
        relaxed = self._descent.run(self._program, _SHARE * (max(slack / 2, 1) if roughly else 1), self._best)
        if relaxed.status == "infeasible" and self._best is None:
            return relaxed
        self._bound = max(self._bound, relaxed.bound)
        if relaxed.values is not None and not self._within(1):
            self._improve(self._rounded(relaxed.values), _SHARE)
        if self._switches.any() and self._whole.any() and (self._request.gap or self._request.absolute_gap):
            # Whole units seldom matter to the bound, and branching on them would crowd out the switches.
            self._branch(whole=False)
        self._branch(whole=True)
        return self._outcome()

    def _outcome(self) -> Solution:
        stopped = self._request.deadline.passed and not self._settled
        if self._best is None:
            return Solution("time_limit" if stopped else "infeasible", bound=self._bound)
        return Solution("time_limit" if stopped else "optimal", self._best, self._score, min(self._bound, self._score))

    @property
    def _score(self) -> float:
        return self._request.score(self._best)

    @property
    def _settled(self) -> bool:
        leeway = self._leeway
        close = self._within(leeway.tolerances if self._rounds >= leeway.after_rounds else 1)
        return close or (self._best is not None and self._score <= self._request.good_enough)

    def _within(self, tolerances: float) -> bool:
        return self._best is not None and self._score - self._bound <= tolerances * self._request.tolerance(self._score)

    def _rounded(self, values: Vector) -> Vector | None:
        """The solution for the rounding of the switches that promises most."""
        if not self._switches.any():
            return values
        solver, columns = self._pool.solver(self._program.relaxed()), np.flatnonzero(self._switches)
        found = []
        for setting in np.unique([np.floor(values[columns] + 1 - level) for level in _ROUNDINGS], axis=0):
            with solver.bounded(columns, setting, setting):
                found.append(self._descent.step(solver))
        return min(found, key=lambda solution: solution.objective).values

    def _improve(self, values: Vector | None, share: float) -> None:
        """Offers the best quantities for the switches in `values`."""
        if values is None:
            return
        fixed = _boxed(self._program, self._switches, np.round(values), np.round(values))
        start = self._descent.better(None, self._pool.price(values)[0])
        found = self._descent.run(fixed, share, start, self._bound).values
        if found is not None and not self._whole.any():
            self._best = self._descent.better(self._best, found)
        if found is not None and self._program.integer.any() and (near := self._near(found, share)) is not None:
            self._best = self._descent.better(self._best, self._pool.price(near)[0])

    def _near(self, values: Vector, share: float) -> Vector | None:
        """Much the same quantities, in whole units where they must be, with the switches off that they do not need."""
        reach = _REACH * (values >= 0.5)
        near = _boxed(self._program, self._switches, self._program.lower, np.round(values))
        near = _boxed(near, self._quantities & ~self._whole, values, values)
        near = _boxed(near, self._whole, np.floor(values) - reach, np.round(values) + reach)
        allowance = share * self._request.tolerance(self._request.score(values))
        return self._descent.step(self._pool.solver(near, _NEARBY), allowance).values

    def _branch(self, *, whole: bool) -> None:
        """Rounds of branch and bound, each with the cuts that the last missed, until another could change nothing."""
        program = self._program if whole else replace(self._program, integer=self._switches)
        share, nodes = _SHARE, _FIRST_NODES
        while not (self._settled or self._request.deadline.passed):
            allowance = share * self._request.tolerance(self._bound) if math.isfinite(self._bound) else 0.0
            found = self._descent.step(
                self._pool.solver(program, {**LEAN, "mip_max_nodes": nodes}), allowance, self._best
            )
            self._bound, self._rounds = max(self._bound, found.bound), self._rounds + 1
            accurate = found.values is None or self._follow_up(found.values, share / 2, whole)
            if found.status == "time_limit":
                nodes = min(nodes * _GROWTH, _MOST_NODES)
            elif accurate:
                return
            else:
                share /= 2

    def _follow_up(self, values: Vector, share: float, whole: bool) -> bool:
        """Makes the most of what branch and bound found, and tells whether the cuts had its cost right."""
        priced, cuts = self._pool.price(values)
        if whole:
            self._best = self._descent.better(self._best, priced)
        if not self._within(1) and (len(cuts) or not whole):
            self._improve(values, share)
        error = self._request.score(priced) - self._request.score(values)
        return not len(cuts) or (not whole and error <= _SHARE * self._request.tolerance(self._request.score(priced)))


def _boxed(program: Program, columns: Mask, lower: Vector, upper: Vector) -> Program:
    return replace(
        program,
        lower=np.where(columns, np.clip(lower, program.lower, program.upper), program.lower),
        upper=np.where(columns, np.clip(upper, program.lower, program.upper), program.upper),
    )
