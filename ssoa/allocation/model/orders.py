"""Order quantities, the limits of each order line, and the costs that any order at all sets off."""

import math

from ssoa.allocation.model.order_model import Limit, OrderModel
from ssoa.allocation.model.sourcing import Line
from ssoa.allocation.wording import amount, percent, place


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
        lambda line: _offer_limit(line, "order_multiple", f"orders come in multiples of {amount(steps[line])}"),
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
        lambda line: _offer_limit(line, "min_order", f"an order is at least {amount(line.min_order)}"),
    )
    model.charge("delivery", (line.offer.delivery_cost * used for line, used in lines.items()))
    model.charge("order", (supplier.order_cost * used for (supplier, _), used in visits.items()))
    model.charge("contract", (supplier.contract_cost * used for supplier, used in contracts.items()))


def _spell_out_bounds(model: OrderModel) -> None:
    """What the bounds on q otherwise say."""
    q = model.quantity
    shares = {line: line.offer.max_share for line in q if line.offer.max_share is not None}
    model.require(
        "capacity",
        {line: q[line] <= max(line.offer.capacity, line.committed) for line in q if line.offer.capacity < math.inf},
        lambda line: _offer_limit(line, "capacity", f"capacity is {amount(line.offer.capacity)}"),
    )
    model.require(
        "max_share",
        {
            line: q[line] <= max(share * model.sourcing.need_of(line).demand, line.committed)
            for line, share in shares.items()
        },
        lambda line: _offer_limit(line, "max_share", f"it may have {percent(shares[line])} of demand at most"),
    )
    model.require("barred", {line: q[line] <= line.committed for line in q if line.bar}, _bar_limit)
    model.require("committed", {line: q[line] >= line.committed for line in q if line.committed}, _commitment)


def _place(line: Line) -> str:
    return place(line.supplier.name, line.item.name, line.period)


def _offer_limit(line: Line, column: str, text: str) -> Limit:
    period = line.period if column in line.offer.dated else None
    row = {"supplier": line.supplier.name, "item": line.item.name, "period": period}
    return Limit(f"{_place(line)}: {text}", "offers", row, column)


def _commitment(line: Line) -> Limit:
    row = {"supplier": line.supplier.name, "item": line.item.name, "period": line.period}
    text = f"{_place(line)}: {amount(line.committed)} units are open or frozen orders"
    return Limit(text, "open_orders", row, "quantity")


def _bar_limit(line: Line) -> Limit:
    if line.bar == "lead_time":
        return _offer_limit(line, "lead_time", f"{amount(line.offer.lead_time or 0)} days of lead time is too late")
    if line.bar == "selection":
        return Limit(f"{_place(line)}: it is not in the chosen selection", setting="allocation.within_selection")
    if line.bar == "no_offer":
        return Limit(f"{_place(line)}: there is no offer to top up from", "offers")
    return Limit(f"{_place(line)}: the item's {line.bar} bars it", "items", {"item": line.item.name}, line.bar)
