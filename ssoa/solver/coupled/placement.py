"""Turns a relaxed solution into a whole one, part by part and the heaviest first.

The parts that are still to come keep their relaxed values, and so their room. A part may take some of that room for
little more than its price, and the relaxation then finds them other room.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from ssoa.solver.coupled.dive import in_doubt
from ssoa.solver.coupled.draft import Draft, Give
from ssoa.solver.coupled.first_order import Relaxation
from ssoa.solver.coupled.layout import NONE, Structure
from ssoa.solver.coupled.neighbourhoods import Neighbourhoods
from ssoa.solver.deadline import Deadline
from ssoa.solver.program import Indices, Program, Vector

_BATCHES = 6
_STEPS = 100, 300
# Parts are solved together until they have this many switches in doubt, or this many columns.
_DOUBTS, _COLUMNS = 12, 3000
_GAP, _NODES = 0.005, 1
# The share of their room that the parts to come can be asked to give up, and the share of the penalty that it costs.
_YIELDED, _NUISANCE = 0.5, 0.04
# Beyond that, a row is broken only at this many times its penalty.
_FIRM = 5
# Whole parts never pack as tightly as relaxed ones. So the first are to leave room in each spanning row: a typical
# step, but no more than this share of its load. The last may take it all.
_MARGIN = 0.2


def place_parts(draft: Draft, around: Neighbourhoods, root: Relaxation, dived: Relaxation, deadline: Deadline) -> bool:
    """Whether every part now keeps its own rows with whole numbers, and every link is whole too."""
    structure, relaxation, kin = draft.structure, dived, _kin(draft.structure)
    waiting = np.append(np.ones(structure.part_count, dtype=bool), False)
    soft = structure.elastic & ~structure.counting
    batches = np.array_split(np.argsort(-structure.weight, kind="stable"), min(_BATCHES, structure.part_count))
    load = structure.entries @ (np.abs(dived.values) * ~structure.link)
    program, margins = draft.program, np.minimum(structure.step, _MARGIN * load) * soft
    for index, batch in enumerate(batches):
        draft.program = _narrowed(program, margin := margins * (1 - (index + 1) / len(batches)))
        fixed = np.where(structure.link, structure.switch, ~waiting[structure.part])
        values = draft.state.values if index else dived.values
        again = replace(
            root,
            program=_narrowed(root.program, margin[root.rows]),
            values=values,
            prices=relaxation.prices,
            balance=relaxation.balance,
        )
        relaxation = again.fixing(fixed[root.columns], values[root.columns]).advanced(*_STEPS, deadline)
        draft.state = draft.state_at(relaxation.values)
        price = np.minimum(np.abs(relaxation.prices) + _NUISANCE * draft.penalty, draft.penalty)
        for parts in _bundles(draft, batch, kin):
            if deadline.passed:
                return False
            waiting[parts] = False
            room = structure.entries @ (np.abs(relaxation.values) * waiting[structure.part])
            place(draft, around, parts, deadline, [Give(soft, price, _YIELDED * room + margin)])
    # Totals and the like are now worked out exactly, also those that no part has touched.
    others = structure.links[~structure.switch[structure.links]]
    if len(others):
        draft.revise(others, [Give(structure.elastic, draft.penalty)], _GAP, _NODES, deadline, afresh=True)
    for part in draft.unsettled:
        place(draft, around, np.array([part]), deadline)
    return draft.is_whole


def _narrowed(program: Program, margin: Vector) -> Program:
    margin = np.minimum(margin, (program.row_upper - program.row_lower) / 2)
    return replace(program, row_lower=program.row_lower + margin, row_upper=program.row_upper - margin)


def place(draft: Draft, around: Neighbourhoods, parts: Indices, deadline: Deadline, gives: Sequence[Give] = ()) -> None:
    """Solve these parts afresh. They turn on a link that a count has no room for only if they must."""
    structure = draft.structure
    for rows in (structure.elastic & ~structure.counting, structure.elastic)[: 1 if len(parts) > 1 else 2]:
        columns = around.with_links(draft, structure.columns_of(parts), rows)
        if draft.revise(columns, [*gives, Give(rows, _FIRM * draft.penalty)], _GAP, _NODES, deadline, afresh=True).kept:
            return
    halves = np.array_split(parts, 2) if len(parts) > 1 and not deadline.passed else []
    for half in halves:
        place(draft, around, half, deadline, gives)


def _bundles(draft: Draft, parts: Indices, kin: Indices) -> Iterator[Indices]:
    """A part that the links have left no way to meet its own rows is alone, since it would fail any bundle."""
    structure, state = draft.structure, draft.state
    starved = np.isin(parts, structure.row_part[state.broken[state.misses > structure.step[state.broken] / 2]])
    doubts = structure.by_part(structure.switch & in_doubt(state.values))
    shares = doubts / _DOUBTS + structure.widths / _COLUMNS
    rest = parts[~starved]
    if shares[parts].mean() < 1 / 2:
        rest = rest[np.argsort(kin[rest], kind="stable")]
    yield from parts[starved, None]
    yield from filter(len, np.split(rest, np.flatnonzero(np.diff(np.cumsum(shares[rest]).astype(int))) + 1))


def _kin(structure: Structure) -> Indices:
    """For each part a spanning row that it is in. Parts with the same one are likely to share their links too."""
    rows = np.flatnonzero((structure.row_part == NONE) & ~structure.elastic & ~structure.counting)
    entries, kin = structure.entries[rows].tocoo(), np.zeros(structure.part_count + 1, dtype=np.intp)
    kin[structure.part[entries.col]] = entries.row
    return kin
