"""From an item's demand to what its orders must cover."""

import math
from collections.abc import Mapping, Sequence
from itertools import accumulate, pairwise

from ssoa.allocation.data.records import ROUNDING_NOISE, Item, Line, Requirement

Shortfalls = Mapping[tuple[str, str], tuple[float, float]]
"""For an item and period: the demand that is unreachable, and the least stock."""


def whole_demand(demand: Sequence[float], *, pooled: bool) -> list[float]:
    """Rounded up: each period's, or if `pooled` the running total, so that 0.25 a month is one unit in four months."""
    if not pooled:
        return [math.ceil(quantity - ROUNDING_NOISE) for quantity in demand]
    totals = [math.ceil(total - ROUNDING_NOISE) for total in accumulate(demand, initial=0.0)]
    return [after - before for before, after in pairwise(totals)]


def net_requirements(
    item: Item,
    periods: Sequence[str],
    demand: Sequence[float],
    lines: Sequence[Line],
    excused: bool,
    shortfalls: Shortfalls,
) -> tuple[Requirement, ...]:
    """Follows the fullest plan through the horizon, to find what even that leaves uncovered.

    The safety stock gives way first. Demand that is lost then is unreachable, rather than a reason that no plan
    exists, as far as offers that come too late would have covered it, or wholly if `excused`.
    """
    reach, late, committed = ([0.0] * len(periods) for _ in range(3))
    for line in lines:
        reach[line.when] += line.most
        committed[line.when] += line.committed
        if line.sizes.bar and line.sizes.bar.too_late:
            late[line.when] += line.room(line.sizes) - line.committed
    requirements = []
    least = fullest = item.initial_stock
    excuse = excess = 0.0
    for when, period in enumerate(periods):
        excess *= item.keeps
        if not item.carried:
            fullest, excuse = least + excess, 0.0
        excuse += math.inf if excused else late[when]
        spare = fullest + reach[when] - demand[when]
        conceded, most_stock = shortfalls.get((item.name, period), (0.0, math.inf))
        unreachable = max(min(max(-spare, 0.0), excuse), conceded)
        closing = max(min(item.safety_stock, spare, most_stock), least - demand[when], 0.0)
        net = demand[when] + closing - least
        excess = max(excess + committed[when] - net, 0.0)
        least, fullest, excuse = closing, max(spare, closing), max(excuse - unreachable, 0.0)
        lacking = max(-spare - unreachable, 0.0)
        requirements.append(
            Requirement(item, period, when, demand[when], closing, net, unreachable, excuse, lacking, excess)
        )
    return tuple(requirements)
