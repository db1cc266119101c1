"""What was used of each item in the periods before the horizon."""

from collections.abc import Mapping
from typing import Literal, NamedTuple

import polars as pl

from ssoa.dictionary import Tables
from ssoa.dictionary.stock import EXPECTED
from ssoa.ledger.counts import Place
from ssoa.ledger.timeline import Timeline
from ssoa.periods import in_order, position

Cell = tuple[str, str | None, str]


class Demand(NamedTuple):
    units: float
    source: Literal["actual", "forecast", "unknown"]


class Usage:
    """`demand_history` where it is known, or else the latest forecast that was made for the period."""

    def __init__(self, tables: Tables, timeline: Timeline) -> None:
        self._start = timeline.start
        self._is_derived = tables["demand"].is_empty() and not tables["derived_demand_history"].is_empty()
        # A history that is derived from purchases tells what was bought, and not what was used.
        history = tables["demand_history"].filter(tables["derived_demand_history"].is_empty())
        self._actual, self._recorded = _cells(history, "quantity"), _span(history)
        self._has_history = set(history.select("item", "site").iter_rows())
        self._typed, self._typed_span = _cells(tables["demand"], "quantity"), _span(tables["demand"])
        self._has_demand = set(tables["demand"].select("item", "site").iter_rows())
        before = tables["previous_demand"].remove(demand_source="unknown")
        self._before = {row[:3]: Demand(*row[3:]) for row in before.iter_rows()}
        self._planned_span = _span(tables["previous_orders"])
        self._forecast = _cells(
            tables["demand_forecast"].filter(period=timeline.start).with_columns(EXPECTED), "demand"
        )

    def demand(self, place: Place, period: str, unplanned: float) -> Demand:
        cell, at = (*place, period), position(period)
        if period == self._start:
            return Demand(self._forecast.get(cell) or 0.0, "forecast")
        # Exports leave out the periods without demand. A blank quantity is unknown.
        absent = 0.0 if place in self._has_history and at in self._recorded else None
        if (actual := self._actual.get(cell, absent)) is not None:
            return Demand(actual, "actual")
        if (typed := self._typed.get(cell)) is not None:
            return Demand(typed, "forecast")
        before = self._before.get(cell)
        if self._is_derived and (before is None or at in self._planned_span):
            # Where demand is what was bought, whatever was bought beyond the plan was needed.
            return Demand((before.units if before else 0.0) + unplanned, "forecast")
        if before:
            return before
        if place in self._has_history and place not in self._has_demand:
            return Demand(self._forecast.get((*place, self._start)) or 0.0, "forecast")
        return Demand(0.0, "forecast" if at in self._typed_span or at in self._planned_span else "unknown")


def _cells(rows: pl.DataFrame, column: str) -> Mapping[Cell, float | None]:
    units = pl.when(pl.col(column).count() > 0).then(pl.col(column).sum())
    return {row[:3]: row[3] for row in rows.group_by("item", "site", "period").agg(units).iter_rows()}


def _span(rows: pl.DataFrame) -> range:
    periods = in_order(rows["period"].unique())
    return range(position(periods[0]), position(periods[-1]) + 1) if periods else range(0)
