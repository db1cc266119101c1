"""From an item's demand to what its orders must cover."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import fields, replace
from itertools import accumulate, pairwise

from ssoa.allocation.data.records import ROUNDING_NOISE, Line, Requirement, StockPoint

Shortfalls = Mapping[tuple[str, str | None, str], tuple[float, float]]
"""For an item, site and period: the demand that is unreachable, and the least stock."""


def whole_demand(demand: Sequence[float], *, pooled: bool) -> list[float]:
    """Rounded up: each period's, or if `pooled` the running total, so that 0.25 a month is one unit in four months."""
    if not pooled:
        return [math.ceil(quantity - ROUNDING_NOISE) for quantity in demand]
    totals = [math.ceil(total - ROUNDING_NOISE) for total in accumulate(demand, initial=0.0)]
    return [after - before for before, after in pairwise(totals)]


def net_requirements(
    point: StockPoint,
    periods: Sequence[str],
    demand: Sequence[float],
    shipments: Sequence[Line],
    excused: bool,
    shortfalls: Shortfalls,
) -> tuple[Requirement, ...]:
    """Follows the fullest plan through the horizon, to find what even that leaves uncovered.

    The safety stock gives way first. Demand that is lost then is unreachable, rather than a reason that no plan
    exists, as far as offers that come too late would have covered it, or wholly if `excused`.
    """
    reach, late, committed = ([0.0] * len(periods) for _ in range(3))
    for line in shipments:
        reach[line.when] += line.most
        committed[line.when] += line.committed
        if line.sizes.bar and line.sizes.bar.too_late:
            late[line.when] += line.room(line.sizes) - line.committed
    item, requirements = point.item, []
    life, waits = item["shelf_life"] or math.inf, item.waits
    least = fullest = point.initial_stock
    excuse = excess = waiting = 0.0
    for when, period in enumerate(periods):
        excess *= item.keeps
        if not item.carried:
            fullest, excuse = least + excess, excuse if waits else 0.0
        excuse += math.inf if excused else late[when]
        spare = fullest - waiting + reach[when] - demand[when]
        waiting, gap = (max(-spare, 0.0), 0.0) if waits else (0.0, max(-spare, 0.0))
        conceded, most_stock = shortfalls.get((item.name, point.site, period), (0.0, math.inf))
        unreachable = max(min(gap, excuse), conceded)
        spoiled = max(point.initial_stock - sum(demand[: when + 1]), 0.0) if when + 1 == life else 0.0
        fresh = _still_good(reach, when, life)
        closing = min(max(min(point.safety_stock, spare, most_stock), least - demand[when] - spoiled, 0.0), fresh)
        net = demand[when] + closing - least + spoiled
        excess = min(max(excess + committed[when] - net, 0.0), _still_good(committed, when, life))
        least, fullest, excuse = closing, min(max(spare, closing), fresh), max(excuse - unreachable, 0.0)
        lacking = max(gap - unreachable, 0.0)
        requirements.append(
            Requirement(point, period, when, demand[when], closing, net, unreachable, excuse, lacking, excess, spoiled)
        )
    return _never_served(requirements, waiting, math.inf if excused else sum(late)) if waits else tuple(requirements)


def _still_good(deliveries: Sequence[float], when: int, life: float) -> float:
    """The most stock that can be left at the end of a period. The opening stock counts as delivered in the first."""
    return math.inf if when + 1 < life else sum(deliveries[when + 2 - int(life) : when + 1])


def _never_served(requirements: Sequence[Requirement], waiting: float, excuse: float) -> tuple[Requirement, ...]:
    """Demand is served in the order in which it comes, so what still waits at the end is the latest."""
    rest, spare_excuse = min(waiting, excuse), max(excuse - waiting, 0.0)
    settled: list[Requirement] = []
    for each in reversed(requirements):
        own = min(rest, each.demand)
        lacking = 0.0 if settled else max(waiting - excuse, 0.0)
        settled.append(replace(each, unreachable=max(own, each.unreachable), excusable=spare_excuse, lacking=lacking))
        rest -= own
    return tuple(reversed(settled))


def over_all_sites(by_site: Sequence[tuple[Requirement, ...]]) -> tuple[Requirement, ...]:
    """One item's requirements, summed in each period."""
    if len(by_site) == 1:
        return by_site[0]
    points = [own[0].point for own in by_site]
    stocks = sum(each.initial_stock for each in points), sum(each.safety_stock for each in points)
    everywhere, amounts = StockPoint(points[0].item, None, *stocks), [field.name for field in fields(Requirement)[3:]]
    return tuple(
        replace(parts[0], point=everywhere, **{name: sum(getattr(each, name) for each in parts) for name in amounts})
        for parts in zip(*by_site, strict=True)
    )
