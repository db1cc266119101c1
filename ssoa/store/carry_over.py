"""What a month hands on to the next: its plan, its stock, its orders and the demand that it reckoned with."""

import polars as pl

from ssoa.dictionary import RESULTS, Tables
from ssoa.dictionary.stock import EXPECTED
from ssoa.periods import in_order
from ssoa.store.history import History
from ssoa.store.succession import Previous


def carried_over(history: History, previous: Previous) -> Tables:
    def table(name: str) -> pl.DataFrame:
        return history.table(name, previous.run_id)

    forecast, book = table("demand_forecast"), table("order_book")
    if previous.approval:
        orders = history.of_approvals("approved_orders", [previous.approval])
        book = pl.concat(
            [book, _newly_placed(history.of_approvals("purchase_orders", [previous.approval]), orders, book)]
        )
    else:
        orders = by_site if (by_site := table("site_orders")).height else table("orders")
    ahead = forecast.select("item", "site", "period", EXPECTED, demand_source=pl.lit("forecast"))
    opening = table("opening_stock")
    return {
        "previous_orders": as_previous_orders(orders, forecast),
        "previous_book": book,
        "previous_demand": pl.concat([table("stock_ledger").select(ahead.columns), ahead]),
        "previous_stock": opening if opening.height else _as_counted(table("input_items"), forecast),
    }


def as_previous_orders(orders: pl.DataFrame, forecast: pl.DataFrame) -> pl.DataFrame:
    """A plan's orders, and an empty row for each period of its horizon that has none."""
    table = RESULTS["previous_orders"]
    idle = forecast.select("period").unique().join(orders, on="period", how="anti").with_columns(quantity=0.0)
    own = orders.select(name for name in table.schema if name in orders.columns)
    return pl.concat([table.frame(own), table.frame(idle)])


def _newly_placed(lines: pl.DataFrame, orders: pl.DataFrame, book: pl.DataFrame) -> pl.DataFrame:
    """Purchase orders as rows of the order book. A second run of the month may have had some in its export already."""
    key = ["supplier", "item", "site", "period"]
    exported = book.filter(state="open").group_by(key).agg(exported=pl.col("quantity").sum())
    lines = lines.join(orders.select(*key, "already_ordered"), on=key, nulls_equal=True)
    lines = lines.join(exported, on=key, how="left", nulls_equal=True)
    placed = lines.select(
        *key,
        "order_number",
        "line",
        quantity=pl.col("quantity") - (pl.col("exported") - pl.col("already_ordered")).fill_null(0).clip(0),
        price=(pl.col("spend") / pl.col("quantity")).round_sig_figs(12),
        source=pl.lit("approved"),
        state=pl.lit("open"),
    )
    return RESULTS["order_book"].frame(placed.filter(pl.col("quantity") > 0))


def _as_counted(items: pl.DataFrame, forecast: pl.DataFrame) -> pl.DataFrame:
    """The opening stock of a run that kept no ledger."""
    places = forecast.select("item", "site").unique().join(items.select("item", "initial_stock"), on="item", how="left")
    units, start = pl.col("initial_stock").fill_null(0), in_order(forecast["period"].unique())[0]
    counts = places.select("item", "site", count=units, undated_count="initial_stock", counted_in=pl.lit(start))
    return RESULTS["opening_stock"].frame(counts)
