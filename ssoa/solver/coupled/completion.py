"""Turns a guess at the main quantities into a whole draft. A part whose guess breaks its own rows is placed afresh."""

from dataclasses import replace
from typing import NamedTuple

import numpy as np
from scipy import sparse

from ssoa.solver.coupled.draft import Draft, Give, State
from ssoa.solver.coupled.layout import NONE
from ssoa.solver.coupled.neighbourhoods import Neighbourhoods
from ssoa.solver.coupled.placement import place
from ssoa.solver.coupled.reduction import Reduction, reduced
from ssoa.solver.deadline import Deadline
from ssoa.solver.program import Indices, Mask, Vector
from ssoa.solver.request import Request
from ssoa.solver.solver import LEAN, Solver

# Completing only fills in what follows from the guess, so a row is broken only at this many times its penalty.
_LAST_RESORT = 100
_GAP = 2e-3
# A guess that fails for more than this share of the parts is no better than none.
_MOST_FAILING = 0.3


class _OpenPart(NamedTuple):
    rest: Reduction
    rows: Indices
    """Where the rows that are left are in the whole."""
    columns: Indices
    """Where the columns were before the reduction, but for those that break rows at a price."""

    def state(self, draft: Draft, found: Vector) -> State:
        values = draft.state.values.copy()
        values[self.columns] = self.rest.restore(found)[: len(self.columns)]
        return draft.state_at(values)


def complete(draft: Draft, around: Neighbourhoods, guess: Vector, deadline: Deadline) -> bool:
    """Solve for the values that are NaN in the guess. Whether the draft is then whole."""
    program, is_open, parts = draft.program, np.isnan(guess), np.arange(draft.structure.part_count)
    draft.state = draft.state_at(np.clip(np.nan_to_num(guess), program.lower, program.upper))
    if not _fill(draft, whole := _open_part(draft, is_open, parts), deadline):
        failing = _failing_parts(draft, whole, deadline)
        if not 0 < len(failing) <= _most_failing(draft):
            return False
        if not _fill(draft, _open_part(draft, is_open, np.setdiff1d(parts, failing)), deadline):
            return False
    if len(draft.unsettled) > _most_failing(draft):
        return False
    for part in draft.unsettled:
        if not deadline.passed:
            place(draft, around, np.array([part]), deadline)
    return draft.is_whole


def _most_failing(draft: Draft) -> float:
    return max(_MOST_FAILING * draft.structure.part_count, 1)


def _open_part(draft: Draft, is_open: Mask, parts: Indices) -> _OpenPart:
    structure = draft.structure
    columns = np.flatnonzero(is_open & (structure.link | np.isin(structure.part, parts)))
    give = Give(structure.elastic, _LAST_RESORT * draft.penalty)
    program, rows = draft.program_over(draft.state, columns, [give], parts)
    rest = reduced(program)
    return _OpenPart(rest, rows[rest.rows], columns)


def _fill(draft: Draft, open_part: _OpenPart, deadline: Deadline) -> bool:
    rest = open_part.rest
    request = Request(rest.program.costs[0], gap=_GAP, absolute_gap=_GAP * abs(draft.state.cost), deadline=deadline)
    if (found := Solver(rest.program, LEAN).solve(request).values) is None:
        return False
    draft.state = open_part.state(draft, found)
    return True


def _failing_parts(draft: Draft, open_part: _OpenPart, deadline: Deadline) -> Indices:
    """Those whose own rows the relaxation breaks, where it breaks as little as it can."""
    program, misses = open_part.rest.program, sparse.diags_array(draft.structure.step[open_part.rows])
    added = (0, 2 * program.height)
    eased = replace(
        program,
        matrix=sparse.hstack([program.matrix, misses, -misses], format="csr"),
        lower=np.pad(program.lower, added),
        upper=np.pad(program.upper, added, constant_values=np.inf),
        integer=np.zeros(program.width + added[1], dtype=bool),
    )
    cost = np.pad(np.zeros(program.width), added, constant_values=1)
    if (found := Solver(eased).solve(Request(cost, deadline=deadline)).values) is None:
        return np.zeros(0, dtype=np.intp)
    return np.setdiff1d(draft.structure.row_part[open_part.state(draft, found[: program.width]).broken], [NONE])
