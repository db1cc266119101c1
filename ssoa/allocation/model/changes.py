"""The cost of moving the previous plan's orders."""

from ssoa.allocation.model.order_model import OrderModel


def add_change_cost(model: OrderModel) -> None:
    """cut ≥ previous − q. A unit that moves leaves one line and joins another, so only the cut is charged."""
    cost = model.sourcing.change_cost
    if not cost:
        return
    planned = [line for line in model.sourcing.lines if line.previous]
    cuts = model.variables("cut", {line: (0, line.previous) for line in planned if line in model.quantity})
    model.require("cut_is_charged", {line: cuts[line] >= line.previous - model.quantity[line] for line in cuts})
    model.charge("change", (cost * cuts.get(line, line.previous) for line in planned))
    model.charge("change", [cost * model.sourcing.withdrawn])
