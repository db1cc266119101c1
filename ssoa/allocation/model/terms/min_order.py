"""An order is nothing, or at least the offer's minimum."""

from ssoa.allocation.data.records import Line, Sizes
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.model.limits import Limit, offer_limit
from ssoa.allocation.wording import amount, lots_above_capacity


def add_min_order(model: OrderModel) -> None:
    """q ≥ min_order × used."""
    rows = {line: q >= _least(line) * model.used[line] for line, q in model.quantity.items() if _least(line)}
    model.require("min_order", rows, _limit)


def _least(line: Line) -> float:
    """A top-up of a committed order may be of any size."""
    return 0.0 if line.committed else line.offer["min_order"] or 0.0


def _limit(line: Line) -> Limit:
    return offer_limit(
        line, "min_order", f"an order is at least {amount(_least(line))}", value=_least(line), is_floor=True
    )


TERM = Term(
    add_min_order,
    columns=("offers.min_order",),
    sizes=lambda line: Sizes(least=_least(line)),
    switches=lambda model: filter(_least, model.quantity),
    allows_surplus=lambda offer: offer["min_order"],
    check=lambda tables, _: lots_above_capacity(tables, "min_order", "minimum order"),
)
