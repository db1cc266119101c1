"""Periods are text in one of three forms: a whole number (`7`), a month (`2027-05`) or a date (`2027-05-03`)."""

import re
from collections.abc import Iterable
from datetime import date
from functools import lru_cache
from typing import Literal

PeriodKind = Literal["number", "month", "date"]


# A case has few periods, and they are asked about once a row.
@lru_cache(4096)
def kind_of(period: str) -> PeriodKind:
    if re.fullmatch(r"-?\d+", period):
        return "number"
    if re.fullmatch(r"\d{4}-(0[1-9]|1[0-2])", period):
        return "month"
    if re.fullmatch(r"\d{4}-\d\d-\d\d", period):
        return "date"
    raise ValueError(f"{period!r} is not a whole number, a month (2027-05) or a date (2027-05-03)")


def first_day(period: str) -> date | None:
    """The day on which a period starts; a numbered period has none."""
    kind = kind_of(period)
    if kind == "number":
        return None
    return date.fromisoformat(f"{period}-01" if kind == "month" else period)


def position(period: str) -> int:
    """A number that sorts periods in time. Months and dates compare with each other by their first day."""
    day = first_day(period)
    return int(period) if day is None else day.toordinal()


def is_before(period: str, other: str) -> bool:
    """False also where one is numbered and the other is not."""
    return (kind_of(period) == "number") == (kind_of(other) == "number") and position(period) < position(other)


def in_order(periods: Iterable[str]) -> list[str]:
    """The distinct periods, earliest first."""
    return sorted(set(periods), key=position)


def month_of(day: date) -> str:
    return f"{day.year:04d}-{day.month:02d}"


def shifted(period: str, steps: int) -> str:
    """The period `steps` later: in ones for a number, months for a month, days for a date."""
    day = first_day(period)
    if day is None:
        return str(int(period) + steps)
    if kind_of(period) == "date":
        return date.fromordinal(day.toordinal() + steps).isoformat()
    year, month = divmod(day.year * 12 + day.month - 1 + steps, 12)
    return month_of(date(year, month + 1, 1))
