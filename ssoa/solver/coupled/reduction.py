"""Takes out of a program what fixing some of its columns has settled."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ssoa.solver.program import FEASIBILITY, Indices, Mask, Program, Vector

# Stands in for infinity, which times zero is no number.
_FAR = 1e30
# A fixed switch settles a chain of others, one link a round.
_MOST_ROUNDS = 10


@dataclass(frozen=True, eq=False)
class Reduction:
    program: Program
    rows: Indices
    columns: Indices
    """Where its rows and columns were."""
    settled: Vector
    """The values of the columns that were taken out, and zero for the others."""

    def restore(self, values: Vector) -> Vector:
        whole = self.settled.copy()
        whole[self.columns] = values
        return whole


def reduced(program: Program, firm: Mask | bool = True) -> Reduction:
    """For its first objective. Only `firm` rows force columns.

    A row that can no longer hold is dropped, so the caller checks what comes of it.
    """
    matrix, cost = program.matrix, program.costs[0]
    rising, falling = (
        sparse.csr_array((np.maximum(sign * matrix.data, 0), matrix.indices, matrix.indptr), matrix.shape)
        for sign in (1, -1)
    )
    rising_by_column, falling_by_column = rising.T, falling.T
    lower, upper = np.maximum(program.lower, -_FAR), np.minimum(program.upper, _FAR)
    ceiling, floor = program.row_upper, program.row_lower
    for _ in range(_MOST_ROUNDS):
        least, most = rising @ lower - falling @ upper, rising @ upper - falling @ lower
        capped, floored = most > ceiling + FEASIBILITY / 10, least < floor - FEASIBILITY / 10
        at_least, at_most = firm & (least >= ceiling - FEASIBILITY / 10), firm & (most <= floor + FEASIBILITY / 10)
        # A row with no room left forces its columns. A column that no row holds back goes where it is cheapest.
        down = rising_by_column @ at_least + falling_by_column @ at_most > 0
        up = rising_by_column @ at_most + falling_by_column @ at_least > 0
        down |= (cost >= 0) & (lower > -_FAR) & (rising_by_column @ floored + falling_by_column @ capped == 0)
        up |= (cost <= 0) & (upper < _FAR) & (rising_by_column @ capped + falling_by_column @ floored == 0)
        if not ((down | up) & (lower < upper)).any():
            break
        lower = np.where(up & ~down, upper, lower)
        upper = np.where(down, lower, upper)
    free = lower < upper
    settled = np.where(free, 0.0, lower)
    used = matrix @ settled
    rows, columns = np.flatnonzero((capped | floored) & (rising @ free + falling @ free > 0)), np.flatnonzero(free)
    rest = replace(program, row_lower=floor - used, row_upper=ceiling - used)
    return Reduction(rest.part(rows, columns), rows, columns, settled)
