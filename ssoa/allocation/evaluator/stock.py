"""The one step by which stock moves from a period to the next."""

import numpy as np
from numpy.typing import ArrayLike, NDArray

Units = NDArray[np.float64]


def stock_step(
    opening: ArrayLike, delivered: ArrayLike, demand: ArrayLike, reserved: ArrayLike = 0
) -> tuple[Units, Units]:
    """What is left, and the demand that goes unmet. Demand is served from all that is there but what is `reserved`."""
    held = np.add(opening, delivered, dtype=float)
    served = np.clip(held - np.asarray(reserved), 0, np.asarray(demand))
    return held - served, np.asarray(demand) - served
