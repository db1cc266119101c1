"""AHP, ANP and the best-worst method on plain arrays or frames of numbers, with their input checked."""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import get_args

import numpy as np
from numpy.typing import ArrayLike

from ssoa.errors import InputError
from ssoa.scoring import best_worst, pairwise, supermatrix
from ssoa.scoring.pairwise import STRONGEST, Array, Consistency
from ssoa.scoring.revision import Revision, best_worst_revision, pairwise_revision
from ssoa.settings.scoring import PriorityMethod, SinkRule


@dataclass(frozen=True)
class AhpResult:
    weights: Array
    matrix: Array
    """The judgements as used: experts combined, and gaps filled."""
    consistency: Consistency
    judged: Array
    """The same, with NaN in the gaps."""

    @cached_property
    def revision(self) -> Revision | None:
        """The one change that would lower the consistency ratio most, if any would."""
        return pairwise_revision(self.judged)


@dataclass(frozen=True)
class BwmResult:
    weights: Array
    xi: float
    input_ratio: float
    revision: Revision | None
    """The one change that would lower ξ most, if any would."""


@dataclass(frozen=True)
class AnpResult:
    weights: Array
    """The mean limit column of the nodes that nothing links to, such as a goal; without any, of all that link."""
    weighted: Array
    limit: Array


def ahp(*matrices: ArrayLike, priority: PriorityMethod = "eigenvector") -> AhpResult:
    """Priorities from one comparison matrix, or from one for each expert.

    Cell (i, j) says how strongly i beats j. One triangle is enough, and NaN or None is a judgement not made.
    """
    _require(priority in get_args(PriorityMethod), f"priority must be one of {get_args(PriorityMethod)}.")
    experts = [_comparison_matrix(matrix) for matrix in matrices]
    _require(len({len(matrix) for matrix in experts}) == 1, "Give one comparison matrix, or several of one size.")
    matrix = pairwise.combined(experts)
    groups = pairwise.islands(matrix)
    _require(len(groups) == 1, f"No judgement connects these groups of rows: {groups}. Compare one from each.")
    filled = pairwise.completed(matrix, priority)
    weights = pairwise.priorities(filled, priority)
    return AhpResult(weights, filled, pairwise.consistency(matrix), matrix)


def bwm(best_to_others: ArrayLike, others_to_worst: ArrayLike) -> BwmResult:
    """Weights from how strongly the best criterion beats each, and how strongly each beats the worst."""
    from_best, to_worst = _numbers(best_to_others), _numbers(others_to_worst)
    _require(from_best.ndim == 1 and from_best.shape == to_worst.shape, "Give two lists of the same length.")
    both = np.concatenate([from_best, to_worst])
    _require(((both >= 1) & (both <= STRONGEST)).all(), f"Best-worst judgements lie between 1 and {STRONGEST:,}.")
    candidates = [
        best_worst.Anchors(int(best), int(worst))
        for best in np.flatnonzero(from_best == 1)
        for worst in np.flatnonzero(to_worst == 1)
        if from_best[worst] == to_worst[best] and (best != worst or len(from_best) == 1)
    ]
    _require(
        candidates,
        "The best needs a 1 in the first list and the worst a 1 in the second, "
        "and both lists must give the same value for the best over the worst.",
    )
    anchors = max(candidates, key=lambda pair: float(from_best[pair.worst]))
    matrix = np.full((len(from_best), len(from_best)), np.nan)
    matrix[anchors.best, :], matrix[:, anchors.worst] = from_best, to_worst
    matrix = pairwise.reciprocal(matrix)
    weights, xi = best_worst.linear_weights(matrix, anchors)
    return BwmResult(weights, xi, best_worst.input_ratio(matrix, anchors), best_worst_revision(matrix, anchors))


def anp(
    unweighted: ArrayLike,
    clusters: Sequence[Hashable] | None = None,
    cluster_matrix: ArrayLike | None = None,
    *,
    sinks: SinkRule = "rescale",
) -> AnpResult:
    """The limit of a supermatrix whose column j holds the local priorities with respect to node j.

    `clusters` names each node's cluster. `cluster_matrix` has them in order of first appearance, and is equal weights
    if left out. Without `clusters`, the supermatrix is taken as already weighted.
    """
    _require(sinks in get_args(SinkRule), f"sinks must be one of {get_args(SinkRule)}.")
    matrix = _priority_matrix(unweighted, "supermatrix")
    labels: list[Hashable] = [None] * len(matrix) if clusters is None else list(clusters)
    _require(len(labels) == len(matrix), f"Name a cluster for each of the {len(matrix):,} nodes.")
    names = list(dict.fromkeys(labels))
    weights = np.ones((len(names), len(names)))
    if cluster_matrix is not None:
        weights = _priority_matrix(cluster_matrix, "cluster matrix")
        _require(len(weights) == len(names), f"The cluster matrix needs a row for each of {len(names):,} clusters.")
    cluster_of = np.array([names.index(label) for label in labels])
    for cluster in range(len(names)):
        matrix[cluster_of == cluster] = supermatrix.rescaled(matrix[cluster_of == cluster])
    weighted = supermatrix.weighted(matrix, cluster_of, weights)
    _require(weighted.any(), "The weighted supermatrix is all zeros: no node links to another.")
    limit = supermatrix.limit(weighted, sinks)
    return AnpResult(limit[:, supermatrix.starting_nodes(weighted)].mean(axis=1), weighted, limit)


def _comparison_matrix(given: ArrayLike) -> Array:
    matrix = _square(given, "comparison matrix")
    judged = matrix[~np.isnan(matrix)]
    _require(
        ((judged >= 1 / STRONGEST) & (judged <= STRONGEST)).all(),
        f"Judgements lie between 1/{STRONGEST:,} and {STRONGEST:,}. Use NaN or None for one that was not made.",
    )
    _require((np.nan_to_num(np.diag(matrix), nan=1) == 1).all(), "The diagonal of a comparison matrix must be 1.")
    clashes = pairwise.contradictions(matrix)
    _require(not clashes, f"These cells are not the reciprocals of their mirror cells: {clashes}.")
    return pairwise.reciprocal(matrix)


def _priority_matrix(given: ArrayLike, name: str) -> Array:
    matrix = _square(given, name)
    _require((np.isfinite(matrix) & (matrix >= 0)).all(), f"Each cell of the {name} must be a number, 0 or more.")
    return matrix


def _square(given: ArrayLike, name: str) -> Array:
    matrix = _numbers(given)
    is_square = matrix.ndim == 2 and matrix.shape[0] == matrix.shape[1] > 0
    _require(is_square, f"The {name} must be square, but its shape is {matrix.shape}.")
    return matrix


def _numbers(given: ArrayLike) -> Array:
    try:
        return np.asarray(given).astype(float)
    except (TypeError, ValueError) as error:
        raise InputError(f"Expected numbers, in rows of equal length: {error}") from error


def _require(condition: object, message: str) -> None:
    if not condition:
        raise InputError(message)
