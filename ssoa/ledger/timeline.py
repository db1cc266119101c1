"""The periods that a ledger is kept in: those before the horizon, and its first."""

from bisect import bisect_right
from dataclasses import dataclass
from datetime import date, timedelta

import polars as pl

from ssoa.demand import Calendar
from ssoa.dictionary import Tables
from ssoa.periods import first_day, in_order, kind_of, position

_WITH_PERIODS = ("demand", "demand_history", "previous_demand")
# A count from further back is more likely a slip of the year than a base to roll forward from.
_MOST_PERIODS = 1_000


@dataclass(frozen=True)
class Timeline:
    periods: list[str]
    """The last is the first of the horizon."""
    following: str
    """The period after that."""

    @classmethod
    def of(cls, tables: Tables) -> "Timeline":
        horizon = in_order(tables["demand_forecast"]["period"].unique())
        named = {period for name in _WITH_PERIODS for period in tables[name]["period"].unique()}
        named = {*horizon, *(period for period in named if kind_of(period) == kind_of(horizon[0]))}
        calendar = Calendar.of_plan(in_order(named))
        now = calendar.index(horizon[0])
        first = calendar.index(min(named, key=position))
        if calendar.unit != "number":
            first = min([first, *(calendar.index(str(day)) for day in tables["stock"]["date"].drop_nulls().unique())])
        steps = range(max(first, now - _MOST_PERIODS), now)
        if calendar.unit == "day" and calendar.step == 1:  # dates at no even distance
            steps = range(0)
        earlier = [*map(calendar.period, steps), *(each for each in named if position(each) < position(horizon[0]))]
        return cls([*in_order(earlier), horizon[0]], horizon[1] if horizon[1:] else calendar.period(now + 1))

    @property
    def start(self) -> str:
        return self.periods[-1]

    @property
    def start_day(self) -> date | None:
        return first_day(self.start)

    @property
    def now(self) -> int:
        return len(self.periods) - 1

    def is_past(self, period: str) -> bool:
        return position(period) < position(self.start)

    def index(self, period: str) -> int:
        """Where a period or a day lies: -1 before all periods, and `now` from the start of the horizon on."""
        return bisect_right(self.periods, position(period), key=position) - 1

    def period_of(self, days: pl.Series) -> pl.Series:
        """Each day's period. A day outside the timeline stands for itself, as its month if periods are months."""
        width = 7 if kind_of(self.start) == "month" else 10

        def period(day: date) -> str:
            is_inside = self.index(str(day)) >= 0 and position(str(day)) < position(self.following)
            return self.periods[self.index(str(day))] if is_inside else str(day)[:width]

        names = {day: period(day) for day in days.drop_nulls().unique()}
        return days.replace_strict(names, default=None, return_dtype=pl.String)

    def days(self, index: int) -> tuple[date, date] | None:
        """A period's first and last day."""
        after = self.periods[index + 1] if index < self.now else self.following
        first, end = first_day(self.periods[index]), first_day(after)
        return (first, end - timedelta(1)) if first and end else None
