"""A mixed-integer linear program as plain arrays."""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

Vector = NDArray[np.float64]
Indices = NDArray[np.intp]
Mask = NDArray[np.bool_]

# A row may miss by the solver's own tolerance, plus the rounding error of adding up its terms.
FEASIBILITY = 1e-6
ROUNDING = 1e-11


@dataclass(frozen=True, eq=False)
class Program:
    """Minimise each row of `costs @ x + offsets`, with `row_lower <= matrix @ x <= row_upper` and x within bounds."""

    matrix: sparse.csr_array
    row_lower: Vector
    row_upper: Vector
    lower: Vector
    upper: Vector
    integer: Mask
    costs: Vector
    offsets: Vector

    @property
    def width(self) -> int:
        return len(self.lower)

    @property
    def height(self) -> int:
        return len(self.row_lower)

    @property
    def continuous(self) -> Mask:
        """The columns that are neither integers nor fixed."""
        return ~self.integer & (self.lower < self.upper)

    def evaluate(self, values: Vector) -> Vector:
        return self.costs @ values + self.offsets

    def broken_rows(self, values: Vector) -> Mask:
        activity = self.matrix @ values
        excess = np.maximum(self.row_lower - activity, activity - self.row_upper)
        broken: Mask = excess > FEASIBILITY
        if broken.any():
            broken &= excess > FEASIBILITY + ROUNDING * (abs(self.matrix) @ np.abs(values))
        return broken

    def relaxed(self) -> "Program":
        return replace(self, integer=np.zeros(self.width, dtype=bool))

    def with_rows(self, rows: sparse.csr_array, lower: Vector, upper: Vector) -> "Program":
        return replace(
            self,
            matrix=sparse.vstack([self.matrix, rows], format="csr"),
            row_lower=np.concatenate([self.row_lower, lower]),
            row_upper=np.concatenate([self.row_upper, upper]),
        )

    def with_column(self, entries: Vector, lower: float, upper: float, *, integer: bool = False) -> "Program":
        """With one more column, which costs nothing."""
        return replace(
            self,
            matrix=sparse.hstack([self.matrix, sparse.csr_array(entries[:, None])], format="csr"),
            lower=np.append(self.lower, lower),
            upper=np.append(self.upper, upper),
            integer=np.append(self.integer, integer),
            costs=np.pad(self.costs, ((0, 0), (0, 1))),
        )

    def part(self, rows: Indices, columns: Indices) -> "Program":
        """The given rows over the given columns, without the objectives' constants."""
        return Program(
            self.matrix[rows][:, columns],
            self.row_lower[rows],
            self.row_upper[rows],
            self.lower[columns],
            self.upper[columns],
            self.integer[columns],
            self.costs[:, columns],
            np.zeros_like(self.offsets),
        )

    def locks(self) -> tuple[sparse.csr_array, sparse.csr_array]:
        """For each row and column: can raising the column break the row, and can lowering it?"""
        rising, falling = self.matrix > 0, self.matrix < 0
        capped, floored = np.isfinite(self.row_upper)[:, None], np.isfinite(self.row_lower)[:, None]
        up, down = rising * capped + falling * floored, rising * floored + falling * capped
        return sparse.csr_array(up, dtype=float), sparse.csr_array(down, dtype=float)
