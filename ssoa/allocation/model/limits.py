"""A constraint in the buyer's words, with the input that sets it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from ssoa.allocation.data.records import Key, Line
from ssoa.allocation.wording import place
from ssoa.errors import Problem

MORE_NEEDED = "It would have to supply {size} more."


@dataclass(frozen=True)
class Limit:
    text: str
    table: str | None = None
    row: Mapping[str, str | None] = field(default_factory=dict)
    column: str | None = None
    """Without a table, a setting's dotted name."""
    value: float | None = None
    """The figure that a buyer could change."""
    is_floor: bool = False
    base: Any = None
    """The row of a share or a rate is `value` multiplied out by this expression."""
    mend: str = ""
    """Without a value, what would have to change. It may hold `{size}`, and `{direction}` for higher or lower."""

    def problem(self, message: str) -> Problem:
        if self.table is None:
            return Problem(message, setting=self.column)
        return Problem(message, table=self.table, row=self.row, column=self.column)


def at(key: Key, text: str) -> str:
    return f"{place(key.place.supplier, key.place.item, key.place.period, key.place.site)}: {text}"


def offer_limit(line: Line, column: str, text: str, **how: Any) -> Limit:
    period = line.period if column in line.offer.dated else None
    row = {"supplier": line.supplier.name, "item": line.item.name, "period": period}
    return Limit(at(line, text), "offers", row, column, **how)
