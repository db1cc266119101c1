"""The even grid of periods that a history lies on, and that a forecast from it continues."""

import math
from calendar import monthrange
from collections.abc import Sequence
from dataclasses import dataclass, replace
from datetime import date
from itertools import pairwise
from statistics import median
from typing import Literal

from ssoa.periods import first_day, in_order, kind_of, month_of, position

Unit = Literal["number", "day", "month"]

# Fewer periods than this can lie at equal distances by chance.
_LEAST_TO_SHOW_A_STEP = 4
# Quarters with one missing are not evenly spaced, but few monthly histories have only gaps that divide by three.
_ODDS_AGAINST_CHANCE = 50
_CYCLES = {("day", 1): 7, ("day", 7): 52, ("day", 14): 26, ("month", 1): 12, ("month", 3): 4}


@dataclass(frozen=True)
class Calendar:
    unit: Unit
    step: int
    origin: int
    day_of_month: int | None = None
    """Set where months are written as dates. A shorter month has its last day."""

    @classmethod
    def of(cls, periods: Sequence[str]) -> "Calendar":
        periods = in_order(periods)
        unit, day_of_month = _unit_of(periods)
        ticks = [_tick(period, unit) for period in periods]
        gaps = {later - earlier for earlier, later in pairwise(ticks)}
        evenly_spaced = len(gaps) == 1 and len(ticks) >= _LEAST_TO_SHOW_A_STEP
        step = math.gcd(*gaps) or 1
        beyond_chance = (len(ticks) - 1) * math.log(step) >= math.log(_ODDS_AGAINST_CHANCE)
        return cls(unit, step if unit == "day" or evenly_spaced or beyond_chance else 1, ticks[0], day_of_month)

    @classmethod
    def of_plan(cls, periods: Sequence[str]) -> "Calendar":
        """Planned periods are chosen, not observed, so even two of them show quarters, or numbers in steps."""
        calendar = cls.of(periods)
        step = math.gcd(*(_tick(period, calendar.unit) - calendar.origin for period in periods))
        return replace(calendar, step=step) if step and (calendar.unit == "number" or step % 3 == 0) else calendar

    @property
    def cycle(self) -> int | None:
        """The periods in which a season comes round. Numbered periods are taken for months."""
        return _CYCLES.get(("day" if self.unit == "day" else "month", self.step))

    def can_place(self, period: str) -> bool:
        return (kind_of(period) == "number") == (self.unit == "number")

    def index(self, period: str) -> int:
        """The step of the grid that `period` starts in."""
        return (_tick(period, self.unit) - self.origin) // self.step

    def period(self, index: int) -> str:
        tick = self.origin + index * self.step
        if self.unit == "number":
            return str(tick)
        if self.unit == "day":
            return date.fromordinal(tick).isoformat()
        year, month = tick // 12, tick % 12 + 1
        day = date(year, month, min(self.day_of_month or 1, monthrange(year, month)[1]))
        return day.isoformat() if self.day_of_month else month_of(day)

    def shares_steps_with(self, periods: Sequence[str]) -> bool:
        """Whether each of these periods is as long as one step, so that a forecast for a step is one for it."""
        if not self.can_place(periods[0]):
            return False
        other = Calendar.of_plan(periods)
        if (other.unit == "day") != (self.unit == "day"):
            return len(periods) == 1 and kind_of(periods[0]) == "date"
        return other.step == self.step or len(periods) < (_LEAST_TO_SHOW_A_STEP if self.unit == "day" else 2)


def days_a_period(periods: Sequence[str], month: int) -> float:
    """The usual length of these planned periods, if a month has so many days. Numbered periods are taken for months."""
    calendar = Calendar.of_plan(periods)
    if calendar.unit != "day":
        return calendar.step * month
    return median(position(later) - position(earlier) for earlier, later in pairwise(in_order(periods)))


def _unit_of(periods: Sequence[str]) -> tuple[Unit, int | None]:
    days = [day for period in periods if (day := first_day(period))]
    if not days:
        return "number", None
    latest = max(day.day for day in days)
    if any(day.day != min(latest, monthrange(day.year, day.month)[1]) for day in days):
        return "day", None
    return "month", None if all(kind_of(period) == "month" for period in periods) else latest


def _tick(period: str, unit: Unit) -> int:
    day = first_day(period)
    return position(period) if day is None or unit == "day" else day.year * 12 + day.month - 1
