"""Stock: as counted, and as rolled forward to the start of the horizon."""

from dataclasses import replace

import polars as pl

from ssoa.dictionary import trade
from ssoa.dictionary.schema import ITEM, SITE, Column, Table, Tables

STOCK = Table(
    "stock",
    "Counts of stock. An item's latest count wins over `items.initial_stock` and over any projection.",
    (
        ITEM,
        SITE,
        Column("date", "date", "The day of the count. Empty: the start of the first period."),
        Column("quantity", "number", "Units on hand. Below zero, units that are owed.", unit="units", required=True),
    ),
    key=("item", "site", "date"),
    applied=(trade.UNIT, trade.DESCRIPTION),
)

OPENING_STOCK = Table(
    "opening_stock",
    "The stock that the plans start from, if the case has `stock`, `open_orders` or an `as_of`.",
    (
        ITEM,
        SITE,
        replace(STOCK.column("quantity"), meaning="Units at the start of the first period. Below zero, units owed."),
        Column("overdue", "number", "The part of it that is overdue, and still coming.", unit="units"),
        Column("counted_on", "date", "The day of the count that it is rolled from, if that has one."),
        Column("projected", "flag", "Whether it rests on a forecast, or on orders that are not known to have come."),
    ),
    key=("item", "site"),
)


def opening_stock(tables: Tables) -> pl.DataFrame:
    """The ledger's result, or `items.initial_stock` in a case that needs no ledger."""
    if len(rolled := tables.get("opening_stock", pl.DataFrame())):
        return rolled
    return OPENING_STOCK.frame(tables["items"].select("item", quantity="initial_stock").drop_nulls())


INPUTS = (STOCK,)
RESULTS = (OPENING_STOCK,)
