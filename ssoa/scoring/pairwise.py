"""The arithmetic of a comparison matrix, in which cell (i, j) says how strongly i beats j, and NaN that nobody said."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ssoa.settings.scoring import PriorityMethod

Array = NDArray[np.float64]

SAATY_RANDOM_INDEX = (0.0, 0.0, 0.0, 0.58, 0.90, 1.12, 1.24, 1.32, 1.41, 1.45, 1.49)
"""By the number of elements."""
RECIPROCAL_SLACK = 0.05
"""Two decimals put a reciprocal up to 4% off (0.16 × 6, 0.13 × 8); the scale's closest steps differ by 11%."""
SNAP_SLACK = 0.025
"""0.17 and 0.14 surely mean 1/6 and 1/7. A value further off may be a measured ratio, and stays as it is."""
STRONGEST = 10_000
"""No judgement is stronger, and the number of a date that a spreadsheet made from `1/3` is."""


@dataclass(frozen=True)
class Consistency:
    ratio: float
    lambda_max: float
    random_index: float


def as_meant(value: float) -> float:
    """A judgement as it was meant: 0.33, 0.17 and 0.1666 are 1/3 and 1/6, rounded or cut short."""
    whole = round(1 / value)
    if not 2 <= whole <= 9 or abs(value * whole - 1) > SNAP_SLACK:
        return value
    decimals = next((count for count in range(2, 12) if round(value, count) == value), 12)
    return 1 / whole if abs(value - 1 / whole) < 10**-decimals else value


def contradictions(typed: Array) -> list[tuple[int, int]]:
    """The pairs i < j that are given both ways round, with values that are not each other's reciprocal."""
    return [(int(i), int(j)) for i, j in np.argwhere(np.triu(np.abs(typed * typed.T - 1) > RECIPROCAL_SLACK, 1))]


def reciprocal(typed: Array) -> Array:
    """The exactly reciprocal matrix. Of a pair given both ways the larger value is kept, as rounding hurt it less."""
    matrix = np.full_like(typed, np.nan)
    for i, j in np.argwhere(~np.isnan(typed)):
        if not typed[j, i] > typed[i, j]:
            matrix[i, j] = as_meant(float(typed[i, j]))
            matrix[j, i] = 1 / matrix[i, j]
    np.fill_diagonal(matrix, 1)
    return matrix


def combined(matrices: Sequence[Array]) -> Array:
    """Each cell's geometric mean over the experts who gave it."""
    logs = np.ma.masked_invalid(np.log(matrices))
    return np.asarray(np.exp(logs.mean(axis=0).filled(np.nan)))


def reachable(links: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """Cell (i, j) says whether a chain of links, perhaps an empty one, leads from j to i."""
    reach = links | np.eye(len(links), dtype=bool)
    while not np.array_equal(further := np.linalg.matrix_power(reach.astype(float), 2) > 0, reach):
        reach = further
    return reach


def islands(matrix: Array) -> list[list[int]]:
    """The groups of elements that chains of judgements connect, largest first."""
    groups = {tuple(np.flatnonzero(row).tolist()) for row in reachable(~np.isnan(matrix))}
    return sorted(map(list, groups), key=lambda group: (-len(group), group))


def completed(matrix: Array, method: PriorityMethod = "eigenvector") -> Array:
    """A connected matrix with its gaps filled so that λmax is least; for the geometric mean, by log least squares."""
    gaps = np.isnan(matrix)
    if not gaps.any():
        return matrix
    laplacian = np.diag((~gaps).sum(axis=1)) - ~gaps
    logs = np.linalg.solve(laplacian + 1.0, np.nansum(np.log(matrix), axis=1))  # the 1s fix the logs' sum at 0
    implied = np.exp(logs[:, None] - logs)
    residual = np.where(gaps, 1.0, matrix / implied)
    if method != "geometric_mean":
        residual = _with_least_eigenvalue(residual, gaps)
    return np.where(gaps, residual * implied, matrix)


def _with_least_eigenvalue(start: Array, gaps: NDArray[np.bool_]) -> Array:
    """λmax is convex in the logarithms of the free cells (Bozóki, Fülöp and Rónyai 2010)."""
    from scipy.optimize import minimize

    rows, columns = np.nonzero(np.triu(gaps))

    def filled(logs: Array) -> Array:
        matrix = start.copy()
        matrix[rows, columns], matrix[columns, rows] = np.exp(logs), np.exp(-logs)
        return matrix

    def eigenvalue_and_slope(logs: Array) -> tuple[float, Array]:
        matrix = filled(logs)
        (value, right), (_, left) = _principal(matrix), _principal(matrix.T)
        pull = np.outer(left, right) * matrix / (left @ right)
        return value, pull[rows, columns] - pull[columns, rows]

    # The minimum is flat: the default tolerances would leave the filled values wrong in their third digit.
    best = minimize(
        eigenvalue_and_slope, np.zeros(len(rows)), jac=True, method="L-BFGS-B", options={"ftol": 1e-15, "gtol": 1e-10}
    )
    return filled(best.x)


def priorities(matrix: Array, method: PriorityMethod = "eigenvector") -> Array:
    """The priorities of a complete matrix, summing to 1."""
    if method == "eigenvector":
        weights = _principal(matrix)[1]
    elif method == "geometric_mean":
        weights = _row_means(matrix)
    else:
        weights = (matrix / matrix.sum(axis=0)).mean(axis=1)
    return np.asarray(weights / weights.sum())


def _row_means(matrix: Array) -> Array:
    return np.asarray(np.exp(np.log(matrix).mean(axis=1)))


def _principal(matrix: Array) -> tuple[float, Array]:
    """λmax and its eigenvector. Dividing out the rows' geometric means keeps tiny priorities accurate."""
    scale = _row_means(matrix)
    values, vectors = np.linalg.eig(matrix * scale / scale[:, None])
    largest = np.argmax(values.real)
    vector = np.abs(vectors[:, largest].real) * scale
    return float(values[largest].real), vector / vector.sum()


def random_index(size: int, gaps: int = 0) -> float:
    """The mean consistency index of random matrices: Saaty's table, and past it Alonso and Lamata's fit.

    Filled gaps are as consistent as can be, so the index falls with each (nearly linearly: Ágoston and Csató 2022),
    to 0 where no judgement checks another.
    """
    if size < 3:
        return 0.0
    full = SAATY_RANDOM_INDEX[size] if size < len(SAATY_RANDOM_INDEX) else (1.7699 * size - 4.3513) / (size - 1)
    return full * (1 - 2 * gaps / ((size - 1) * (size - 2)))


def consistency(matrix: Array) -> Consistency:
    """Saaty's consistency ratio of a connected matrix."""
    size = len(matrix)
    lambda_max = _principal(completed(matrix))[0]
    index = random_index(size, int(np.isnan(matrix).sum()) // 2)
    # Rounding keeps a consistent matrix at exactly 0, so that it passes a limit of 0.
    excess = max(0.0, round(lambda_max - size, 10))
    return Consistency(excess / (size - 1) / index if index else 0.0, lambda_max, index)
