"""Lower prices for a larger total of one offer over the horizon."""

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import accumulate, pairwise

from ssoa.allocation.data.records import ROUNDING_NOISE, Line, Place, grouped
from ssoa.allocation.model.breaks import forgone, just_below, steps, with_breaks
from ssoa.allocation.model.ceilings import Cause, Ceilings
from ssoa.allocation.model.core import Expression, OrderModel, Term
from ssoa.allocation.model.spending import last_chances, most_units, topped_up


@dataclass(frozen=True, eq=False)
class Tier:
    """A range of an offer's total, with each line's price in it."""

    place: Place
    start: float
    end: float
    prices: Mapping[Line, float]

    def on(self, line: Line) -> Place:
        return self.place._replace(period=line.period)


Offers = Mapping[Place, Sequence[Tier]]
Units = Mapping[Place, Expression]


def add_volume_breaks(model: OrderModel) -> None:
    """Each line's quantity is split among the tiers, and each part is paid for at its tier's price."""
    incremental = with_breaks(model.sourcing, model.quantity, "horizon")
    lines = grouped(incremental, lambda line: Place(None, line.supplier.name, line.item.name))
    tiers = {offer: list(_tiers(model, offer, own)) for offer, own in lines.items()}
    bounds = {t.on(line): (0, model.ceiling[line]) for own in tiers.values() for t in own for line in t.prices}
    units = model.variables("volume_quantity", bounds)
    parts = {line: tiers[offer] for offer, own in lines.items() for line in own}
    rows = {line: sum(units[tier.on(line)] for tier in own) == model.quantity[line] for line, own in parts.items()}
    model.require("volumes_add_up", rows)
    model.spend |= {line: sum(tier.prices[line] * units[tier.on(line)] for tier in own) for line, own in parts.items()}
    _choose_one(model, {offer: own for offer, own in tiers.items() if not incremental[lines[offer][0]]}, units)
    _fill_in_turn(model, {offer: own for offer, own in tiers.items() if incremental[lines[offer][0]]}, units)
    for own in lines.values():
        for line, before in zip(own, accumulate((each.kept for each in own), initial=0.0), strict=False):
            if line.kept and incremental[line]:
                model.spend[line] = model.spend[line] + forgone(line, before)


def _tiers(model: OrderModel, offer: Place, lines: Sequence[Line]) -> Iterator[Tier]:
    most = sum(model.ceiling[line] for line in lines)
    for alike in zip(*(steps(line.offer) for line in lines), strict=True):
        start, end, _ = alike[0]
        if start <= most + ROUNDING_NOISE:
            prices = {line: price for line, (_, _, price) in zip(lines, alike, strict=True)}
            yield Tier(offer._replace(detail=f"from_{start:.12g}"), start, end, prices)


def _choose_one(model: OrderModel, offers: Offers, units: Units) -> None:
    """All units are in the tier that the total reaches."""
    chosen = model.switches("volume_tier", (tier for own in offers.values() for tier in own))
    model.require("one_volume_tier", {offer: sum(chosen[tier] for tier in own) == 1 for offer, own in offers.items()})
    rows = {t.on(line): units[t.on(line)] <= model.ceiling[line] * chosen[t] for t in chosen for line in t.prices}
    model.require("only_in_volume_tier", rows)
    least, most = {}, {}
    for tier, switch in chosen.items():
        lines = list(tier.prices)
        for line in (line for line in lines if line.kept):  # these units keep their price
            model.spend[line] = model.spend[line] + line.kept * (line.offer.price - tier.prices[line]) * switch
        total = sum(units[tier.on(line)] for line in lines)
        last = just_below(tier.end, lines[0].whole_units, sum(line.committed for line in lines))
        least[tier] = total >= tier.start * switch
        most[tier] = total <= (most_units(model, lines, switch) if last == math.inf else last * switch)
    model.require("volume_from", least)
    model.require("volume_up_to", most)


def _fill_in_turn(model: OrderModel, offers: Offers, units: Units) -> None:
    """A tier is open in a period only if the deliveries up to then have filled the one below."""
    pairs = [pair for own in offers.values() for pair in pairwise(own)]
    is_open = model.switches("volume_tier_open", (tier.on(line) for _, tier in pairs for line in tier.prices))
    filled, within, own_part = {}, {}, {}
    for below, tier in pairs:
        lines = list(tier.prices)
        for count, line in enumerate(lines, 1):
            key, switch = tier.on(line), is_open[tier.on(line)]
            under, so_far = (sum(units[each.on(earlier)] for earlier in lines[:count]) for each in (below, tier))
            end = most_units(model, lines[:count], switch) if tier.end == math.inf else tier.end * switch
            filled[key] = under >= (below.end - below.start) * switch
            within[key] = so_far <= end - tier.start * switch
            own_part[key] = units[key] <= model.ceiling[line] * switch
    firsts = (own[0] for own in offers.values() if len(own) > 1)
    within |= {tier.place: sum(units[tier.on(line)] for line in tier.prices) <= tier.end for tier in firsts}
    model.require("tier_below_is_full", filled)
    model.require("within_volume_tier", within)
    model.require("only_in_open_tier", own_part)


def _to_reach_a_break(ceilings: Ceilings) -> Iterator[tuple[Line, float]]:
    incremental = with_breaks(ceilings.sourcing, ceilings.sourcing.lines, "horizon")
    for line in last_chances(ceilings, (line for line in incremental if not incremental[line])):
        yield line, topped_up(ceilings, line, line.offer.breaks[-1][0])


TERM = Term(add_volume_breaks, columns=("price_breaks.per",), overbuying={Cause.TOTAL: _to_reach_a_break})
