"""What each column of the compiled model is about, which the keys of its variables say whatever the term."""

import numpy as np
import pyomo.core as pyo

from ssoa.allocation.model.core import OrderModel
from ssoa.solver import CompiledModel, Vector
from ssoa.solver.coupled import NONE, Layout


def layout_of(model: OrderModel, compiled: CompiledModel) -> Layout:
    """The parts are the items, and an order's typical size is its item's mean requirement."""
    sourcing, width = model.sourcing, compiled.program.width
    items = {item.name: index for index, item in enumerate(dict.fromkeys(line.item for line in model.quantity))}
    periods = {period: index for index, period in enumerate(sourcing.periods)}
    pairs = dict.fromkeys((line.supplier.name, line.item.name) for line in model.quantity)
    offers: dict[object, int] = {pair: index for index, pair in enumerate(pairs)}
    (part, source, period), size = np.full((3, width), NONE), np.full(width, np.nan)
    for family in (family for family in model.families.values() if family.component.ctype is pyo.Var):
        columns, places = compiled.columns(family.component.values()), [key.place for key in family.keys]
        part[columns] = [items.get(place.item or "", NONE) for place in places]
        source[columns] = [offers.get((place.supplier, place.item), NONE) for place in places]
        period[columns] = [periods.get(place.period or "", NONE) for place in places]
    needs = {item: [each.net for each in own if each.net > 0] for item, own in sourcing.requirements.items()}
    typical = {item: sum(own) / len(own) for item, own in needs.items() if own}
    size[compiled.columns(model.quantity.values())] = [
        typical.get(line.item) or line.rounded_up(1) for line in model.quantity
    ]
    weight = np.bincount(part + 1, np.nan_to_num(size), len(items) + 1)[1:].astype(float)
    return Layout(part, source, period, size, weight)


def previous_quantities(model: OrderModel, compiled: CompiledModel) -> Vector | None:
    """The previous plan's orders, and NaN in the other columns."""
    if not model.sourcing.previous:
        return None
    values = np.full(compiled.program.width, np.nan)
    values[compiled.columns(model.quantity.values())] = [max(line.previous, line.committed) for line in model.quantity]
    return values
