"""A proved bound from rough prices: the rows that tie parts together are priced, and each part is solved exactly."""

import math

import numpy as np
from scipy import sparse

from ssoa.solver.coupled.first_order import Relaxation
from ssoa.solver.coupled.layout import NONE, part_of_rows
from ssoa.solver.deadline import Deadline
from ssoa.solver.program import Indices, Mask, Program, Vector
from ssoa.solver.request import Request
from ssoa.solver.solver import Solver

# A solve has a fixed cost, so parts are put together until they have this many columns.
_COLUMNS = 2000
_NOISE = 1e-12


def lagrangian_bound(relaxation: Relaxation, part: Indices, deadline: Deadline) -> float:
    """Of the cost of the open columns. It holds whatever the prices, and is the nearer the better they are."""
    program, part = relaxation.program, part[relaxation.columns]
    link, cost = part == NONE, program.costs[0]
    row_part = np.where(abs(program.matrix) @ link > 0, NONE, part_of_rows(program.matrix, part))
    prices = relaxation.prices[relaxation.rows] * (row_part == NONE)
    prices = np.where(np.isfinite(np.where(prices > 0, program.row_lower, program.row_upper)), prices, 0.0)
    prices = _without_windfalls(program, prices, link & np.isinf(program.upper))
    left = cost - program.matrix.T @ prices
    left[np.abs(left) <= _NOISE * (abs(program.matrix).T @ np.abs(prices))] = 0.0
    bound = least_sum(prices, program.row_lower, program.row_upper)
    bound += least_sum(left[link], program.lower[link], program.upper[link])
    bundle_of = np.append(np.cumsum(np.bincount(part[~link])) // _COLUMNS, NONE)
    row_bundles, column_bundles, relaxed = bundle_of[row_part], bundle_of[part], program.relaxed()
    for bundle in np.unique(column_bundles[~link]):
        columns = np.flatnonzero(column_bundles == bundle)
        solver = Solver(relaxed.part(np.flatnonzero(row_bundles == bundle), columns))
        found = solver.solve(Request(left[columns], deadline=deadline))
        if found.status != "optimal":
            return -math.inf
        bound += found.bound
    return bound


def _without_windfalls(program: Program, prices: Vector, endless: Mask) -> Vector:
    """A link with no upper bound, such as a total, must not be left with a cost below zero, however slightly."""
    columns = np.flatnonzero(endless)
    entries, prices = sparse.csc_array(program.matrix[:, columns]), prices.copy()
    defines = program.row_lower == program.row_upper
    own = [
        (entries.indices[start:end], entries.data[start:end])
        for start, end in zip(entries.indptr, entries.indptr[1:], strict=False)
    ]
    for cost, (rows, sizes) in sorted(
        zip(program.costs[0][columns], own, strict=True), key=lambda each: defines[each[1][0]].any()
    ):
        paid = float(prices[rows] @ sizes)
        if defines[rows].any():
            at = np.argmax(defines[rows])
            prices[rows[at]] += (cost - paid) / sizes[at]
        elif paid > cost >= 0:
            prices[rows] *= cost / paid
    return prices


def least_sum(factors: Vector, lower: Vector, upper: Vector) -> float:
    used = factors != 0
    return float((factors[used] * np.where(factors > 0, lower, upper)[used]).sum())
