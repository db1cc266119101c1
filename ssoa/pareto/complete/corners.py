"""The corners of a linear program's front, by the dual of Benson's method (Ehrgott, Löhne and Shao 2012).

Over the weights, the least weighted sum of the known points is a concave roof. If no solution gets below it at any
of its vertices, none does anywhere. With two objectives this is the classic search between neighbouring points.
"""

import numpy as np
from scipy.spatial import HalfspaceIntersection

from ssoa.pareto.payoff import Ranges
from ssoa.pareto.search import Candidate, Goal
from ssoa.pareto.study import Study
from ssoa.progress import report_progress
from ssoa.solver import Vector

# A corner that stands out by less than this share of the objectives' ranges is within the solver's tolerance.
_FLAT = 1e-8


def corners(study: Study, ends: list[Candidate]) -> list[Candidate]:
    ranges, traded = Ranges.of(ends), study.traded
    origin = ranges.best[:traded]
    units = np.where(ranges.spans > 0, ranges.spans, np.maximum(np.abs(ranges.best), 1.0))[:traded]
    found = list(ends)
    places = np.array([(end.outcome[:traded] - origin) / units for end in ends])
    tried: set[bytes] = set()
    while True:
        vertices, supporting = _roof(places)
        untried = {key: weights for weights in vertices if (key := (weights.round(11) + 0.0).tobytes()) not in tried}
        if not untried or study.cut_short:
            return [found[index] for index in supporting]
        tried.update(untried)
        for weights in sorted(untried.values(), key=tuple):
            report_progress("Finding the corners of the trade-off", len(found))
            goal = Goal(np.pad(weights / units, (0, len(study.names) - traded)), study.limits)
            solution = study.solve(goal)
            if solution.status != "optimal" or solution.values is None:
                break
            corner = study.candidate(solution.values, goal, solution.bound, goal.weights)
            place = (corner.outcome[:traded] - origin) / units
            if place @ weights < (places @ weights).min() - _FLAT:
                found.append(corner)
                places = np.vstack([places, place])


def _roof(places: Vector) -> tuple[Vector, list[int]]:
    """The weights at the roof's vertices, and the points that form a face of it.

    Coordinates are every weight but the last, and the height. Each row below says `row @ (coordinates, 1) <= 0`.
    """
    count, size = places.shape
    floor = places.min() - 2
    under_points = np.column_stack([places[:, -1:] - places[:, :-1], np.ones(count), -places[:, -1]])
    not_negative = -np.eye(size - 1, size + 1)
    sum_to_one = np.append(np.ones(size - 1), [0, -1])
    above_floor = np.append(np.zeros(size - 1), [-1, floor])
    inside = np.append(np.full(size - 1, 1 / size), floor + 1)
    shape = HalfspaceIntersection(np.vstack([under_points, not_negative, sum_to_one, above_floor]), inside)
    leading = shape.intersections[shape.intersections[:, -1] > floor + 1, :-1]
    weights = np.column_stack([leading, 1 - leading.sum(axis=1)])
    faces = {int(face) for meeting in shape.dual_facets for face in meeting if face < count}
    return np.where(weights > 1e-13, weights, 0.0), sorted(faces)
