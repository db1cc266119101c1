"""Demand, met from deliveries and stock: the balance, holding, shortage, surplus and storage."""

from collections.abc import Iterator, Mapping

from ssoa.allocation.model.order_model import Bound, Expression, Limit, OrderModel
from ssoa.allocation.model.sourcing import Line, Need
from ssoa.allocation.wording import amount, place

# Cuts over longer spans are rarely the ones that bind, and their number grows with the square of the horizon.
_LONGEST_CUT = 6


def add_stock(model: OrderModel) -> None:
    """excess[t-1] + Σ q + unmet = net need + excess[t].

    Excess is stock above the least that the item has anyway. Where it cannot be carried on, it is surplus.
    """
    needs = [need for own in model.sourcing.needs.values() for need in own]
    most_excess = {need: _most_excess(model, need) for need in needs}
    excess = model.variables("excess", {need: (0, most) for need, most in most_excess.items() if most != 0})
    shortages = {need: (0, min(need.demand, need.net)) for need in needs if need.item.shortage_cost is not None}
    model.unmet = {need: need.unreachable for need in needs if need.unreachable} | model.variables("short", shortages)
    model.surplus = {need: units for need, units in excess.items() if not _carries_on(model, need)}
    opening = {
        model.sourcing.needs[need.item][need.when + 1]: units
        for need, units in excess.items()
        if _carries_on(model, need)
    }
    model.require(
        "demand",
        {
            need: opening.get(need, 0) + model.ordered(model.lines_by_need.get(need, ())) + model.unmet.get(need, 0)
            == need.net + excess.get(need, 0)
            for need in needs
            if need.net > need.unreachable
            or any(need in used for used in (model.lines_by_need, shortages, opening, excess))
        },
        lambda need: demand_limit(need, typed=model.sourcing.demand_is_typed),
    )
    model.charge("holding", (need.item.holding_cost * need.least_stock for need in needs))
    model.charge("holding", (need.item.holding_cost * excess[need] for need in excess if need.item.carried))
    model.charge("shortage", ((need.item.shortage_cost or 0) * model.unmet[need] for need in shortages))
    _add_storage(model, needs, opening)
    if not model.explaining:
        model.require("order_or_hold", dict(_order_or_hold(model, excess)))


def demand_limit(need: Need, *, typed: bool) -> Limit:
    text = f"{place(item=need.item.name, period=need.period)}: demand is {amount(need.demand)}"
    if need.net > need.demand:
        text += f", and {amount(need.net - need.demand)} more are needed for the safety stock"
    elif need.net < need.demand:
        text += f", of which stock covers {amount(need.demand - need.net)}"
    mend = "It would have to be {size} {direction}."
    if not typed:
        return Limit(text, "demand_history", {"item": need.item.name}, mend=mend)
    return Limit(text, "demand", {"item": need.item.name, "period": need.period}, "quantity", mend=mend)


def _carries_on(model: OrderModel, need: Need) -> bool:
    return need.item.carried and need.when < len(model.sourcing.periods) - 1


def _most_excess(model: OrderModel, need: Need) -> float | None:
    return None if need.item.allows_surplus or _carries_on(model, need) else need.forced_excess


def _add_storage(model: OrderModel, needs: list[Need], opening: Mapping[Need, Expression]) -> None:
    """Σ volume × (opening stock + deliveries) ≤ storage_capacity, in each period."""
    capacity = model.settings.storage_capacity
    if capacity is None:
        return
    stored: dict[str, list[Expression]] = {period: [] for period in model.sourcing.periods}
    for need in needs:
        least_opening = need.demand + need.least_stock - need.net
        parts = [
            least_opening,
            opening.get(need, 0),
            *map(model.quantity.__getitem__, model.lines_by_need.get(need, ())),
        ]
        stored[need.period] += [need.item.volume * part for part in parts if need.item.volume]
    model.require(
        "storage",
        {period: model.total(parts) <= capacity for period, parts in stored.items()},
        lambda period: Limit(
            f"{place(period=period)}: storage holds {amount(capacity)}",
            setting="allocation.storage_capacity",
            bound=Bound(capacity),
        ),
    )


def _order_or_hold(
    model: OrderModel, excess: Mapping[Need, Expression]
) -> Iterator[tuple[tuple[Line, str], Expression]]:
    """q[t] ≤ (net need of t..l) × used + excess[l]: the (l, S) cuts of lot sizing, for a single order.

    They stop the relaxation from serving a small need with a small fraction of a large order's fixed cost.
    """
    for line, quantity in model.quantity.items():
        used = model.line_used.get(line, model.visit_used.get((line.supplier, line.period)))
        if used is None:
            continue
        served = 0.0
        span = _LONGEST_CUT if line.item.carried else 1
        for need in model.sourcing.needs[line.item][line.when : line.when + span]:
            served += need.net
            if served >= model.ceiling[line]:
                break
            yield (line, need.period), quantity <= served * used + excess.get(need, 0)
