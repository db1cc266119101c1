"""Newer observations count more (Kellner, Lienland and Utz 2019, eq. 2)."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ssoa.periods import in_order


def recency_weights(periods: Sequence[str]) -> NDArray[np.float64]:
    """A weight for each entry, summing to 1: the t-th oldest distinct period counts t times as much as the oldest."""
    place = {period: t for t, period in enumerate(in_order(periods), start=1)}
    weights = np.array([place[period] for period in periods], dtype=float)
    return weights / weights.sum() if len(periods) else weights
