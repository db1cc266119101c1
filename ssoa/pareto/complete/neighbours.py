"""Pareto local search. Most efficient points lie two flips from another, and a solve that starts at its answer is
several times quicker than one that must find it."""

import numpy as np

from ssoa.solver import Program, Vector
from ssoa.solver.program import FEASIBILITY

# Every pair of flips is held against every row at once, in an array of at most this many numbers.
_MOST_ENTRIES = 4_000_000


class Neighbourhood:
    def __init__(self, program: Program) -> None:
        self._program = program
        self._binaries = np.flatnonzero(program.integer & (program.lower == 0) & (program.upper == 1))
        if len(self._binaries) ** 2 * (program.height + len(program.costs)) > 2 * _MOST_ENTRIES:
            self._binaries = self._binaries[:0]
        # The last of each is the flip that changes nothing, which makes single flips pairs too.
        self._rows = np.pad(program.matrix[:, self._binaries].T.toarray(), ((0, 1), (0, 0)))
        self._costs = np.pad(program.costs[:, self._binaries].T, ((0, 1), (0, 0)))
        self._pairs = np.array(np.triu_indices(len(self._binaries) + 1, k=1))

    def around(self, values: Vector, known: Vector) -> list[Vector]:
        """Feasible solutions one or two flips away whose objectives no row of `known` matches or betters."""
        program = self._program
        directions = np.append(1 - 2 * values[self._binaries], 0)[:, None]
        activities = program.matrix @ values + (self._rows * directions)[self._pairs].sum(axis=0)
        within = (activities >= program.row_lower - FEASIBILITY) & (activities <= program.row_upper + FEASIBILITY)
        pairs = self._pairs[:, within.all(axis=1)]
        changes = (self._costs * directions)[pairs].sum(axis=0)
        gaining = (changes < 0).any(axis=1)
        outcomes = program.evaluate(values) + changes[gaining]
        covered = np.ones((len(outcomes), len(known)), dtype=bool)
        for own, others in zip(outcomes.T, known.T, strict=True):
            covered &= others <= own[:, None]
        found = []
        for pair in pairs[:, gaining][:, ~covered.any(axis=1)].T:
            flipped = self._binaries[pair[pair < len(self._binaries)]]
            found.append(values.copy())
            found[-1][flipped] = 1 - values[flipped]
        return found
