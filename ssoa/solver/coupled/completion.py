"""Turns a guess at the main quantities into a whole draft. A part whose guess breaks its own rows is placed afresh."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ssoa.solver.coupled.draft import Draft, Give
from ssoa.solver.coupled.layout import NONE
from ssoa.solver.coupled.neighbourhoods import Neighbourhoods
from ssoa.solver.coupled.placement import place
from ssoa.solver.coupled.reduction import Reduction, reduced
from ssoa.solver.deadline import Deadline
from ssoa.solver.program import Indices, Vector
from ssoa.solver.request import Request
from ssoa.solver.solver import LEAN, Solver

# Completing only fills in what follows from the guess, so a row is broken only at this many times its penalty.
_LAST_RESORT = 100
_GAP = 2e-3
# A guess that fails for more than this share of the parts, and for more than so many, is no better than none.
_MOST_FAILING, _A_FEW = 0.3, 1


def complete(draft: Draft, around: Neighbourhoods, guess: Vector, deadline: Deadline) -> bool:
    """Solve for the values that are NaN in the guess. Whether the draft is then whole."""
    structure, program, columns = draft.structure, draft.program, np.flatnonzero(np.isnan(guess))
    draft.state = draft.state_at(np.clip(np.nan_to_num(guess), program.lower, program.upper))
    if not _fill(draft, columns, deadline):
        failing = _failing_parts(draft, columns, deadline)
        if not 0 < len(failing) <= max(_MOST_FAILING * structure.part_count, _A_FEW):
            return False
        if not _fill(draft, columns[~np.isin(structure.part[columns], failing)], deadline):
            return False
    for part in draft.unsettled:
        if not deadline.passed:
            place(draft, around, np.array([part]), deadline)
    return draft.is_whole


def _open_part(draft: Draft, columns: Indices) -> tuple[Reduction, Indices]:
    """With the rows of the whole that its rows stand for."""
    give = Give(draft.structure.elastic, _LAST_RESORT * draft.penalty)
    program, rows = draft.program_over(draft.state, columns, [give])
    rest = reduced(program)
    return rest, rows[rest.rows]


def _fill(draft: Draft, columns: Indices, deadline: Deadline) -> bool:
    rest, values = _open_part(draft, columns)[0], draft.state.values.copy()
    request = Request(rest.program.costs[0], gap=_GAP, absolute_gap=_GAP * abs(draft.state.cost), deadline=deadline)
    if (found := Solver(rest.program, LEAN).solve(request).values) is None:
        return False
    values[columns] = rest.restore(found)[: len(columns)]
    draft.state = draft.state_at(values)
    return True


def _failing_parts(draft: Draft, columns: Indices, deadline: Deadline) -> Indices:
    """Those whose own rows the relaxation breaks, where it breaks as little as it can."""
    (rest, rows), values = _open_part(draft, columns), draft.state.values.copy()
    program, misses = rest.program, sparse.diags_array(draft.structure.step[rows])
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
    values[columns] = rest.restore(found[: program.width])[: len(columns)]
    return np.setdiff1d(draft.structure.row_part[draft.state_at(values).broken], [NONE])
