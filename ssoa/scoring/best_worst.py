"""The linear model of the best-worst method (Rezaei 2016), on a comparison matrix with gaps."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ssoa.scoring.pairwise import Array


@dataclass(frozen=True)
class Anchors:
    """The places of the best and the worst element."""

    best: int
    worst: int

    def cells(self, size: int) -> NDArray[np.bool_]:
        """The judgements that the method uses: the best's row and the worst's column."""
        used = np.zeros((size, size), dtype=bool)
        used[self.best, :] = used[:, self.worst] = True
        np.fill_diagonal(used, False)
        return used

    def unused(self, matrix: Array) -> list[tuple[int, int]]:
        """The pairs i < j that are judged, though neither is the best or the worst."""
        used = self.cells(len(matrix))
        return [(int(i), int(j)) for i, j in np.argwhere(np.triu(~np.isnan(matrix) & ~used & ~used.T, 1))]


def anchors_of(matrix: Array) -> Anchors | None:
    """The element that equals or beats all others and the one that all equal or beat; of ties, those furthest apart."""
    beats = matrix >= 1
    pairs = [
        Anchors(int(best), int(worst))
        for best in np.flatnonzero(beats.all(axis=1))
        for worst in np.flatnonzero(beats.all(axis=0))
        if best != worst or len(matrix) == 1
    ]
    return max(pairs, key=lambda pair: float(matrix[pair.best, pair.worst]), default=None)


def linear_weights(matrix: Array, anchors: Anchors) -> tuple[Array, float]:
    """The weights that make ξ, the largest |w[i] − a[i, j] × w[j]| over the judgements used, least; and that ξ."""
    from scipy.optimize import linprog

    size = len(matrix)
    rows, columns = np.nonzero(anchors.cells(size))
    deviations = np.eye(size)[rows] - matrix[rows, columns][:, None] * np.eye(size)[columns]
    within_xi = np.column_stack([np.vstack([deviations, -deviations]), -np.ones(2 * len(rows))])
    is_xi = np.eye(size + 1)[size]
    solved = linprog(is_xi, A_ub=within_xi, b_ub=np.zeros(len(within_xi)), A_eq=[1 - is_xi], b_eq=[1])
    solution = np.asarray(solved.x)
    # Rounding keeps consistent judgements at exactly 0, so that they pass a limit of 0.
    return solution[:size], abs(round(float(solution[size]), 12))


def input_ratio(matrix: Array, anchors: Anchors) -> float:
    """The input-based consistency ratio (Liang, Brunelli and Rezaei 2020)."""
    span = matrix[anchors.best, anchors.worst]
    return float(detours(matrix, anchors).max() / (span**2 - span)) if span > 1 else 0.0


def detours(matrix: Array, anchors: Anchors) -> Array:
    """For each element, how far best-over-it × it-over-worst is from best-over-worst."""
    return np.asarray(np.abs(matrix[anchors.best] * matrix[:, anchors.worst] - matrix[anchors.best, anchors.worst]))
