"""From an item's demand to what its orders must cover."""

import math
from collections.abc import Sequence
from itertools import accumulate, pairwise

from ssoa.allocation.data.records import ROUNDING_NOISE, Item, Line, Requirement


def whole_demand(demand: Sequence[float], *, pooled: bool) -> list[float]:
    """Rounded up: each period's, or if `pooled` the running total, so that 0.25 a month is one unit in four months."""
    if not pooled:
        return [math.ceil(quantity - ROUNDING_NOISE) for quantity in demand]
    totals = [math.ceil(total - ROUNDING_NOISE) for total in accumulate(demand, initial=0.0)]
    return [after - before for before, after in pairwise(totals)]


def net_requirements(
    item: Item, periods: Sequence[str], demand: Sequence[float], lines: Sequence[Line], excused: bool
) -> tuple[Requirement, ...]:
    """Follows the fullest plan through the horizon, to find what even that leaves uncovered.

    A shortfall is unreachable, rather than a reason that no plan exists, as far as offers that come too late would
    have covered it, or wholly if `excused`.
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
        if not item.carried:
            fullest, excuse, excess = least, 0.0, 0.0
        excuse += math.inf if excused else late[when]
        spare = fullest + reach[when] - demand[when]
        shortfall = max(item.safety_stock - spare, 0.0)
        forgiven = min(shortfall, excuse)
        unreachable = min(forgiven, max(-spare, 0.0))
        closing = max(item.safety_stock - (forgiven - unreachable), least - demand[when])
        net = demand[when] + closing - least
        excess = max(excess + committed[when] - net, 0.0)
        requirements.append(
            Requirement(item, period, when, demand[when], closing, net, unreachable, shortfall - forgiven, excess)
        )
        # Safety stock that is missing is missed again next period, so only lost demand uses up the excuse.
        least, fullest, excuse = closing, max(spare, closing), excuse - unreachable
    return tuple(requirements)
