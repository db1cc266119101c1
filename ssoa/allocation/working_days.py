"""The days on which orders can be placed."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from ssoa.dictionary import Tables
from ssoa.periods import first_day
from ssoa.settings import Settings

_WEEKEND = {5, 6}
# Even with long holidays, a year has this many working days.
_DAYS_A_YEAR = 200


@dataclass(frozen=True)
class WorkingDays:
    week: Sequence[bool]
    """From Monday."""
    holidays: Sequence[date]
    count_lead_times: bool


def working_days(tables: Tables, settings: Settings, periods: Sequence[str]) -> WorkingDays | None:
    """None where any day will do."""
    calendar, years = settings.calendar, [day.year for period in periods if (day := first_day(period))]
    if not calendar.is_given or not years:
        return None
    weekend, days_off = _WEEKEND, set(calendar.holidays)
    if calendar.country:
        longest = max(tables["offers"]["lead_time"].drop_nulls(), default=0)
        public = calendar.public_holidays(range(max(min(years) - int(longest) // _DAYS_A_YEAR - 2, 1), max(years) + 2))
        weekend, days_off = public.weekend, days_off | set(public)
    # Lead times that come from the dates of purchases are in calendar days, whatever the setting.
    counted = calendar.lead_times == "working_days" and tables["derived_offers"].is_empty()
    return WorkingDays([day not in weekend for day in range(7)], sorted(days_off), counted)
