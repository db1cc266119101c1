"""What price breaks on one line and on the horizon's total have in common."""

import math
from collections.abc import Iterable, Iterator

import polars as pl

from ssoa.allocation.data.records import ROUNDING_NOISE, Line, Offer
from ssoa.allocation.data.sourcing import Sourcing

# An all-units price jumps at a break, so a fractional order must stay this far below one to keep the price before it.
_BELOW_BREAK = 1e-3


def with_breaks(sourcing: Sourcing, lines: Iterable[Line], per: str) -> dict[Line, bool]:
    """The lines whose breaks count `per` line or horizon, each with whether they are incremental."""
    stated = (
        sourcing.tables["price_breaks"]
        .group_by("supplier", "item")
        .agg(pl.max("kind").fill_null(sourcing.settings.discounts), pl.max("per").fill_null("line"))
    )
    kinds = {(supplier, item): kind for supplier, item, kind, _ in stated.filter(per=per).iter_rows()}
    return {
        line: kind == "incremental"
        for line in lines
        if line.offer.breaks and (kind := kinds.get((line.supplier.name, line.item.name)))
    }


def steps(offer: Offer) -> Iterator[tuple[float, float, float]]:
    """Each tier's start, end and price, from a quantity of zero."""
    prices = {0.0: offer.price} | dict(offer.breaks)
    return zip(prices, [*list(prices)[1:], math.inf], prices.values(), strict=True)


def just_below(end: float, whole_units: bool, committed: float) -> float:
    if end == math.inf:
        return end
    if whole_units:
        return math.ceil(end - ROUNDING_NOISE) - 1
    return max(end - _BELOW_BREAK, committed if committed < end else 0.0)


def forgone(line: Line, before: float = 0.0) -> float:
    """The incremental discount that a line's units at an agreed price do not get, if `before` others precede them."""
    last = before + line.kept
    return sum(
        (line.offer.price - price) * max(min(last, end) - max(before, start), 0.0)
        for start, end, price in steps(line.offer)
    )
