"""Offers that may not be ordered from."""

from collections.abc import Iterator

from ssoa.allocation.data.records import ANY_SIZE, Bar, Line, Sizes
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.model.limits import MORE_NEEDED, Limit, at, offer_limit
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.periods import first_day
from ssoa.settings import Settings


def add_bars(model: OrderModel) -> None:
    """q ≤ committed. The line's ceiling says so too, so it is a row only where it may have to be blamed."""
    if model.explaining:
        barred = (line for line in model.units if line.sizes.bar and not (line.part_of and line.part_of.sizes.bar))
        model.require("barred", {line: model.units[line] <= line.committed for line in barred}, _limit)


def _sizes(line: Line) -> Sizes:
    offer, item, lead_time = line.offer.cells, line.item.cells, (line.offer["lead_time"] or 0.0) + line.carriage.days
    if offer["price"] is None:
        return Sizes(bar=Bar("it has no offer to order more from", "offers"))
    if not line.carriage.served:
        return Sizes(bar=Bar("no row of freight takes it to the site", "freight"))
    if not line.offer.selected:
        return Sizes(bar=Bar("it is not in the chosen selection", column="allocation.within_selection"))
    if pillar := line.supplier.failed_floor:
        return Sizes(bar=Bar(f"it does not reach the floor on {pillar}", column=f"scoring.floors.{pillar}"))
    for column, low, high in (
        ("max_price", offer["price"], item["max_price"]),
        ("max_lead_time", lead_time, item["max_lead_time"]),
        ("min_quality", item["min_quality"], offer["quality"]),
    ):
        if low is not None and high is not None and low > high:
            return Sizes(bar=Bar(f"the item's {column} bars it", "items", column))
    if lead_time > max(line.days_left, 0):
        return Sizes(bar=Bar("a new order cannot arrive in time", "offers", "lead_time", too_late=True))
    return ANY_SIZE


def _limit(line: Line) -> Limit:
    assert line.sizes.bar is not None
    reason, table, column, _ = line.sizes.bar
    if table == "offers" and column:
        return offer_limit(line, column, reason, mend=MORE_NEEDED)
    row = {"items": {"item": line.item.name}, "freight": {"supplier": line.supplier.name}}.get(table or "", {})
    return Limit(at(line, reason), table, row, column, mend=MORE_NEEDED)


def _check(tables: Tables, settings: Settings) -> Iterator[Problem]:
    if settings.calendar.is_given and any(first_day(period) is None for period in tables["demand"]["period"].head(1)):
        message = "Numbered periods have no days, so the calendar has no effect. Write the periods as months or dates."
        yield Problem(message, "warning", setting="calendar")


TERM = Term(add_bars, sizes=_sizes, check=_check)
