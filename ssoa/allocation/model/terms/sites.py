"""An order is split among the sites that need its item."""

import pyomo.core as pyo

from ssoa.allocation.data.site_checks import check_sites
from ssoa.allocation.model.core import OrderModel, Term


def add_shipments(model: OrderModel) -> None:
    """q = Σ shipments."""
    split = [line for line in model.quantity if line.parts]
    if not split:
        return
    bounds = {
        each: (0, model.ceiling[line]) if model.explaining else (each.committed, min(each.most, model.ceiling[line]))
        for line in split
        for each in line.parts
    }
    shipped = model.variables("shipped", {each: pair for each, pair in bounds.items() if pair[1]}, whole=True)
    for each in (each for each in shipped if not each.whole_units):
        shipped[each].domain = pyo.Reals
    model.shipped = {line: q for line, q in model.quantity.items() if not line.parts} | shipped
    model.units = model.quantity | shipped
    model.require("shipments_add_up", {line: model.quantity[line] == model.ordered(line.parts) for line in split})


TERM = Term(add_shipments, check=check_sites)
