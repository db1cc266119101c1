"""The one step by which stock moves from a period to the next, and what expires or waits on the way."""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike, NDArray

Units = NDArray[np.float64]

# Less than this is the rounding error of a running total.
_NOTHING = 1e-9


def stock_step(
    opening: ArrayLike, delivered: ArrayLike, demand: ArrayLike, reserved: ArrayLike = 0
) -> tuple[Units, Units]:
    """What is left, and the demand that goes unmet. Demand is served from all that is there but what is `reserved`."""
    held = np.add(opening, delivered, dtype=float)
    served = np.clip(held - np.asarray(reserved), 0, np.asarray(demand))
    return held - served, np.asarray(demand) - served


def still_good(delivered: Units, life: Units) -> Units:
    """For each row and period, the most that can be left at its end: the deliveries that can still serve the next.

    The oldest units are used first. The opening stock counts as delivered in the first period.
    """
    good = np.full(delivered.shape, np.inf)
    for periods in np.unique(life[life <= delivered.shape[1]]).astype(int).tolist():
        rows = life.ravel() == periods
        windows = sliding_window_view(delivered[rows], periods, axis=1)
        good[rows, periods - 1 :] = windows[:, :, 1:].sum(axis=2)
    return good


def latest_demand(demand: Units, units: Units) -> Units:
    """Each row's last `units` of demand, by period."""
    later = demand[:, ::-1].cumsum(axis=1)[:, ::-1] - demand
    return np.asarray(np.clip(units[:, None] - later, 0, demand))


def given_up_first(demand: Units, waiting: Units, room: Units, holding_cost: float, backorder_cost: float) -> Units:
    """Which periods' demand goes unmet, where not all that waits is served in the end.

    Giving up a unit shortens the wait from then on, or leaves a unit in stock, for which there must be `room`.
    The cheapest period is taken again and again, which is optimal since the cost is convex.
    """
    lost, waiting, room = np.zeros_like(demand), waiting.copy(), room.copy()
    while waiting[-1] > _NOTHING:
        waits = waiting > _NOTHING
        cost = np.where(waits, -backorder_cost, holding_cost)[::-1].cumsum()[::-1]
        size = np.minimum(demand - lost, np.minimum.accumulate(np.where(waits, waiting, room)[::-1])[::-1])
        if not (possible := np.flatnonzero(size > _NOTHING)[::-1]).size:
            break
        when = possible[cost[possible].argmin()]
        lost[when] += size[when]
        waiting[when:] -= size[when] * waits[when:]
        room[when:] -= size[when] * ~waits[when:]
    return lost
