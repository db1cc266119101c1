"""The order model: q[supplier, item, period] is the quantity delivered. A part adds nothing without its data."""

from pyomo.common.gc_manager import PauseGC

from ssoa.allocation.model.changes import add_change_cost
from ssoa.allocation.model.objectives import add_objectives
from ssoa.allocation.model.order_model import OrderModel
from ssoa.allocation.model.orders import add_fixed_costs, add_quantities
from ssoa.allocation.model.prices import add_prices
from ssoa.allocation.model.quality import add_rate_limits
from ssoa.allocation.model.reading import read_sourcing
from ssoa.allocation.model.rules import add_rules
from ssoa.allocation.model.sourcing import Line, Sourcing
from ssoa.allocation.model.stock import add_stock
from ssoa.allocation.model.suppliers import add_supplier_capacity, add_transport
from ssoa.allocation.uncertainty.part import add_second_stage

_PARTS = (
    add_quantities,
    add_fixed_costs,
    add_prices,
    add_supplier_capacity,
    add_transport,
    add_rate_limits,
    add_stock,
    add_rules,
    add_change_cost,
    add_second_stage,
    add_objectives,
)


def build_model(sourcing: Sourcing, *, explaining: bool = False) -> OrderModel:
    # Hundreds of thousands of new objects would set off the garbage collector again and again, to free nothing.
    with PauseGC():
        model = OrderModel(sourcing, explaining=explaining)
        for add_part in _PARTS:
            add_part(model)
    return model


__all__ = ["Line", "OrderModel", "Sourcing", "build_model", "read_sourcing"]
