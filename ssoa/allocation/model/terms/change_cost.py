"""The cost of moving the previous plan's orders."""

from ssoa.allocation.model.ceilings import Cause
from ssoa.allocation.model.core import OrderModel, Term


def add_change_cost(model: OrderModel) -> None:
    """cut ≥ previous − q. A unit that moves leaves one line and joins another, so only the cut is charged."""
    if not (cost := model.sourcing.replan.change_cost):
        return
    cuts = model.variables(
        "cut", {line: (0, line.previous) for line in model.sourcing.lines if line.previous and line in model.quantity}
    )
    model.require("cut_is_charged", {line: cuts[line] >= line.previous - model.quantity[line] for line in cuts})
    dropped = sum(model.sourcing.previous.values()) - sum(line.previous for line in cuts)
    model.charge("change", (cost * units for units in (*cuts.values(), max(dropped, 0.0))))


TERM = Term(
    add_change_cost,
    columns=("previous_orders.quantity",),
    overbuying={Cause.LOT: lambda ceilings: ((line, line.previous) for line in ceilings.sourcing.lines)},
)
