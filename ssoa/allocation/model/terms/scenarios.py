"""Planning for scenarios: variables for the second stage's cost, which cuts then hold up."""

import math
from collections.abc import Iterator, Mapping
from functools import partial

from ssoa.allocation.data.records import Line, Place, StockPoint
from ssoa.allocation.futures import Flags
from ssoa.allocation.model.ceilings import Cause, Ceilings
from ssoa.allocation.model.core import AnyKey, Expression, OrderModel, Term
from ssoa.allocation.stochastic.cuts import ItemVariables, Separator, Tail
from ssoa.allocation.stochastic.recourse import ItemRecourse, spare_shares


def add_second_stage(model: OrderModel) -> None:
    """cost = first stage + (1 − w) × mean + w × CVaR of (rush + holding + shortage − refunds).

    The balance at mean demand stays, for the safety stock, the storage and the objectives other than cost.
    """
    sourcing, futures = model.sourcing, model.sourcing.scenarios
    if futures is None or model.explaining:
        return
    prices = _rush_prices(model)
    shares = spare_shares(prices)
    totals = _sums(model, "total_order", {each: model.delivered(each) for each in sourcing.every_requirement})
    by_period = model.lines_by_supplier_period
    limited = dict.fromkeys(line.supplier_period for line in shares)
    loads = _sums(
        model, "supplier_load", {key: [model.quantity[line] for line in by_period.get(key, ())] for key in limited}
    )
    parts = {
        point: [point.place] if point.keeps_leftovers else [each.place for each in own]
        for point, own in sourcing.requirements_at.items()
    }
    expected = model.variables("expected_recourse", {part: (0, None) for own in parts.values() for part in own})
    failing = {line: ~futures.delivers(line.supplier.name, line.when) for line in model.spend}
    failing = {line: fails for line, fails in failing.items() if fails.any()}
    refund = model.total(float(fails.mean()) * model.spend[line] for line, fails in failing.items())
    model.charge("recourse", [(1 - model.settings.cvar.weight) * (model.total(expected.values()) - refund)])
    by_scenario, tail = _add_tail(model, futures.count, failing) if model.settings.cvar.weight else ({}, None)
    items = [
        ItemVariables(
            ItemRecourse(point, lines, futures, prices, shares),
            [totals[each] for each in sourcing.requirements_at[point]],
            [model.shipped.get(line) for line in lines],
            [loads.get(line.supplier_period) for line in lines],
            [model.quantity.get(line.part_of) for line in lines if line.part_of],
            [expected[part] for part in parts[point]],
            by_scenario.get(point, []),
        )
        for point, lines in sourcing.shipments_to.items()
    ]
    slack = [*model.excess.values(), *(units for units in model.unmet.values() if not isinstance(units, int | float))]
    model.second_stage = partial(Separator, items, tail, list(model.units.values()), slack)


def _rush_prices(model: OrderModel) -> dict[Line, float]:
    """What a rushed unit costs, delivered, wherever one can be had and going short is dearer.

    The room that a rule leaves would tie all items' second stages together, so its lines take no rush orders here.
    """
    if (premium := model.settings.rush_premium) is None:
        return {}
    bounded = {line for scope in model.sourcing.scopes for line in scope.could_be_broken_by}
    bounded |= {line for term in model.terms if term.bars_rush for line in filter(term.bars_rush, model.sourcing.lines)}
    prices = {
        line: model.landed_cost(line, line.offer.price * (1 + premium))
        for order in model.sourcing.lines
        for line in order.shipments
        if not line.sizes.bar and bounded.isdisjoint((line, order))
    }
    return {
        line: price
        for line, price in prices.items()
        if line.item.shortage_cost is None or price < line.item.shortage_cost
    }


def _sums(model: OrderModel, name: str, orders: Mapping[AnyKey, list[Expression]]) -> dict[AnyKey, Expression]:
    """A variable for each sum of orders. Cuts that use these have few terms."""
    sums = model.variables(name, dict.fromkeys(orders, (0, None)))
    model.require(f"{name}_adds_up", {key: sums[key] == sum(parts) for key, parts in orders.items()})
    return sums


def _add_tail(
    model: OrderModel, count: int, failing: Mapping[Line, Flags]
) -> tuple[dict[StockPoint, list[Expression]], Tail]:
    """CVaR = threshold + Σ excess / ((1 − level) × scenarios), with excess ≥ a scenario's cost − threshold.

    This is the linear form of Rockafellar and Uryasev. It comes with each item's cost in each scenario.
    """
    scenarios, cvar = [Place(detail=str(number)) for number in range(count)], model.settings.cvar
    keys = {
        point: [point.place._replace(detail=each.detail) for each in scenarios]
        for point in model.sourcing.requirements_at
    }
    recourse = model.variables("recourse", {key: (0, None) for own in keys.values() for key in own})
    costs = {point: [recourse[key] for key in own] for point, own in keys.items()}
    refunds = model.variables("refund", dict.fromkeys(scenarios, (0, None)))
    threshold = model.variables("value_at_risk", {Place(): (-math.inf, None)})[Place()]
    excess = model.variables("tail_excess", dict.fromkeys(scenarios, (0, None)))
    refunded = (sum(model.spend[line] for line, fails in failing.items() if fails[number]) for number in range(count))
    model.require("refunds_add_up", {s: refunds[s] == total for s, total in zip(scenarios, refunded, strict=True)})
    spent = (model.total(own[number] for own in costs.values()) for number in range(count))
    model.require(
        "beyond_threshold",
        {s: excess[s] >= total - refunds[s] - threshold for s, total in zip(scenarios, spent, strict=True)},
    )
    per_excess = cvar.weight / ((1 - cvar.level) * count)
    model.charge("recourse", [cvar.weight * threshold, *(per_excess * each for each in excess.values())])
    return costs, Tail(cvar.level, list(refunds.values()), threshold, list(excess.values()))


def _to_serve_any_future(ceilings: Ceilings) -> Iterator[tuple[Line, float]]:
    if futures := ceilings.sourcing.scenarios:
        for item, lines in ceilings.sourcing.lines_of.items():
            peaks = [
                futures.peak(item.name, point.site, stocked=item.carried or point.safety_stock > 0).tolist()
                for point in ceilings.sourcing.points_of[item]
            ]
            yield from ((line, sum(peak[line.when] for peak in peaks)) for line in lines)


TERM = Term(
    add_second_stage,
    overbuying={Cause.DEMAND: _to_serve_any_future},
)
