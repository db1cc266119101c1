"""The most that an offer can deliver in a period."""

import math

from ssoa.allocation.data.records import Line, Sizes
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.model.limits import Limit, offer_limit
from ssoa.allocation.wording import amount


def add_capacity(model: OrderModel) -> None:
    """q ≤ capacity. The line's ceiling says so too, so it is a row only where it may have to be blamed."""
    if model.explaining:
        rows = {line: q <= _most(line) for line, q in model.quantity.items() if _most(line) < math.inf}
        model.require("capacity", rows, _limit)


def _most(line: Line) -> float:
    return math.inf if line.offer["capacity"] is None else max(line.committed, line.offer["capacity"])


def _limit(line: Line) -> Limit:
    return offer_limit(line, "capacity", f"capacity is {amount(line.offer['capacity'])}", value=_most(line))


TERM = Term(add_capacity, columns=("offers.capacity",), sizes=lambda line: Sizes(_most(line)))
