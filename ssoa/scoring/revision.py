"""The one judgement whose change lowers inconsistency most, and the value to change it to."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from math import isclose, log

import numpy as np

from ssoa.scoring.best_worst import Anchors, detours, linear_weights
from ssoa.scoring.pairwise import Array, completed, consistency, islands, priorities

SCALE = np.array([1 / step for step in range(9, 1, -1)] + list(range(1, 10)))
MOST_TRIED = 10
"""Only the judgements that stray most are tried: all of a 5 × 5 matrix, and few enough for a large one."""

Change = tuple[int, int, float]


@dataclass(frozen=True)
class Revision:
    """Changing how strongly `element` beats `other` from `value` to `suggested` leaves this consistency `ratio`."""

    element: int
    other: int
    value: float
    suggested: float
    ratio: float


def pairwise_revision(matrix: Array) -> Revision | None:
    return _best(matrix, _pairwise_changes(matrix), lambda changed: consistency(changed).ratio)


def best_worst_revision(matrix: Array, anchors: Anchors) -> Revision | None:
    return _best(matrix, _best_worst_changes(matrix, anchors), lambda changed: linear_weights(changed, anchors)[1])


def _pairwise_changes(matrix: Array) -> Iterator[Change]:
    weights = priorities(completed(matrix))
    stray = np.abs(np.log(matrix * weights / weights[:, None]))
    judged = [(int(i), int(j)) for i, j in np.argwhere(np.triu(~np.isnan(matrix), 1))]
    for i, j in sorted(judged, key=lambda pair: -stray[pair])[:MOST_TRIED]:
        without = _changed(matrix, (i, j, np.nan))
        if len(islands(without)) == 1:
            yield from ((i, j, step) for step in _steps_around(completed(without)[i, j]))


def _best_worst_changes(matrix: Array, anchors: Anchors) -> Iterator[Change]:
    best, worst = anchors.best, anchors.worst
    yield from ((best, worst, float(step)) for step in SCALE[SCALE >= 1])
    between = [int(j) for j in np.argsort(-detours(matrix, anchors), kind="stable") if j not in (best, worst)]
    for j in between[:MOST_TRIED]:
        yield from ((best, j, step) for step in _steps_around(matrix[best, worst] / matrix[j, worst]) if step >= 1)
        yield from ((j, worst, step) for step in _steps_around(matrix[best, worst] / matrix[best, j]) if step >= 1)
        yield from ((best, j, 1.0), (j, worst, 1.0))


def _steps_around(value: float) -> list[float]:
    """The scale's steps on either side of a value. λmax is convex in a judgement's logarithm, so one is best."""
    above = int(np.searchsorted(SCALE, value))
    return [float(step) for step in SCALE[max(above - 1, 0) : above + 1]]


def _best(matrix: Array, changes: Iterable[Change], ratio_of: Callable[[Array], float]) -> Revision | None:
    before = ratio_of(matrix)
    tried = [Revision(i, j, float(matrix[i, j]), to, ratio_of(_changed(matrix, (i, j, to)))) for i, j, to in changes]
    better = [revision for revision in tried if revision.ratio < before and not isclose(revision.ratio, before)]
    # In a 3 × 3 matrix several changes mend equally well, but for rounding; the smallest asks least of the expert.
    return min(better, key=lambda one: (round(one.ratio, 9), abs(log(one.suggested / one.value))), default=None)


def _changed(matrix: Array, change: Change) -> Array:
    i, j, value = change
    changed = matrix.copy()
    changed[i, j], changed[j, i] = value, 1 / value
    return changed
