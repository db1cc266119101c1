"""The weighted-sum method."""

import numpy as np

from ssoa.pareto.epsilon import AUGMENTATION
from ssoa.pareto.payoff import Ranges
from ssoa.pareto.search import Candidate, Goal
from ssoa.pareto.study import Study
from ssoa.solver import Vector


def weighted_sum(
    study: Study, weights: Vector, caps: Vector, ends: list[Candidate], share: float = 1.0
) -> Candidate | None:
    """The least weighted sum within the caps. An objective without weight still breaks ties."""
    reached = Ranges.of(ends)
    stake = float(weights @ reached.spans) or 1.0
    weights = np.where(weights > 0, weights, AUGMENTATION * stake * reached.per_span)
    # Objectives of opposite signs can sum to nothing, so the gap is a share of their sizes, not of their sum.
    least_sizes = np.abs(np.clip(0.0, reached.best, reached.worst))
    goal = Goal(weights, caps, absolute_gap=study.gap * float(weights @ least_sizes))
    found = study.solve(goal, share)
    return None if found.values is None else study.candidate(found.values, goal, found.bound, weights)
