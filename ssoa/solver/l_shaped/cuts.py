"""Optimality cuts: planes that support the second-stage cost from below."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Protocol

import numpy as np
from scipy import sparse

from ssoa.solver.program import Indices, Mask, Program, Vector
from ssoa.solver.solver import Option, Solver

# A cut that has been slack in this many solutions in a row is left out of the next program.
_IDLE_SOLVES = 10
# A cut is tight if it is met within this share of its right-hand side, which is above the solver's own tolerance.
_TIGHT = 1e-7
# A cut's slopes differ by orders of magnitude. Scaling by the largest entry takes the simplex a fraction of the time.
_SCALING = {"simplex_scale_strategy": 4}


@dataclass(frozen=True, eq=False)
class Cuts:
    """rows @ x ≥ lower."""

    rows: sparse.csr_array
    lower: Vector

    def __len__(self) -> int:
        return len(self.lower)

    def slack(self, values: Vector) -> Vector:
        """By how much each is met, as a share of its size."""
        return np.asarray((self.rows @ values - self.lower) / np.maximum(np.abs(self.lower), 1))

    def only(self, chosen: Mask) -> "Cuts":
        return Cuts(self.rows[chosen], self.lower[chosen])

    @staticmethod
    def joined(parts: "list[Cuts]") -> "Cuts":
        return Cuts(sparse.vstack([p.rows for p in parts], format="csr"), np.concatenate([p.lower for p in parts]))


class SecondStage(Protocol):
    """What the method must know of a compiled model whose second stage is left out."""

    quantities: Indices
    """The first-stage columns that the second stage depends on. Other integers are taken for switches."""
    priced: Mask
    """The columns that stand for the second stage's cost."""
    slack: Mask
    """Columns that cost nothing, and are to be as low as the rows allow."""

    def separate(self, values: Vector) -> tuple[Vector, Cuts]:
        """`values` with the `priced` columns at their true cost, and the cuts that `values` fall short of."""


class CutPool:
    """The cuts found so far. They hold whatever is minimised, so each point of a front profits from the others'."""

    def __init__(self, stage: SecondStage) -> None:
        self._stage = stage
        self._cuts = Cuts(sparse.csr_array((0, len(stage.priced))), np.zeros(0))
        self._idle = np.zeros(0)

    def solver(self, program: Program, options: Mapping[str, Option] | None = None) -> Solver:
        """For the program with the cuts so far."""
        with_cuts = program.with_rows(self._cuts.rows, self._cuts.lower, np.full(len(self._cuts), np.inf))
        return Solver(with_cuts, {**_SCALING, **(options or {})})

    def price(self, values: Vector) -> tuple[Vector, Cuts]:
        """The same first stage with its true second-stage cost, and the new cuts that hold that cost up there."""
        priced, cuts = self._stage.separate(values)
        self._cuts, self._idle = Cuts.joined([self._cuts, cuts]), np.append(self._idle, np.zeros(len(cuts)))
        return priced, cuts

    def note_use(self, values: Vector) -> None:
        self._idle = np.where(self._cuts.slack(values) <= _TIGHT, 0, self._idle + 1)

    def in_use(self) -> "CutPool":
        """A new pool, without the cuts that have long been idle."""
        pool, used = CutPool(self._stage), self._idle < _IDLE_SOLVES
        pool._cuts, pool._idle = self._cuts.only(used), self._idle[used]
        return pool
