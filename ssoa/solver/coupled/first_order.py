"""A rough solution of a large linear program, in a fraction of the time that the simplex method takes.

This is the primal-dual hybrid gradient method with reflection, Halpern's anchor and restarts. A step is two products
with the matrix. It converges quickly only if every column is counted in units of its typical size.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ssoa.solver.coupled.layout import by_row
from ssoa.solver.coupled.reduction import reduced
from ssoa.solver.deadline import Deadline
from ssoa.solver.program import Indices, Mask, Program, Vector

# After scaling, the matrix has a norm of 1 at most, and the method converges for any step below that.
_STEP = 0.998
_BETWEEN_CHECKS = 20
# It restarts once the error has fallen to the first share, or to the second and is rising again, or after the third
# share of all steps so far.
_SUFFICIENT, _NECESSARY, _OVERDUE = 0.2, 0.5, 0.36
# The balance starts at this share of the ratio of costs to limits, and stays between the next share and all of it.
_FIRST_BALANCE, _LEAST_BALANCE = 0.15, 0.003
# Rows that hold to this share of their largest term hold well enough to round by.
_NEARLY = 0.02


@dataclass(frozen=True, eq=False)
class Relaxation:
    """What is still open of a program's relaxation, with values that are nearly optimal and nearly feasible.

    They guide a search, and prove nothing by themselves.
    """

    program: Program
    """Its first objective is the one that counts."""
    size: Vector
    penalty: Vector
    """For each row, the price at which it may be broken."""
    rows: Indices
    columns: Indices
    """Where the rows and columns of `program` are in the whole."""
    values: Vector
    prices: Vector
    """Above zero where a row's lower bound holds the cost up, and below zero for its upper bound.

    These two are of the whole program.
    """
    balance: float | None = None
    """The ratio of the step in prices to that in values, which the method learns as it goes."""

    @classmethod
    def of(cls, program: Program, size: Vector, penalty: Vector) -> "Relaxation":
        rows, columns = np.arange(program.height), np.arange(program.width)
        values = np.clip(0.0, program.lower, program.upper)
        return cls(program, size, penalty, rows, columns, values, np.zeros(program.height))

    @property
    def gives_up_a_row(self) -> bool:
        """Whether it would sooner pay some row's penalty than keep it."""
        return bool((np.abs(self.prices) >= (1 - _NEARLY) * self.penalty).any())

    def fixing(self, fixed: Mask, values: Vector) -> "Relaxation":
        """With these of its open columns at these values, and without all that this settles."""
        lower, upper = (np.where(fixed, values, bounds) for bounds in (self.program.lower, self.program.upper))
        rest = reduced(replace(self.program, lower=lower, upper=upper), np.isinf(self.penalty[self.rows]))
        whole = self.values.copy()
        whole[self.columns] = rest.restore(self.values[self.columns][rest.columns])
        return replace(
            self, program=rest.program, rows=self.rows[rest.rows], columns=self.columns[rest.columns], values=whole
        )

    def advanced(self, least: int, most: int, deadline: Deadline, push: Vector | float = 0.0) -> "Relaxation":
        """After the least number of steps, and as many more as it takes for the rows to hold nearly.

        `push` is added to the costs of the open columns.
        """
        program, rows, columns = self.program, self.rows, self.columns
        matrix, row_scale, column_scale, largest = _scaled(program.matrix, self.size[columns])
        transposed = matrix.T.tocsr()
        # Single precision is ample for a guide, and halves the memory that each step has to read.
        cost, lower, upper, floor, ceiling, dearest, slack, x, y = (
            np.clip(each, -1e30, 1e30).astype(np.float32)
            for each in (
                (program.costs[0] + push) * column_scale,
                program.lower / column_scale,
                program.upper / column_scale,
                program.row_lower * row_scale,
                program.row_upper * row_scale,
                self.penalty[rows] / row_scale,
                _NEARLY * largest * row_scale,
                self.values[columns] / column_scale,
                self.prices[rows] / row_scale,
            )
        )
        natural, cheapest = _norm(cost) / _norm(np.clip(0, floor, ceiling)), -dearest
        balance = self.balance or _FIRST_BALANCE * natural
        anchor_x, anchor_y, next_x, next_y = x, y, x, y
        since, first_error, last_error, head_start = 0, 0.0, 0.0, 200 if self.balance else 0
        for step in range(1, most + 1):
            next_x = _within(x - _STEP / balance * (cost - transposed @ y), lower, upper)
            reflected = 2 * next_x - x
            level = matrix @ reflected - y / (_STEP * balance)
            next_y = _within(_STEP * balance * (_within(level, floor, ceiling) - level), cheapest, dearest)
            if not since or not step % _BETWEEN_CHECKS:
                moved, repriced = next_x - x, next_y - y
                if deadline.passed or (step >= least and (np.abs(repriced) <= slack * balance).all()):
                    break
                cross = 2 * _STEP * float((repriced * (matrix @ moved)).sum())
                error = max(balance * _norm(moved) ** 2 + _norm(repriced) ** 2 / balance + cross, 0.0) ** 0.5
                stalled, last_error = last_error < error < _NECESSARY * first_error, error
                if not since:
                    first_error = error
                elif stalled or error < _SUFFICIENT * first_error or since >= _OVERDUE * (step + head_start):
                    seen = min(max(_norm(next_y - anchor_y) / _norm(next_x - anchor_x), balance / 10), balance * 10)
                    balance = min(max((balance * seen) ** 0.5, _LEAST_BALANCE * natural), natural)
                    x, y, anchor_x, anchor_y, since = next_x, next_y, next_x, next_y, 0
                    continue
            since += 1
            pull = 1 / (since + 1)
            x, y = reflected + pull * (anchor_x - reflected), (1 - pull) * (2 * next_y - y) + pull * anchor_y
        values, prices = self.values.copy(), self.prices.copy()
        values[columns], prices[rows] = np.clip(next_x * column_scale, program.lower, program.upper), next_y * row_scale
        return replace(self, values=values, prices=prices, balance=balance)


def _scaled(matrix: sparse.csr_array, size: Vector) -> tuple[sparse.csr_array, Vector, Vector, Vector]:
    """Columns in their own sizes, rows in their largest terms, and then Pock and Chambolle's scaling."""
    counts = np.diff(matrix.indptr)
    terms = np.abs(matrix.data) * size[matrix.indices]
    largest = by_row(np.maximum, matrix, terms, 1.0)
    terms /= np.repeat(largest, counts)
    row_scale = 1 / (largest * np.sqrt(by_row(np.add, matrix, terms, 1.0)))
    sums = np.bincount(matrix.indices, terms, len(size))
    column_scale = size / np.sqrt(np.where(sums > 0, sums, 1.0))
    entries = matrix.data * np.repeat(row_scale, counts) * column_scale[matrix.indices]
    scaled = sparse.csr_array((entries.astype(np.float32), matrix.indices, matrix.indptr), matrix.shape)
    return scaled, row_scale, column_scale, largest


def _within(vector: NDArray[Any], least: NDArray[Any], most: NDArray[Any]) -> NDArray[Any]:
    """As `np.clip`, which is slower."""
    within: NDArray[Any] = np.minimum(np.maximum(vector, least), most)
    return within


def _norm(vector: NDArray[Any]) -> float:
    """Never zero, since it is divided by."""
    return float(np.sqrt(np.square(vector, dtype=float).sum())) or 1.0
