"""Cost, and the objectives that add up a figure for each unit."""

from collections.abc import Iterator

import pyomo.core as pyo

from ssoa.allocation.model.core import Expression, OrderModel, Term
from ssoa.objectives import OBJECTIVES, Objective


def add_objectives(model: OrderModel) -> None:
    """Cost, and every other objective that is traded or limited and has data."""
    wanted = {"cost", *model.settings.objectives, *model.settings.limits}
    for objective in (OBJECTIVES[name] for name in model.sourcing.measured if name in wanted):
        parts = (
            [*model.spend.values(), *model.costs.values()] if objective.name == "cost" else _per_unit(model, objective)
        )
        model.objectives[objective.name] = pyo.Objective(expr=model.total(parts), sense=objective.sign)
        model.pyomo.add_component(objective.name, model.objectives[objective.name])


def _per_unit(model: OrderModel, objective: Objective) -> Iterator[Expression]:
    """Σ figure × q, corrected so that neither buying waste nor buying nothing improves it."""
    name = objective.name
    yield from (line.offer.figures[name] * quantity for line, quantity in model.quantity.items())
    figures = {
        item: {line.offer.figures[name] for line in own} or {0.0} for item, own in model.sourcing.lines_of.items()
    }
    if objective.maximized:
        yield from (-max(figures[each.item]) * units for each, units in model.surplus.items())
    for each, units in model.unmet.items():
        # An unmet unit scores nothing, which would be a gain on a scale with scores below zero.
        yield (min(0.0, *figures[each.item]) if objective.maximized else max(figures[each.item])) * units


TERM = Term(add_objectives)
