"""What a supplier charges on each unit, besides its price."""

from ssoa.allocation.data.records import Line
from ssoa.allocation.model.core import OrderModel, Term


def add_handling(model: OrderModel) -> None:
    model.charge("handling", (_unit_cost(line) * q for line, q in model.quantity.items() if _unit_cost(line)))


def _unit_cost(line: Line) -> float:
    return line.supplier["handling_cost"] or 0.0


TERM = Term(add_handling, columns=("suppliers.handling_cost",), unit_cost=_unit_cost)
