"""Shelf lives that are given as a time, in the periods of the plan."""

from collections.abc import Sequence

import polars as pl

from ssoa.demand.calendar import days_a_period

# People count a month as 30 days, so that 180 days are six periods of a monthly plan.
_MONTH = 30


def with_shelf_lives(items: pl.DataFrame, periods: Sequence[str]) -> pl.DataFrame:
    """The whole periods that fit into `shelf_life_days`, and at least one."""
    if not (items["shelf_life_days"].count() and periods):
        return items
    whole = (pl.col("shelf_life_days") // days_a_period(periods, _MONTH)).clip(1, 10**6).cast(pl.Int64)
    return items.with_columns(shelf_life=pl.min_horizontal("shelf_life", whole))
