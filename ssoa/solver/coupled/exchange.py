"""Mends a draft whose parts choose among ready-made columns, by exchanging one choice for another of the same part.

It always makes the exchange that lessens the weighted misses most, and rows that stay broken get heavier. That is
Morris's breakout method. A step needs no solve, so thousands fit in a second. No link is turned on or off.
"""

import math
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ssoa.solver.coupled.draft import Draft
from ssoa.solver.coupled.layout import NONE, Structure
from ssoa.solver.deadline import Deadline
from ssoa.solver.program import Indices, Vector

# A step looks at the exchanges of this many parts at most.
_PARTS = 12
# Cost only breaks ties: a typical column's worth counts as this share of a typical step's miss.
_COST_WEIGHT = 0.05
# However small a miss is, it counts as this share of a typical step more than none.
_ANY_MISS = 0.1
# A choice that was given up is not taken again for this many steps.
_BARRED_STEPS = 5
# A miss of less than this share of a typical step comes from adding up.
_ROUNDING = 1e-12


def exchange(draft: Draft, random: np.random.Generator, deadline: Deadline) -> None:
    """The draft is left at the least miss that was seen."""
    search, before = _Exchanges(draft), draft.state.values
    best, least = before, math.inf
    while not deadline.passed:
        missed = search.misses(slice(None), search.levels)
        if missed.sum() < least:
            best, least = search.values.copy(), float(missed.sum())
        if not (least and search.step(missed, random)):
            break
    draft.state = draft.state_at(before + search.with_totals @ (best - before))


class _Exchanges:
    """The spanning rows are counted in typical steps, and each total in them is replaced by what it sums up."""

    def __init__(self, draft: Draft) -> None:
        structure, program, state = draft.structure, draft.program, draft.state
        soft = np.flatnonzero(structure.elastic & ~structure.counting)
        own, steps = np.flatnonzero(structure.row_part != NONE), structure.step[soft]
        self.with_totals, self._draft = _with_totals(structure), draft
        self._rows = sparse.csr_array(sparse.diags_array(1 / steps) @ program.matrix[soft] @ self.with_totals)
        self._columns, self._own_columns = self._rows.tocsc(), program.matrix[own].tocsc()
        self._floor, self._ceiling = program.row_lower[soft] / steps, program.row_upper[soft] / steps
        self.values, self.levels = state.values.copy(), state.activity[soft] / steps
        self._own_room = program.row_upper[own] - state.activity[own]
        self._weights, self._barred_until, self._steps = np.ones(len(soft)), np.zeros(program.width), 0

    def misses(self, rows: Indices | slice, levels: Vector) -> Vector:
        beyond = np.maximum(self._floor[rows] - levels, levels - self._ceiling[rows])
        return np.where(beyond > _ROUNDING, beyond + _ANY_MISS, 0.0)

    def step(self, missed: Vector, random: np.random.Generator) -> bool:
        """For one broken row. False if no choice is to blame for it."""
        draft, structure, row = self._draft, self._draft.structure, random.choice(np.flatnonzero(missed))
        if not len(chosen := random.permutation(self._to_blame(row))[:_PARTS]):
            return False
        parts = structure.part[chosen]
        taken, given_up = structure.columns_of(parts), np.repeat(chosen, structure.widths[parts])
        change, own_change = (each[:, taken] - each[:, given_up] for each in (self._columns, self._own_columns))
        at = change.indices.astype(np.intp)
        worse = self.misses(at, self.levels[at] + change.data) - missed[at]
        loss = _by_column(change, self._weights[at] * worse)
        loss += _COST_WEIGHT * (draft.cost[taken] - draft.cost[given_up]) / draft.worth
        breaches = _by_column(own_change, own_change.data > self._own_room[own_change.indices])
        self._steps += 1
        loss[(breaches > 0) | (self.values[taken] == 1) | (self._barred_until[taken] > self._steps)] = math.inf
        if loss[best := int(np.argmin(loss))] >= 0:
            self._weights[row] += 1
            return True
        self.values[[taken[best], given_up[best]]] = 1, 0
        self._barred_until[given_up[best]] = self._steps + _BARRED_STEPS
        for figures, changes, sign in ((self.levels, change, 1), (self._own_room, own_change, -1)):
            entries = slice(changes.indptr[best], changes.indptr[best + 1])
            figures[changes.indices[entries]] += sign * changes.data[entries]
        return True

    def _to_blame(self, row: int) -> Indices:
        """The choices that push the row the way in which it is broken."""
        entries = slice(self._rows.indptr[row], self._rows.indptr[row + 1])
        columns, raises = self._rows.indices[entries], self._rows.data[entries] > 0
        is_chosen = (self.values[columns] == 1) & ~self._draft.structure.link[columns]
        to_blame: Indices = columns[is_chosen & (raises == (self.levels[row] > self._ceiling[row]))]
        return to_blame


def _with_totals(structure: Structure) -> sparse.csr_array:
    """Turns a change in the other columns into the same change together with that in the totals."""
    program = structure.program
    defining = program.matrix[np.flatnonzero(structure.defining)]
    inverse = sparse.csr_array(defining @ sparse.diags_array((structure.link & ~program.integer).astype(float)))
    inverse.eliminate_zeros()
    inverse.data = 1 / inverse.data
    return sparse.csr_array(sparse.eye_array(program.width) - inverse.T @ defining)


def _by_column(matrix: sparse.csc_array, figures: NDArray[Any]) -> Vector:
    count = matrix.shape[1]
    return np.bincount(np.repeat(np.arange(count), np.diff(matrix.indptr)), figures, count).astype(float)
