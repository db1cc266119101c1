"""What the units cost, with price breaks."""

import math
from collections.abc import Iterator
from dataclasses import dataclass

from ssoa.allocation.model.order_model import OrderModel
from ssoa.allocation.model.sourcing import ROUNDING_NOISE, Line

# An all-units price jumps at a break, so a fractional order must stay this far below one to keep the price before it.
_BELOW_BREAK = 1e-3


@dataclass(frozen=True, eq=False)
class Tier:
    """A range of quantities over which a line's spend is `base + price × q`."""

    line: Line
    least: float
    most: float
    price: float
    base: float


def add_prices(model: OrderModel) -> None:
    """One tier is chosen for each line that is used. This is the convex hull of the line's cost, fixed cost and all."""
    tiers = {line: list(_tiers(model, line)) for line in model.quantity if line.offer.breaks}
    every = [tier for own in tiers.values() for tier in own]
    chosen = model.switches("tier_chosen", every)
    units = model.variables("tier_quantity", {tier: (0, tier.most) for tier in every})
    model.require("tier_from", {tier: units[tier] >= tier.least * chosen[tier] for tier in every if tier.least})
    model.require("tier_up_to", {tier: units[tier] <= tier.most * chosen[tier] for tier in every})
    model.require(
        "one_tier", {line: sum(chosen[tier] for tier in own) == model.line_used[line] for line, own in tiers.items()}
    )
    model.require(
        "tiers_add_up", {line: sum(units[tier] for tier in own) == model.quantity[line] for line, own in tiers.items()}
    )
    model.spend = {line: line.offer.price * quantity for line, quantity in model.quantity.items()}
    for line, own in tiers.items():
        model.spend[line] = sum(tier.base * chosen[tier] + tier.price * units[tier] for tier in own)
    model.charge("purchase", model.spend.values())


def _tiers(model: OrderModel, line: Line) -> Iterator[Tier]:
    steps = sorted(({0.0: line.offer.price} | dict(line.offer.breaks)).items())
    ends = [*(start for start, _ in steps[1:]), math.inf]
    incremental = model.settings.discounts == "incremental"
    smallest = 0.0 if model.explaining else max(line.min_order, line.committed)
    spent = 0.0
    for (start, price), end in zip(steps, ends, strict=True):
        last = end if incremental else _just_below(end, line, model.settings.whole_units)
        least, most = max(start, smallest), min(last, model.ceiling[line])
        if least <= most + ROUNDING_NOISE:
            yield Tier(line, least, most, price, spent - price * start if incremental else 0.0)
        spent += price * (end - start)


def _just_below(end: float, line: Line, whole_units: bool) -> float:
    if end == math.inf:
        return end
    if whole_units:
        return math.ceil(end - ROUNDING_NOISE) - 1
    return max(end - _BELOW_BREAK, line.committed if line.committed < end else 0.0)
