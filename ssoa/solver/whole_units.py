"""Rounds fractional quantities so that every row still holds.

At a vertex of the relaxation few quantities are fractional, and they fall into tiny groups that share no row: an
item's two or three suppliers in one period. Every nearby whole choice is tried for all groups of a size at once.
"""

import itertools
from dataclasses import replace

import numpy as np
from scipy import sparse

from ssoa.solver.blocks import components
from ssoa.solver.deadline import Deadline
from ssoa.solver.program import FEASIBILITY, Indices, Mask, Program, Vector
from ssoa.solver.request import Request
from ssoa.solver.solver import LEAN, Solver

# Steps from the whole number below, by the size of the group: a few hundred combinations at most. Where three
# quantities meet two tight rows, the nearest whole point can be several units away.
_STEPS = {1: range(2), 2: range(-1, 3), 3: range(-3, 5), 4: range(-1, 3), 5: range(2), 6: range(2)}
_REPAIR = {**LEAN, "mip_max_nodes": 200}
# Unconnected parts are solved together until they have about this many free columns.
_PART_SIZE = 150


def round_groups(program: Program, cost: Vector, values: Vector) -> tuple[Vector, Mask]:
    """The values with each group rounded in its cheapest feasible way, and the columns so settled.

    Rows over more quantities than the largest group are not heeded, so the caller checks the result.
    """
    nearest = np.round(values)
    fractional = program.integer & (np.abs(values - nearest) > FEASIBILITY)
    rounded = np.where(fractional, np.floor(values), np.where(program.integer, nearest, values)) + 0.0
    columns = np.flatnonzero(fractional)
    entries = program.matrix[:, columns]
    counts = np.diff(entries.indptr)
    rows = np.flatnonzero((counts > 0) & (counts <= max(_STEPS)))
    entries = entries[rows]
    row_groups, column_groups = components(entries)
    activity = (program.matrix @ rounded)[rows]
    room = np.array([program.row_lower[rows] - activity, program.row_upper[rows] - activity])
    sizes = np.bincount(column_groups)
    by_group = np.argsort(column_groups, kind="stable")
    places = np.empty(len(columns), dtype=np.intp)
    places[by_group] = np.arange(len(columns)) - (np.cumsum(sizes) - sizes)[column_groups[by_group]]
    settled = np.zeros(program.width, dtype=bool)
    for size in sorted(set(sizes.tolist()) & set(_STEPS)):
        members = columns[by_group[sizes[column_groups[by_group]] == size]].reshape(-1, size)
        own = np.flatnonzero(sizes[row_groups] == size)
        steps = np.array(list(itertools.product(_STEPS[size], repeat=size)), dtype=float)
        changes = (entries @ (places[:, None] == np.arange(size)).astype(float))[own] @ steps.T
        breaks = (changes < room[0, own, None] - FEASIBILITY) | (changes > room[1, own, None] + FEASIBILITY)
        barred = _any_by_group(breaks, np.searchsorted(np.flatnonzero(sizes == size), row_groups[own]), len(members))
        for column, step in zip(members.T, steps.T, strict=True):
            tried = rounded[column, None] + step
            barred |= (tried < program.lower[column, None]) | (tried > program.upper[column, None])
        rounded[members] += steps[np.argmin(np.where(barred, np.inf, cost[members] @ steps.T), axis=1)]
        settled[members[~barred.all(axis=1)]] = True
    return np.where(fractional & ~settled, values, rounded), settled


def solve_in_parts(program: Program, cost: Vector, absolute_gap: float, deadline: Deadline) -> Vector | None:
    """A quick try at a program with most integers fixed, which then falls apart: item by item, if there is stock.

    Branch and bound needs one lucky dive through all the parts at once, but finds each alone in a moment.
    """
    free = np.flatnonzero(program.lower < program.upper)
    values = np.where(program.lower < program.upper, 0.0, program.lower)
    used = program.matrix @ values
    rest = replace(program, row_lower=program.row_lower - used, row_upper=program.row_upper - used)
    limiting = np.isfinite(program.row_lower) | np.isfinite(program.row_upper)
    entries = program.matrix[:, free]
    rows = np.flatnonzero(limiting & (np.diff(entries.indptr) > 0))
    row_labels, column_labels = components(entries[rows])
    part_of = np.cumsum(np.bincount(column_labels)) // _PART_SIZE
    for part in np.unique(part_of):
        columns = free[part_of[column_labels] == part]
        solver = Solver(rest.part(rows[part_of[row_labels] == part], columns), _REPAIR)
        share = absolute_gap * len(columns) / len(free)
        found = solver.solve(Request(cost[columns], absolute_gap=share, deadline=deadline))
        if found.values is None:
            return None
        values[columns] = found.values
    return None if program.broken_rows(values).any() else values


def _any_by_group(flags: Mask, groups: Indices, count: int) -> Mask:
    membership = sparse.csc_array(
        (np.ones(len(groups), np.float32), groups, np.arange(len(groups) + 1)), (count, len(groups))
    )
    found: Mask = membership @ flags > 0
    return found
