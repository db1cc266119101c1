"""What it costs to bring one unit of an offer in, besides its price."""

from ssoa.allocation.data.records import Line
from ssoa.allocation.model.core import OrderModel, Term


def add_freight(model: OrderModel) -> None:
    model.charge("freight", (_unit_cost(each) * units for each, units in model.shipped.items() if _unit_cost(each)))


def _unit_cost(line: Line) -> float:
    return (line.offer["freight"] or 0.0) + line.carriage.cost


TERM = Term(add_freight, columns=("offers.freight", "freight.cost"), unit_cost=_unit_cost)
