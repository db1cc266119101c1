"""Shelf lives that are given as a time, in the periods of the plan."""

from collections.abc import Sequence

import polars as pl

from ssoa.demand.calendar import Calendar

# People count a month as 30 days, so that 180 days are six periods of a monthly plan.
_MONTH = 30


def with_shelf_lives(items: pl.DataFrame, periods: Sequence[str]) -> pl.DataFrame:
    """The whole periods that fit into `shelf_life_days`, and at least one. Numbered periods are taken for months."""
    if not (items["shelf_life_days"].count() and periods):
        return items
    calendar = Calendar.of_plan(periods)
    length = calendar.step * (1 if calendar.unit == "day" else _MONTH)
    whole = (pl.col("shelf_life_days") // length).clip(1, 10**6).cast(pl.Int64)
    return items.with_columns(shelf_life=pl.min_horizontal("shelf_life", whole))
