"""What the demand is worth at reference prices. That weighs the scores, whatever is paid and whatever the unit."""

from collections.abc import Mapping

from ssoa.allocation.data.records import Item
from ssoa.allocation.data.sourcing import Sourcing


def reference_prices(sourcing: Sourcing) -> dict[Item, float]:
    """Each item's lowest price among the offers that could be taken; without one, among all."""
    bans = (scope for scope in sourcing.scopes if scope.rule.most == 0 and scope.rule.penalty is None)
    banned = {line.order for scope in bans if not scope.rule.site for line in scope.lines}
    prices = {}
    for item, lines in sourcing.lines_of.items():
        priced = [line for line in lines if line.offer.price > 0]
        unbarred = (line for line in priced if line.sizes.bar is None)
        eligible = [line for line in unbarred if line not in banned and line.room(line.sizes) > 0]
        prices[item] = min((line.offer.price for line in eligible or priced), default=0.0)
    return prices


def demand_value(sourcing: Sourcing, prices: Mapping[Item, float]) -> float:
    return sum(prices[item] * units for item, units in to_buy(sourcing).items())


def to_buy(sourcing: Sourcing) -> dict[Item, float]:
    """What can and must be bought, with the surplus that committed orders bring anyway."""
    return {
        item: sum(
            each.net - each.unreachable + (0 if sourcing.carries_on(each) else each.forced_excess) for each in own
        )
        for item, own in sourcing.requirements.items()
    }
