"""Sets the links' switches a few at a time, as the relaxation suggests."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ssoa.solver.coupled.covers import Covers
from ssoa.solver.coupled.first_order import Relaxation
from ssoa.solver.coupled.layout import NONE, Structure
from ssoa.solver.deadline import Deadline
from ssoa.solver.program import Indices, Mask, Vector

# A switch this near to on or off is taken to be so.
_CLEAR = 0.03
# Each round takes up this share of the switches that are in doubt, and at least the next share of those that ever were.
_SHARE, _LEAST_SHARE = 0.25, 0.08
_STEPS = 100, 300
# A push costs this share of all that the link could let through. A link that stays above the second figure resists it.
_PUSH, _RESISTS = 0.05, 0.06


def dive(
    structure: Structure, relaxation: Relaxation, worth: float, deadline: Deadline, noise: Vector, unwanted: Mask
) -> Relaxation:
    """With every link on or off. `worth` is the cost of a typical column, and `noise` upsets the links' order.

    A link may be needed although the relaxation makes do with a quarter of it. So it is not turned off at once, but
    pushed down by a high cost. If it stays up all the same, it is spared. The `unwanted` are pushed first.
    """
    group, links, covers = _groups(structure), structure.link & structure.switch, Covers(structure, relaxation.values)
    push, pushed, spared = _PUSH * worth * structure.reach, unwanted & links, np.zeros_like(links)
    is_upper, is_lower = (np.isin(np.arange(len(links)), each) for each in (covers.upper, covers.lower))
    fewest = max(int(_LEAST_SHARE * in_doubt(relaxation.values[links]).sum()), 1)
    if pushed.any():
        relaxation = relaxation.advanced(*_STEPS, deadline, (push * pushed)[relaxation.columns])
    while not deadline.passed and (waiting := links[columns := relaxation.columns]).any():
        values, groups = relaxation.values[columns], group[columns]
        # Choices below the panel would otherwise add up to more suppliers than it has room for.
        if (waiting & in_doubt(values) & is_upper[columns]).any():
            waiting &= is_upper[columns] | ~is_lower[columns]
        doubtful, is_counted = waiting & in_doubt(values), groups != NONE
        spared[columns] |= pushed[columns] & (values > _RESISTS)
        # One that is off stays open while its group is in doubt, as it may yet be needed.
        off = (pushed & ~spared)[columns] | (waiting & ~doubtful & (values < 0.5) & ~np.isin(groups, groups[doubtful]))
        untried = doubtful & ~off & ~spared[columns]
        rank = np.where(is_counted, values, np.minimum(values, 1 - values)) + noise[columns]
        # Turning on a link that is counted, or one that implies it, shuts out others unheard. So that comes last.
        is_free = is_counted | ~_may_imply(structure, columns[doubtful & is_counted])[columns]
        chosen = _first_of_each(untried & (is_free | (values <= 0.5)), rank, groups, fewest)
        needed = doubtful & is_free & spared[columns] & ~(is_counted & np.isin(groups, groups[untried]))
        on = (waiting & ~doubtful & (values > 0.5)) | _first_of_each(needed, -values, groups, fewest)
        on |= chosen & ~is_counted & (values > 0.5)
        fixed = np.flatnonzero(on | off)
        fixed = fixed[np.argsort(np.minimum(values, 1 - values)[fixed], kind="stable")]
        pushed[columns], setting = chosen & ~on, np.zeros(len(columns))
        setting[fixed] = covers.settle(columns[fixed], on[fixed])
        relaxation = relaxation.fixing(on | off, setting)
        forced = np.setdiff1d(columns[links[columns] & ~on & ~off], relaxation.columns)
        covers.settle(forced, relaxation.values[forced] > 0.5)
        relaxation = relaxation.advanced(*_STEPS, deadline, (push * pushed)[relaxation.columns])
    return relaxation


def with_headroom(structure: Structure, relaxation: Relaxation, share: float) -> Relaxation:
    """As if the parts took this share more of each limit that spans them. A dive then leaves room to spare."""
    matrix, rows = relaxation.program.matrix, relaxation.rows
    is_limit = (structure.elastic & ~structure.counting)[rows] & np.isinf(relaxation.program.row_lower)
    grows = np.repeat(is_limit, np.diff(matrix.indptr)) & (matrix.data > 0)
    larger = sparse.csr_array((matrix.data * (1 + share * grows), matrix.indices, matrix.indptr), matrix.shape)
    return replace(relaxation, program=replace(relaxation.program, matrix=larger))


def in_doubt(switches: Vector) -> Mask:
    return np.abs(switches - 0.5) < 0.5 - _CLEAR


def _may_imply(structure: Structure, links: Indices) -> Mask:
    """A link for one period says in a row what it implies. One for all periods may do so by way of its parts."""
    found: Mask = (structure.layout.period == NONE) & bool(len(links))
    found[structure.links] |= structure.implied @ np.isin(structure.links, links) > 0
    return found


def _first_of_each(among: Mask, rank: Vector, group: Indices, fewest: int) -> Mask:
    """A share of each group, and at least one. Of those in no group, at least the `fewest`."""
    order = np.flatnonzero(among)
    order = order[np.lexsort((rank[order], group[order]))]
    groups, first, which, counts = np.unique(group[order], return_index=True, return_inverse=True, return_counts=True)
    taken = np.maximum((_SHARE * counts).astype(int), np.where(groups == NONE, fewest, 1))
    chosen = np.zeros_like(among)
    chosen[order[np.arange(len(order)) - first[which] < taken[which]]] = True
    return chosen


def _groups(structure: Structure) -> Indices:
    """For each link, a row in which it is counted with others."""
    counted, group = structure.program.matrix[structure.link_counts].tocoo(), np.full(structure.program.width, NONE)
    group[counted.col] = counted.row
    return group
