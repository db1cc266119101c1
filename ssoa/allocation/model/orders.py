"""Order quantities, the limits of each order line, and the costs that any order at all sets off."""

import math
from collections.abc import Mapping

from ssoa.allocation.model.order_model import Bound, Limit, OrderModel
from ssoa.allocation.model.sourcing import Bar, Line
from ssoa.allocation.wording import amount, percent, place

BARRED: Mapping[Bar, str] = {
    "no_offer": "it has no offer to order more from",
    "selection": "it is not in the chosen selection",
    "max_price": "the item's max_price bars it",
    "max_lead_time": "the item's max_lead_time bars it",
    "min_quality": "the item's min_quality bars it",
    "lead_time": "a new order cannot arrive in time",
}
_NEEDED = "It would have to supply {size} more."


def add_quantities(model: OrderModel) -> None:
    """committed ≤ q ≤ ceiling, and q = committed + multiple × lots."""
    bounds = {line: (0 if model.explaining else line.committed, most) for line, most in model.ceiling.items()}
    q = model.quantity = model.variables("quantity", bounds, whole=model.settings.whole_units)
    steps = {line: line.offer.multiple for line in q if line.offer.multiple}
    most_lots = {line: (0, round((model.ceiling[line] - line.committed) / step)) for line, step in steps.items()}
    lots = model.variables("lots", most_lots, whole=True)
    model.require(
        "order_multiple",
        {line: q[line] == line.committed + step * lots[line] for line, step in steps.items()},
        _multiple_limit,
    )
    model.charge("handling", (line.supplier.handling_cost * q[line] for line in q if line.supplier.handling_cost))
    if model.explaining:
        _spell_out_bounds(model)


def add_fixed_costs(model: OrderModel) -> None:
    """min_order × line_used ≤ q ≤ ceiling × line_used, and line_used ≤ supplier_used ≤ contracted.

    A switch exists only where something hangs on it, and each is tied to the next one that exists.
    """
    q = model.quantity
    lines = model.line_used = model.switches(
        "line_used", (line for line in q if line.offer.delivery_cost or line.min_order or line.offer.breaks)
    )
    visits = model.visit_used = model.switches("supplier_used", (v for v in model.lines_by_visit if v[0].order_cost))
    contracts = model.switches("contracted", (v[0] for v in model.lines_by_visit if v[0].contract_cost))
    above = {line: visits.get((line.supplier, line.period), contracts.get(line.supplier)) for line in q}
    nearest = {line: switch for line in q if (switch := lines.get(line, above[line])) is not None}
    model.require("only_if_used", {line: q[line] <= model.ceiling[line] * nearest[line] for line in nearest})
    model.require(
        "line_needs_supplier", {line: lines[line] <= above[line] for line in lines if above[line] is not None}
    )
    model.require("order_needs_contract", {v: visits[v] <= contracts[v[0]] for v in visits if v[0] in contracts})
    model.require(
        "min_order",
        {line: q[line] >= line.min_order * used for line, used in lines.items() if line.min_order},
        lambda line: _offer_limit(
            line, "min_order", f"an order is at least {amount(line.min_order)}", Bound(line.min_order, is_floor=True)
        ),
    )
    model.charge("delivery", (line.offer.delivery_cost * used for line, used in lines.items()))
    model.charge("order", (supplier.order_cost * used for (supplier, _), used in visits.items()))
    model.charge("contract", (supplier.contract_cost * used for supplier, used in contracts.items()))


def _spell_out_bounds(model: OrderModel) -> None:
    """What the bounds on q otherwise say."""
    q = model.quantity
    capacity = {line: max(line.offer.capacity, line.committed) for line in q if line.offer.capacity < math.inf}
    model.require(
        "capacity",
        {line: q[line] <= most for line, most in capacity.items()},
        lambda line: _offer_limit(
            line, "capacity", f"capacity is {amount(line.offer.capacity)}", Bound(capacity[line])
        ),
    )
    shares = {
        line: max(line.offer.max_share * model.sourcing.need_of(line).demand, line.committed)
        for line in q
        if line.offer.max_share is not None
    }
    model.require(
        "max_share",
        {line: q[line] <= most for line, most in shares.items()},
        lambda line: _share_limit(line, shares[line], model.sourcing.need_of(line).demand),
    )
    model.require("barred", {line: q[line] <= line.committed for line in q if line.bar}, _bar_limit)
    model.require("committed", {line: q[line] >= line.committed for line in q if line.committed}, _commitment)


def _place(line: Line) -> str:
    return place(line.supplier.name, line.item.name, line.period)


def _offer_limit(line: Line, column: str, text: str, bound: Bound | None = None, mend: str = "") -> Limit:
    period = line.period if column in line.offer.dated else None
    row = {"supplier": line.supplier.name, "item": line.item.name, "period": period}
    return Limit(f"{_place(line)}: {text}", "offers", row, column, bound=bound, mend=mend)


def _multiple_limit(line: Line) -> Limit:
    text = f"orders come in multiples of {amount(line.offer.multiple or 1)}"
    return _offer_limit(line, "order_multiple", text, mend="An order would have to miss a multiple by {size}.")


def _share_limit(line: Line, most: float, demand: float) -> Limit:
    text = f"it may have {percent(line.offer.max_share or 0)} of demand at most"
    return _offer_limit(line, "max_share", text, Bound(most / demand, base=demand) if demand else None, _NEEDED)


def _commitment(line: Line) -> Limit:
    row = {"supplier": line.supplier.name, "item": line.item.name, "period": line.period}
    text = f"{_place(line)}: open or frozen orders come to {amount(line.committed)}"
    return Limit(text, "open_orders", row, "quantity", bound=Bound(line.committed, is_floor=True))


def _bar_limit(line: Line) -> Limit:
    assert line.bar is not None
    text = f"{_place(line)}: {BARRED[line.bar]}"
    if line.bar == "lead_time":
        return _offer_limit(line, "lead_time", BARRED[line.bar], mend=_NEEDED)
    if line.bar == "selection":
        return Limit(text, setting="allocation.within_selection", mend=_NEEDED)
    if line.bar == "no_offer":
        return Limit(text, "offers", mend=_NEEDED)
    return Limit(text, "items", {"item": line.item.name}, line.bar, mend=_NEEDED)
