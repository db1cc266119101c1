"""The last day on which an order can be placed."""

import polars as pl

from ssoa.allocation.working_days import WorkingDays


def with_order_by(lines: pl.DataFrame, days: WorkingDays | None) -> pl.DataFrame:
    """What is due on a day off must arrive on the working day before."""
    lead_time = pl.col("lead_time").fill_null(0).ceil().cast(pl.Int32)
    day = pl.col("due") - pl.duration(days=lead_time)
    if days:
        start, steps = (pl.col("due"), -lead_time) if days.count_lead_times else (day, pl.lit(0))
        day = start.dt.add_business_days(steps, week_mask=days.week, holidays=days.holidays, roll="backward")
    return lines.with_columns(order_by=day)
