"""Cost, and the objectives that add up a figure for each unit."""

import math
from collections.abc import Iterable, Iterator

from ssoa.allocation.data.value import demand_value, reference_prices
from ssoa.allocation.model.core import Expression, OrderModel, Term
from ssoa.objectives import OBJECTIVES


def add_objectives(model: OrderModel) -> None:
    """Cost, and every other objective that is traded or limited and has data. The first is the money to minimise."""
    paid = [*model.spend.values(), *model.costs.values()]
    parts: dict[str, Iterable[Expression]] = (
        {"evaluated_cost": [*paid, *model.steering.values()]} if model.steering else {}
    )
    parts["cost"] = paid
    for name in model.sourcing.measured[1:]:
        if name in (*model.settings.traded, *model.settings.limits):
            parts[name] = (
                _spend_score(model) if name == "spend_score" else model.per_unit(name, OBJECTIVES[name].maximized)
            )
    for name, own in parts.items():
        model.add_objective(name, model.total(own), OBJECTIVES[name].sign)


def _spend_score(model: OrderModel) -> Iterator[Expression]:
    """Σ reference price × score × q / the demand's value.

    A surplus is deducted at the item's best score, and a unit that is left unmet counts at the bottom of the scale.
    Where the plan counts on rush orders, that unit counts at the item's lowest score.
    """
    sourcing, prices = model.sourcing, reference_prices(model.sourcing)
    value = demand_value(sourcing, prices) or math.inf
    weight = {item: price / value for item, price in prices.items()}
    best = {
        item: max((line.offer.figures["spend_score"] for line in own), default=0)
        for item, own in sourcing.lines_of.items()
    }
    missing = {
        item: min((line.offer.figures["spend_score"] for line in own), default=0)
        if sourcing.settings.plans_to_rush
        else sourcing.scale.worst
        for item, own in sourcing.lines_of.items()
    }
    yield from (weight[line.item] * line.offer.figures["spend_score"] * q for line, q in model.quantity.items())
    yield from (
        -weight[each.item] * best[each.item] * (units - (0 if sourcing.carries_on(each) else each.forced_excess))
        for each, units in model.surplus.items()
    )
    yield from (
        weight[each.item] * missing[each.item] * (units - each.unreachable) for each, units in model.unmet.items()
    )


TERM = Term(add_objectives)
