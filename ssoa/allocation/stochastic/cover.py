"""The second stage of one item in every scenario at once: the cheapest way to cover what deliveries leave open.

It is a linear program, but one that a greedy rule solves. Charge each source of units its price plus holding to the
end of the horizon; then using sources from the cheapest up is optimal, and the periods that are still short before
each next source give the dual prices.
"""

from dataclasses import dataclass
from itertools import accumulate

import numpy as np
from numpy.typing import NDArray

from ssoa.allocation.futures import Flags, Floats

# A shortfall below this is the rounding error of a running total.
_NOTHING = 1e-9


@dataclass(frozen=True, eq=False)
class Sources:
    """Where further units can come from. Going short is one: a source of the period's demand at the shortage cost."""

    when: NDArray[np.intp]
    price: Floats
    room: Floats
    """Source × scenario."""


@dataclass(frozen=True, eq=False)
class Cover:
    used: Floats
    """Source × scenario."""
    stock: Floats
    """Period × scenario: what is left at the end."""
    cost: Floats
    """Period × scenario: the sources used, and holding."""
    delivery_value: Floats
    """Period × scenario: what one more unit delivered saves."""
    room_value: Floats
    """Source × scenario: what one more unit of room saves."""


def cheapest_cover(shortfall: Floats, sources: Sources, holding_cost: float, *, carried: bool) -> Cover:
    """`shortfall` is demand less deliveries, period × scenario. The sources must be enough to cover it."""
    periods = np.arange(len(shortfall))
    holding = holding_cost * (len(periods) - periods if carried else np.ones(len(periods)))
    charge = sources.price + holding[sources.when]
    # Among equals the later source goes first, so that nothing is bought before it is needed.
    order = np.lexsort((-sources.when, charge))
    room, when = sources.room[order], sources.when[order]
    left = [_left_after_each(shortfall[period], room, when == period) for period in periods]
    uncovered, helps = _with_stock(left) if carried else _without_stock(left)
    steps = np.diff(charge[order], prepend=0)
    worth = np.array([steps @ still_short[:-1] for still_short in helps])
    used = np.empty_like(sources.room)
    used[order] = uncovered[:-1] - uncovered[1:]
    room_value = np.maximum(worth[sources.when] - charge[:, None], 0)
    in_period = (sources.when == periods[:, None]).astype(float)
    spare = in_period @ used - shortfall
    stock = np.maximum(np.cumsum(spare, axis=0) if carried else spare, 0)
    cost = (in_period * sources.price) @ used + holding_cost * stock
    return Cover(used, stock, cost, worth - holding[:, None], room_value)


def _left_after_each(shortfall: Floats, room: Floats, in_period: Flags) -> Floats:
    """A period's shortfall once the first 0, 1, 2, ... sources are used up: (sources + 1) × scenario."""
    left = np.vstack([shortfall, shortfall - np.cumsum(room[in_period], axis=0)])
    return np.asarray(left[np.concatenate([[0], np.cumsum(in_period)])])


def _without_stock(left: list[Floats]) -> tuple[Floats, list[Flags]]:
    """What is uncovered in all, and for each period whether one more unit then would lessen it."""
    return np.sum([np.maximum(each, 0) for each in left], axis=0), [each > _NOTHING for each in left]


def _with_stock(left: list[Floats]) -> tuple[Floats, list[Flags]]:
    """What is uncovered is the largest running shortfall, and a unit helps unless that was reached before it came."""
    largest = list(accumulate(accumulate(left), np.maximum, initial=np.zeros_like(left[0])))
    nearly = largest[-1] - _NOTHING
    return largest[-1], [before < nearly for before in largest[:-1]]
