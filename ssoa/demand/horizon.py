"""Which periods are planned."""

import re

import polars as pl

from ssoa.demand.calendar import Calendar
from ssoa.dictionary import Tables
from ssoa.errors import InputError, Problem
from ssoa.periods import first_day, in_order, kind_of, month_of, position
from ssoa.settings import Settings

_YEAR_AND_PART = re.compile(r"(19|20)\d\d[0-5]\d")
# More than this are no lull in demand: the periods are labels of another kind, such as 202612 and 202701.
_MOST_SKIPPED = 24


def horizon_problems(tables: Tables, settings: Settings) -> list[Problem]:
    """Why the periods cannot be continued, or why `as_of` leaves nothing to plan."""
    given, past = (in_order(tables[name]["period"].unique()) for name in ("demand", "demand_history"))
    return [*_run_together_years(past), *_as_of_problems(given, past, settings.as_of)]


def _run_together_years(past: list[str]) -> list[Problem]:
    """Taken as numbers, 202612 and 202701 would have 88 periods without demand between them."""
    if not past or past[0][:4] == past[-1][:4] or not all(_YEAR_AND_PART.fullmatch(period) for period in past):
        return []
    message = "These periods look like a year and a month or week. Write months as 2027-05, and weeks as a date."
    return [Problem(message, table="demand_history", row={"period": past[0]}, column="period", value=past[0])]


def _as_of_problems(given: list[str], past: list[str], as_of: str | None) -> list[Problem]:
    if as_of is None or not (given or past):
        return []
    example = (given or past)[0]
    if (kind_of(example) == "number") != (kind_of(as_of) == "number"):
        message = f"Demand has periods like {example}. Give --as-of in the same form."
    elif given and not _from(given, as_of):
        message = f"The last period of demand is {given[-1]}. Add later demand, or give an earlier --as-of."
    elif not given and Calendar.of(past).index(as_of) <= 0:
        message = f"The demand history starts in {past[0]}, so none of it is known yet. Give a later --as-of."
    else:
        return []
    return [Problem(message, setting="as_of", value=as_of)]


def horizon_of(tables: Tables, settings: Settings) -> list[str]:
    """The periods of `demand` from `as_of` on; without that table, `demand.periods` from `as_of` or history's end."""
    if problems := horizon_problems(tables, settings):
        raise InputError("There is no period to plan.", problems)
    if given := in_order(tables["demand"]["period"].unique()):
        return planned_periods(given, settings.as_of)
    known = in_order(tables["demand_history"].filter(pl.col("quantity").is_not_null())["period"].unique())
    if not known:
        raise InputError("There is no demand to plan for: neither `demand` nor `demand_history` has a quantity.")
    calendar = Calendar.of(tables["demand_history"]["period"].unique().to_list())
    # A last period that the purchases cover in part has no quantity, but it has begun.
    begun = in_order(
        [known[-1], *tables.get("derived_demand_history", pl.DataFrame({"period": []}))["period"].unique()]
    )
    start = calendar.index(settings.as_of) if settings.as_of else calendar.index(begun[-1]) + 1
    return [calendar.period(start + step) for step in range(settings.demand.periods)]


def planned_periods(given: list[str], as_of: str | None) -> list[str]:
    """The periods of `demand` from `as_of` on, and the months between them: stock is held and orders arrive there."""
    named = _from(given, as_of) if as_of else given
    calendar = Calendar.of_plan(given)
    span = range(calendar.index(as_of or given[0]), calendar.index(given[-1]) + 1)
    if kind_of(given[0]) == "date" or calendar.step > 1 or len(span) - len(named) > _MOST_SKIPPED:
        return named
    return [calendar.period(index) for index in span]


def _from(periods: list[str], as_of: str) -> list[str]:
    """A day counts as its month where the periods are months."""
    day = first_day(as_of)
    start = month_of(day) if day and kind_of(periods[0]) == "month" else as_of
    return [period for period in periods if position(period) >= position(start)]
