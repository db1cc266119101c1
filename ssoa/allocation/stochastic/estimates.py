"""Figures from independent draws, with confidence limits by the delta method."""

from dataclasses import dataclass
from statistics import NormalDist

import numpy as np

from ssoa.allocation.futures import Floats, tail_weights

_STANDARD_ERRORS_TO_95_PERCENT = NormalDist().inv_cdf(0.975)


@dataclass(frozen=True, eq=False)
class Estimate:
    value: float
    influence: Floats
    """Each draw's pull on the value. Their spread gives the standard error."""

    @property
    def limits(self) -> tuple[float, float]:
        margin = _STANDARD_ERRORS_TO_95_PERCENT * float(self.influence.std(ddof=1)) / len(self.influence) ** 0.5
        return self.value - margin, self.value + margin

    def __sub__(self, other: "Estimate") -> "Estimate":
        """Both must come from the same draws, so that the luck that they share cancels out."""
        return Estimate(self.value - other.value, self.influence - other.influence)


def mean_of(values: Floats) -> Estimate:
    return Estimate(float(values.mean()), values)


def cvar_of(costs: Floats, level: float) -> Estimate:
    weights = tail_weights(costs, level)
    # The dearest draw outside the tail, so that a tail of one draw still shows a spread.
    threshold = costs[weights == 0].max(initial=costs.min())
    return Estimate(float(weights @ costs), np.maximum(costs - threshold, 0) / (1 - level))


def ratio_of(parts: Floats, wholes: Floats) -> Estimate:
    """Σ parts / Σ wholes, and 1 if there is nothing to be a part of."""
    if not wholes.any():
        return Estimate(1.0, wholes)
    ratio = float(parts.sum() / wholes.sum())
    return Estimate(ratio, (parts - ratio * wholes) / wholes.mean())
