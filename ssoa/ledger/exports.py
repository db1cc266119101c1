"""What the case's exports say has come, and is still to come, as rows of `order_book`."""

import polars as pl

from ssoa.case.purchases.lines import is_awaited
from ssoa.dictionary import Tables
from ssoa.dictionary.stock import ORDER_BOOK
from ssoa.ledger.timeline import Timeline
from ssoa.periods import first_day, position

LINE = ["supplier", "item", "site", "period"]
_DELIVERED, _DUE, _RECEIVED = pl.col("delivered_date"), pl.col("due_date"), pl.col("received")
_PLACED = pl.coalesce("order_date", "due_date")
_PRICE = pl.when(pl.col("price") > 0).then("price")


def deliveries(purchases: pl.DataFrame, timeline: Timeline, first: str) -> pl.DataFrame:
    """What came from the period `first` up to the horizon. A line that is neither dated nor awaited came when due."""
    if (start := timeline.start_day) is None:
        return ORDER_BOOK.frame()
    undated = pl.coalesce(
        _RECEIVED.replace(0, None), pl.when((start > _DUE) & _RECEIVED.is_null() & ~is_awaited()).then("quantity")
    )
    units = (
        pl.when(start > _DELIVERED).then(pl.coalesce(_RECEIVED, "quantity")).when(_DELIVERED.is_null()).then(undated)
    )
    lines = (
        purchases.filter((start > _PLACED) | (start > _DELIVERED))
        .with_columns(delivered=pl.when(start > _DELIVERED).then(_DELIVERED))
        .with_columns(quantity=(units - pl.col("rejected").fill_null(0)).clip(0))
        .filter(pl.col("quantity").is_not_null(), pl.max_horizontal(_DUE, _DELIVERED) >= first_day(first))
    )
    return ORDER_BOOK.frame(
        lines.with_columns(period=timeline.period_of(lines["due_date"])).select(
            *LINE,
            "quantity",
            "order_number",
            "line",
            price=_PRICE,
            source=pl.lit("purchases"),
            state=pl.lit("delivered"),
            delivered_on=pl.coalesce(_DELIVERED, pl.min_horizontal(_DUE, pl.lit(start) - pl.duration(days=1))),
            unplanned="quantity",
        )
    )


def open_orders(tables: Tables, timeline: Timeline) -> pl.DataFrame:
    """One without a price has that of its line in `purchases`."""
    orders, lines = tables["open_orders"], tables["purchases"].filter(_DELIVERED.is_null(), pl.col("price") > 0)
    lines = lines.filter(timeline.start_day is not None and orders["price"].has_nulls())
    paid = lines.group_by("supplier", "item", timeline.period_of(lines["due_date"]).alias("period")).agg(
        paid=pl.mean("price")
    )
    is_overdue = pl.col("period").is_in([*filter(timeline.is_past, orders["period"].unique())])
    return ORDER_BOOK.frame(
        orders.join(paid, on=["supplier", "item", "period"], how="left", maintain_order="left").select(
            *LINE,
            "quantity",
            "order_number",
            "line",
            price=pl.coalesce(_PRICE, "paid"),
            source=pl.lit("open_orders"),
            state=pl.when(is_overdue).then(pl.lit("overdue")).otherwise(pl.lit("open")),
        )
    )


def came_in_first_period(tables: Tables, timeline: Timeline) -> pl.DataFrame:
    """The plan sees these as still open, so they come off a count that was made after they came."""
    if (start := timeline.start_day) is None or tables["derived_open_orders"].is_empty():
        return ORDER_BOOK.frame()
    lines = tables["purchases"].filter(start <= _DELIVERED, start > _PLACED)
    units = pl.coalesce(_RECEIVED, "quantity")
    return ORDER_BOOK.frame(lines.select("item", "site", delivered_on=_DELIVERED, quantity=units))


def covered_periods(purchases: pl.DataFrame, timeline: Timeline) -> range:
    """Their positions: from the first line's period to that of the last thing that is recorded as having happened."""
    if timeline.start_day is None or purchases.is_empty():
        return range(0)
    happened = pl.coalesce(pl.max_horizontal("order_date", _DELIVERED), _DUE)
    ends = pl.concat([purchases.select(day=day) for day in (_DUE.min(), happened.max())])["day"]
    first, last = map(position, timeline.period_of(ends))
    return range(first, last + 1)
