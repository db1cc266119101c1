"""Who has each item today. Giving it to anyone else is a switch."""

import polars as pl

from ssoa.dictionary import Tables
from ssoa.periods import first_day, in_order

_PAIR = ["supplier", "item"]


def find_incumbents(tables: Tables, frozen_periods: int = 0) -> pl.DataFrame:
    """An offer's own mark wins. Otherwise any order counts that was placed lately, or is still to come."""
    periods, previous = in_order(tables["demand_forecast"]["period"]), tables["previous_orders"]
    start = first_day(periods[0]) if periods else None
    day = pl.coalesce("order_date", "due_date")
    bought = tables["purchases"].filter(pl.col("quantity") > 0, day < start if start else True)
    # The previous plan's orders from here on are only intentions, unless they are frozen.
    timeline = in_order([*previous["period"], *periods])
    placed = timeline[: timeline.index(periods[0]) + frozen_periods] if periods else []
    sources = {
        "purchases": bought.filter(day > day.max().dt.offset_by("-1y")),
        "open_orders": tables["open_orders"].filter(pl.col("quantity") > 0),
        "previous_orders": previous.filter(pl.col("quantity") > 0, pl.col("period").is_in(placed)),
    }
    marked = tables["offers"].drop_nulls("incumbent")
    found = [marked.filter(incumbent=1).select(*_PAIR, source=pl.lit("offers"))]
    found += [
        rows.select(*_PAIR, source=pl.lit(name)).join(marked, on=_PAIR, how="anti") for name, rows in sources.items()
    ]
    return pl.concat(found).drop_nulls().unique(_PAIR, keep="first").sort(_PAIR)
