"""The count that each item's ledger starts from."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import date

import polars as pl

from ssoa.dictionary import Tables
from ssoa.ledger.timeline import Timeline
from ssoa.periods import first_day, kind_of, position

Place = tuple[str, str | None]
"""An item and a site."""


@dataclass(frozen=True)
class Count:
    quantity: float
    period: str
    day: date | None = None
    rolled_back: float | None = None
    """The stock at its period's start, as a plan for that period took it. That plan's orders came after the count."""
    undated: float | None = None
    """The figure without a date that the case gives, whether or not it is this count."""


def latest_counts(tables: Tables, timeline: Timeline) -> dict[Place, Count]:
    """A figure without a date is a new count when it changes. Otherwise it would be used again every month."""
    before, dated, typed = dict(_previous(tables, timeline)), dict(_dated(tables, timeline)), _undated(tables, timeline)
    counted = {item for item, _ in (*dated, *typed)}
    initial = tables["items"].drop_nulls("initial_stock").select("item", "site", "initial_stock").iter_rows()
    undated = {(item, site): units for item, site, units in initial if item not in counted}
    undated |= typed
    counts = {}
    for place in {*before, *dated, *undated, *tables["demand_forecast"].select("item", "site").unique().iter_rows()}:
        figure, old = undated.get(place), before.get(place)
        is_new = old is None or (figure is not None and figure != old.undated)
        count = Count(figure or 0.0, timeline.start) if old is None or is_new else old
        if place in dated and (not (count.day or place in typed) or _time(dated[place]) >= _time(count)):
            is_same = (count.day, count.quantity) == (dated[place].day, dated[place].quantity)
            count = count if is_same else dated[place]
        counts[place] = replace(count, undated=figure)
    return counts


def later_counts(stock: pl.DataFrame, timeline: Timeline) -> pl.DataFrame:
    """Those dated after the first period of the horizon."""
    return stock.filter(pl.col("date") >= end) if (end := first_day(timeline.following)) else stock.clear()


def _time(count: Count) -> int:
    return position(str(count.day or count.period))


def _previous(tables: Tables, timeline: Timeline) -> Iterator[tuple[Place, Count]]:
    columns = ("item", "site", "count", "counted_in", "counted_on", "rolled_back", "undated_count")
    for item, site, units, period, *rest in tables["previous_stock"].select(columns).iter_rows():
        if (kind_of(period) == "number") == (timeline.start_day is None):
            yield (item, site), Count(units, timeline.periods[max(timeline.index(period), 0)], *rest)


def _dated(tables: Tables, timeline: Timeline) -> Iterator[tuple[Place, Count]]:
    if end := first_day(timeline.following):
        for item, site, day, units in _latest(tables["stock"].filter(pl.col("date") < end)).iter_rows():
            yield (item, site), Count(units, timeline.periods[max(timeline.index(str(day)), 0)], day)


def _undated(tables: Tables, timeline: Timeline) -> dict[Place, float]:
    """Numbered periods have no days, so there the latest count is one without a date."""
    rows = tables["stock"].filter(pl.col("date").is_null() | (timeline.start_day is None))
    return {(item, site): units for item, site, _, units in _latest(rows).iter_rows()}


def _latest(counts: pl.DataFrame) -> pl.DataFrame:
    """The sum of each store's latest count."""
    latest = counts.sort("date", nulls_last=True).unique(["item", "site", "store"], keep="last", maintain_order=True)
    return latest.group_by("item", "site").agg(pl.max("date"), pl.sum("quantity"))
