"""Solves a binary program with few rows by listing every solution that its reduced costs leave in the running.

For any row prices y of the right signs, with r = cost - y @ matrix, every solution costs at least a floor plus the
sum of |r| over the columns in which it differs from the cheapest corner under r. With the relaxation's prices, few
sets of such flips stay under a good solution's cost, and NumPy lists them long before branch and bound has started.
"""

import math
from dataclasses import dataclass

import numpy as np

from ssoa.solver.program import FEASIBILITY, Mask, Program, Vector
from ssoa.solver.solver import Solution, Solver

# How many sets of flips are kept. The short list finds a good solution, whose cost then prunes the long one.
_LIST_LENGTHS = (1_000, 100_000)
_MOST_ROWS, _MOST_COLUMNS = 16, 1_000


def can_enumerate(program: Program) -> bool:
    span = program.upper - program.lower
    binary = (span == 0) | (program.integer & (span == 1))
    return bool(binary.all()) and program.height <= _MOST_ROWS and 0 < program.width <= _MOST_COLUMNS


def enumerate_near_relaxation(program: Program, cost: Vector, start: Vector | None = None) -> Solution:
    """Minimise a `cost` of whole numbers. The status is `time_limit` if the list grew too long to prove anything."""
    relaxation = Solver(program.relaxed(), {"presolve": "off"})
    if (relaxed := relaxation.minimize(cost)).status == "infeasible":
        return relaxed
    flips = _Flips.at(program, cost, relaxation.row_prices())
    best, objective = start, math.inf if start is None else float(cost @ start)
    for length in _LIST_LENGTHS:
        # Costs are whole, so half a unit keeps every better solution in, whatever the rounding error.
        found, unlisted = flips.cheapest_under(objective - 0.5, length)
        if found is not None:
            best, objective = found, float(cost @ found)
        if unlisted >= objective - 0.5:
            return Solution("infeasible" if best is None else "optimal", best, objective, objective)
        if best is None:
            break
    return Solution("time_limit", best, objective, relaxed.bound)


@dataclass(frozen=True, eq=False)
class _Flips:
    corner: Vector
    directions: Vector
    penalties: Vector
    floor: float
    rows: Vector
    """Every limit as `rows @ x <= limits`, and last the cost, which has no limit yet."""
    limits: Vector

    @classmethod
    def at(cls, program: Program, cost: Vector, prices: Vector) -> "_Flips":
        matrix = program.matrix.toarray()
        limits = np.concatenate([program.row_upper, -program.row_lower])
        finite = np.isfinite(limits)
        rows, limits = np.vstack([matrix, -matrix])[finite], limits[finite]
        limits = limits + FEASIBILITY
        prices = np.maximum(np.concatenate([-prices, prices]), 0)[finite]
        reduced = cost + prices @ rows
        corner = np.where(reduced >= 0, program.lower, program.upper)
        directions = program.lower + program.upper - 2 * corner
        floor = float(reduced @ corner - prices @ limits)
        return cls(corner, directions, np.abs(reduced), floor, np.vstack([rows, cost]), limits)

    def cheapest_under(self, ceiling: float, length: int) -> tuple[Vector | None, float]:
        """The cheapest solution listed, and the least that one could cost which did not fit on the list."""
        columns = np.flatnonzero((self.directions != 0) & (self.floor + self.penalties <= ceiling))
        columns = columns[np.argsort(-self.penalties[columns], kind="stable")]
        # A list has a column for each set of flips: by how much it exceeds each limit, and last its bound on the cost.
        changes = np.vstack([(self.rows * self.directions)[:, columns], self.penalties[columns]])
        excess = self.rows @ self.corner - np.append(self.limits, 0)
        listed = np.append(excess, self.floor)[:, None]
        relief = np.cumsum(np.pad(np.minimum(changes, 0), ((0, 0), (0, 1)))[:, ::-1], axis=1)[:, ::-1]
        allowed = np.append(np.zeros(len(self.limits)), [ceiling, ceiling])[:, None] - relief
        listed, unlisted, trail = listed[:, _within(listed, allowed[:, 0])], math.inf, []
        for change, most in zip(changes.T, allowed.T[1:], strict=True):
            count = listed.shape[1]
            listed = np.hstack([listed, listed + change[:, None]])
            kept = np.flatnonzero(_within(listed, most))
            if len(kept) > length:
                ranked = kept[np.argpartition(listed[-1, kept], length)]
                kept, unlisted = np.sort(ranked[:length]), min(unlisted, float(listed[-1, ranked[length]]))
            listed = listed.take(kept, axis=1)
            trail.append((count, kept))
        if not listed.size:
            return None, unlisted
        values, place = self.corner.copy(), int(np.argmin(listed[-2]))
        for column, (count, kept) in zip(columns[::-1], trail[::-1], strict=True):
            flipped, place = divmod(int(kept[place]), count)
            values[column] += flipped * self.directions[column]
        return values, unlisted


def _within(listed: Vector, most: Vector) -> Mask:
    return np.asarray((listed <= most[:, None]).all(axis=0))
