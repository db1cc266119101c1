"""The largest share of an item's demand that an offer may have."""

import math
from collections.abc import Iterator, Mapping, Sequence
from functools import partial

from ssoa.allocation.data.records import ROUNDING_NOISE, Line, Sizes, grouped
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.model.limits import MORE_NEEDED, Limit, offer_limit
from ssoa.allocation.wording import percent


def add_max_share(model: OrderModel) -> None:
    """q ≤ max_share × demand. The line's ceiling says so too, so it is a row only where it may have to be blamed."""
    if model.explaining:
        most = {line: units for line, units in _allowed(model.sourcing.lines) if line in model.quantity}
        model.require("max_share", {line: model.quantity[line] <= most[line] for line in most}, partial(_limit, most))


def _exact(line: Line) -> float:
    return math.inf if line.offer["max_share"] is None else float(line.offer["max_share"] * line.demand)


def _whole(units: float, *, up: bool) -> float:
    return (
        units if units == math.inf else math.ceil(units - ROUNDING_NOISE) if up else math.floor(units + ROUNDING_NOISE)
    )


def _allowed(lines: Sequence[Line]) -> Iterator[tuple[Line, float]]:
    """60% and 40% of 101 cover the demand, but rounded down they would not. Such shares are rounded up."""
    for rivals in grouped(lines, lambda line: (line.item, line.when)).values():
        exact, demand = [_exact(line) for line in rivals if not line.sizes.bar], rivals[0].demand
        up = (
            rivals[0].whole_units
            and sum(_whole(each, up=False) for each in exact) < demand <= sum(exact) + ROUNDING_NOISE
        )
        for line in (line for line in rivals if line.offer["max_share"] is not None):
            yield line, max(line.committed, _whole(_exact(line), up=True) if up else _exact(line))


def _narrow(lines: Sequence[Line]) -> None:
    for line, most in _allowed(lines):
        line.sizes = line.sizes.narrowed(Sizes(most))


def _limit(most: Mapping[Line, float], line: Line) -> Limit:
    text = f"it may have {percent(line.offer['max_share'])} of demand at most"
    share = most[line] / line.demand if line.demand else None
    return offer_limit(line, "max_share", text, value=share, base=line.demand, mend=MORE_NEEDED)


TERM = Term(
    add_max_share,
    columns=("offers.max_share",),
    sizes=lambda line: Sizes(max(line.committed, _whole(_exact(line), up=True))),
    narrow=_narrow,
)
