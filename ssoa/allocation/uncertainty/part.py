"""The second stage as a part of the order model: variables for its cost, which cuts then hold up."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ssoa.allocation.model.order_model import Expression, Key, OrderModel, Visit
from ssoa.allocation.model.sourcing import Item, Line, Need
from ssoa.allocation.uncertainty.futures import Flags
from ssoa.allocation.uncertainty.recourse import ItemRecourse, spare_shares


@dataclass(frozen=True, eq=False)
class Tail:
    """CVaR in the linear form of Rockafellar and Uryasev."""

    item_cost: Mapping[tuple[Item, int], Expression]
    refunds: Sequence[Expression]
    threshold: Expression
    excess: Sequence[Expression]


@dataclass(frozen=True, eq=False)
class SecondStage:
    model: OrderModel
    items: Sequence[ItemRecourse]
    totals: Mapping[Need, Expression]
    loads: Mapping[Visit, Expression]
    expected: Mapping[tuple[Item, int], Expression]
    """An item's mean cost: one variable if it keeps stock, and else one for each period."""
    tail: Tail | None
    balance: Sequence[Expression]
    """Shortage and stock at mean demand."""


def add_second_stage(model: OrderModel) -> None:
    """cost = first stage + (1 − w) × mean + w × CVaR of (rush + holding + shortage − refunds).

    This replaces the holding and shortage of mean demand. The balance at mean demand stays, for the safety stock,
    the storage and the objectives other than cost.
    """
    sourcing, futures = model.sourcing, model.sourcing.scenarios
    if futures is None:
        return
    _hold_safety_stocks(model)
    if model.explaining:
        return
    # These tighten nothing once shortage at mean demand is free, and would slow each solve down.
    if "order_or_hold" in model.families:
        model.families["order_or_hold"].component.deactivate()
    shares = spare_shares(sourcing)
    items = [ItemRecourse(item, sourcing, futures, shares) for item in sourcing.needs]
    needs = [need for own in sourcing.needs.values() for need in own]
    totals = _sums(model, "total_order", {need: model.lines_by_need.get(need, []) for need in needs})
    limited = dict.fromkeys((line.supplier, line.period) for line in shares)
    loads = _sums(model, "supplier_load", {visit: model.lines_by_visit.get(visit, []) for visit in limited})
    parts = [
        (each.item, when) for each in items for when in range(1 if each.item.keeps_leftovers else len(futures.periods))
    ]
    expected = model.variables("expected_recourse", dict.fromkeys(parts, (0, None)))
    failing = {line: ~futures.delivers(line.supplier.name, line.when) for line in model.spend}
    failing = {line: fails for line, fails in failing.items() if fails.any()}
    refund = model.total(float(fails.mean()) * model.spend[line] for line, fails in failing.items())
    weight = model.settings.cvar.weight
    del model.costs["holding"], model.costs["shortage"]
    model.charge("recourse", [(1 - weight) * (model.total(expected.values()) - refund)])
    tail = _add_tail(model, futures.count, failing) if weight else None
    families = [model.families[name].component for name in ("short", "excess") if name in model.families]
    balance = [variable for family in families for variable in family.values()]
    model.second_stage = SecondStage(model, items, totals, loads, expected, tail, balance)


def _hold_safety_stocks(model: OrderModel) -> None:
    """Going short of mean demand is free here, and must not become a way to keep the safety stock on the shelf."""
    for need, units in model.unmet.items():
        if need.item.safety_stock and need.item.shortage_cost is not None:
            units.upper = min(units.upper, need.unreachable + need.lacking)


def _sums(model: OrderModel, name: str, lines: Mapping[Key, list[Line]]) -> dict[Key, Expression]:
    """A variable for each sum of orders. Cuts that use these have few terms."""
    sums = model.variables(name, dict.fromkeys(lines, (0, None)))
    model.require(
        f"{name}_adds_up", {key: sums[key] == sum(model.quantity[line] for line in own) for key, own in lines.items()}
    )
    return sums


def _add_tail(model: OrderModel, count: int, failing: Mapping[Line, Flags]) -> Tail:
    """CVaR = threshold + Σ excess / ((1 − level) × scenarios), with excess ≥ a scenario's cost − threshold."""
    items, scenarios, cvar = list(model.sourcing.needs), range(count), model.settings.cvar
    item_cost = model.variables("recourse", {(item, s): (0, None) for item in items for s in scenarios})
    refunds = model.variables("refund", dict.fromkeys(scenarios, (0, None)))
    threshold = model.variables("value_at_risk", {(): (-np.inf, None)})[()]
    excess = model.variables("tail_excess", dict.fromkeys(scenarios, (0, None)))
    model.require(
        "refunds_add_up",
        {s: refunds[s] == sum(model.spend[line] for line, fails in failing.items() if fails[s]) for s in scenarios},
    )
    model.require(
        "beyond_threshold",
        {s: excess[s] >= model.total(item_cost[item, s] for item in items) - refunds[s] - threshold for s in scenarios},
    )
    per_excess = cvar.weight / ((1 - cvar.level) * count)
    model.charge("recourse", [cvar.weight * threshold, *(per_excess * each for each in excess.values())])
    return Tail(item_cost, list(refunds.values()), threshold, list(excess.values()))
