"""The largest share of an item's demand that an offer may have."""

import math

from ssoa.allocation.data.records import Line, Sizes
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.model.limits import MORE_NEEDED, Limit, offer_limit
from ssoa.allocation.wording import percent


def add_max_share(model: OrderModel) -> None:
    """q ≤ max_share × demand. The line's ceiling says so too, so it is a row only where it may have to be blamed."""
    if model.explaining:
        rows = {line: q <= _most(line) for line, q in model.quantity.items() if _most(line) < math.inf}
        model.require("max_share", rows, _limit)


def _most(line: Line) -> float:
    return math.inf if line.offer["max_share"] is None else max(line.committed, line.offer["max_share"] * line.demand)


def _limit(line: Line) -> Limit:
    text = f"it may have {percent(line.offer['max_share'])} of demand at most"
    share = _most(line) / line.demand if line.demand else None
    return offer_limit(line, "max_share", text, value=share, base=line.demand, mend=MORE_NEEDED)


TERM = Term(add_max_share, columns=("offers.max_share",), sizes=lambda line: Sizes(_most(line)))
