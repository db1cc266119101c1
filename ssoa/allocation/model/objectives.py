"""Cost, and the objectives that add up a figure for each unit."""

import pyomo.core as pyo

from ssoa.allocation.model.order_model import Expression, OrderModel


def add_objectives(model: OrderModel) -> None:
    """Cost, and every other objective that is traded or limited and has data."""
    wanted = {"cost", *model.settings.objectives, *model.settings.limits}
    for name in (name for name in model.sourcing.measured if name in wanted):
        model.objectives[name] = pyo.Objective(
            expr=model.total(model.costs.values()) if name == "cost" else _per_unit(model, name),
            sense=pyo.maximize if name == "sustainability" else pyo.minimize,
        )
        model.pyomo.add_component(name, model.objectives[name])


def _per_unit(model: OrderModel, name: str) -> Expression:
    """Σ figure × q, corrected so that neither buying waste nor buying nothing improves it."""
    terms = [line.offer.figures[name] * quantity for line, quantity in model.quantity.items()]
    figures = {
        item: {line.offer.figures[name] for line in lines} or {0.0} for item, lines in model.sourcing.lines_of.items()
    }
    if name == "sustainability":
        terms += [-max(figures[need.item]) * units for need, units in model.surplus.items()]
        # An unmet unit scores nothing, which would be a gain on a scale with scores below zero.
        terms += [min(0.0, *figures[need.item]) * units for need, units in model.unmet.items()]
    else:
        terms += [max(figures[need.item]) * units for need, units in model.unmet.items()]
    return model.total(terms)
