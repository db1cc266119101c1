"""Which of the orders that were expected an export shows, so that each counts once."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from datetime import date
from typing import Literal

from ssoa.periods import position

NOTHING = 1e-6


@dataclass(slots=True)
class Order:
    """A row of `order_book`."""

    supplier: str
    item: str
    site: str | None
    period: str
    quantity: float
    price: float | None
    order_number: str | None
    line: str | None
    source: Literal["purchases", "open_orders", "approved", "planned"]
    state: Literal["delivered", "assumed", "overdue", "open"]
    delivered_on: date | None
    unplanned: float | None


@dataclass(slots=True)
class Match:
    order: Order
    left: float
    """Its units that the other side has not accounted for."""
    is_found: bool = False


def match_orders(
    expected: Sequence[Order], exported: Sequence[Order], is_listed: Callable[[Order], bool], since: str
) -> list[Match]:
    """Matches one supplier's orders for one item. An exported order without a price gets the expected one's.

    `is_listed` tells whether the export would show an order if it had been placed. If not, it may simply have come.
    Deliveries before the period `since` are old news, and stand for no order but their own.
    """
    # An export that has not changed shows the orders that it showed before, and not a top-up of them.
    ranked = sorted(expected, key=lambda order: (order.source == "approved", position(order.period)))
    ours, theirs = ([Match(order, order.quantity) for order in side] for side in (ranked, exported))
    placed = [each for each in ours if each.order.source != "planned"]
    planned = [each for each in ours if each.order.source == "planned"]
    recent = [each for each in theirs if _is_recent(each.order, since)]
    passes: list[tuple[list[Match], list[Match], Callable[[Match, Match], bool]]] = [
        (placed, theirs, lambda one, other: _same_number(one, other) and _same_period(one, other)),
        (placed, recent, _same_number),
        (placed, theirs, _same_period),
        ([each for each in placed if is_listed(each.order)], recent, lambda one, _: not one.is_found),
        (planned, theirs, _same_period),
        (ours, recent, _has_slipped),
    ]
    for these, those, belong in passes:
        for one, other in _open_pairs(these, those):
            if belong(one, other):
                units = min(one.left, other.left)
                one.left, other.left = one.left - units if other.order.quantity else 0.0, other.left - units
                one.is_found = other.is_found = True
                other.order.price = other.order.price or one.order.price
    for other in (each for each in theirs if each.order.unplanned):
        other.order.unplanned = other.left
    return ours


def _open_pairs(ours: list[Match], theirs: list[Match]) -> Iterator[tuple[Match, Match]]:
    """An exported line of no units takes part once: it says that the order is off."""
    for one in ours:
        for other in theirs:
            sites = one.order.site, other.order.site
            has_units = other.left > NOTHING or not other.is_found
            if one.left > NOTHING and has_units and (None in sites or sites[0] == sites[1]):
                yield one, other


def _is_recent(order: Order, since: str) -> bool:
    return order.delivered_on is None or position(str(order.delivered_on)) >= position(since)


def _same_number(one: Match, other: Match) -> bool:
    lines = one.order.line, other.order.line
    # A purchasing system may number the lines of our order in its own way.
    is_other_line = one.order.source != "approved" and lines[0] != lines[1]
    return (
        one.order.order_number is not None and one.order.order_number == other.order.order_number and not is_other_line
    )


def _same_period(one: Match, other: Match) -> bool:
    return one.order.period == other.order.period


def _has_slipped(one: Match, other: Match) -> bool:
    """The same quantity, due later, and under no other number of the same system."""
    is_renumbered = one.order.source == "open_orders" and one.order.order_number != other.order.order_number
    is_later = position(other.order.period) > position(one.order.period)
    return is_later and not (one.is_found or is_renumbered) and abs(one.left - other.left) <= NOTHING
