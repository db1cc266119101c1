"""Stock: as counted, and as rolled forward to the start of the horizon."""

from dataclasses import replace

import polars as pl

from ssoa.dictionary import trade
from ssoa.dictionary.allocation import OPEN_ORDERS, PREVIOUS_ORDERS
from ssoa.dictionary.schema import ITEM, PERIOD, SITE, SUPPLIER, Column, Table, Tables


def _units(name: str, meaning: str) -> Column:
    return Column(name, "number", meaning, unit="units")


_PROJECTED = Column("projected", "flag", "Whether it rests on a forecast, or on orders not known to have come.")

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

PREVIOUS_PLAN = replace(
    PREVIOUS_ORDERS,
    name="previous_plan",
    meaning="The plan to keep to, if the results folder holds no earlier one. `ssoa restore` writes it.",
    columns=tuple(replace(column, refers_to=None) for column in PREVIOUS_ORDERS.columns),
)

OPENING_STOCK = Table(
    "opening_stock",
    "The stock that the plans start from, if the case has `stock`, `open_orders` or an `as_of`.",
    (
        ITEM,
        SITE,
        _units("quantity", "Units at the start of the first period. Below zero, units that are owed."),
        _units("overdue", "The part of it that is overdue, and still coming."),
        _PROJECTED,
        _units("count", "The count that it is rolled forward from."),
        Column("counted_on", "date", "The day of that count, if it has one."),
        Column("counted_in", "period", "Its period. A count without a day holds at that period's start."),
        _units("rolled_back", "The stock at that period's start, if a plan for the period was made after the count."),
        _units("undated_count", "The figure without a date that the case gave. It is a new count only if it changes."),
    ),
    key=("item", "site"),
)

STOCK_LEDGER = Table(
    "stock_ledger",
    "Each item's stock from its latest count up to the horizon, where `plan_stock` goes on.",
    (
        ITEM,
        SITE,
        PERIOD,
        _units("opening", "The count, or the stock at the end of the period before."),
        _units("delivered", "What came, by `purchases`."),
        _units("assumed_delivered", "What was due, and is taken to have come."),
        _units("demand", "The demand of the whole period."),
        Column("demand_source", "text", "Where that comes from.", choices=("actual", "forecast", "unknown")),
        _units("used", "The demand since the count that was met, or is owed."),
        _units("unmet", "The demand that found no stock, and is lost."),
        _units("written_off", "Stock that could not be kept."),
        _units("closing", "The stock at the end of the period. Below zero, units that are owed."),
        _PROJECTED,
    ),
    key=("item", "site", "period"),
)

ORDER_BOOK = Table(
    "order_book",
    "Each order that the stock ledger counts, once, whichever sources hold it.",
    (
        SUPPLIER,
        ITEM,
        SITE,
        replace(PERIOD, meaning="When it is due."),
        _units("quantity", "Units ordered, or units that came."),
        OPEN_ORDERS.column("price"),
        *trade.ORDER_LINE,
        Column("source", "text", "What tells of it.", choices=("purchases", "open_orders", "approved", "planned")),
        Column("state", "text", "Where it stands.", choices=("delivered", "assumed", "overdue", "open")),
        Column("delivered_on", "date", "The day that it came, by `purchases`."),
        _units("unplanned", "The part of a delivery that the previous plan did not expect."),
    ),
)

VALID_OPEN_ORDERS = replace(
    OPEN_ORDERS,
    name="valid_open_orders",
    meaning="The orders due in the horizon: `open_orders`, and approved orders that no export shows yet.",
    applied=(),
)

VALID_PREVIOUS_ORDERS = replace(
    PREVIOUS_ORDERS,
    name="valid_previous_orders",
    meaning="`previous_orders`, less the placed orders that an export has since moved or cut.",
)

PREVIOUS_STOCK = replace(OPENING_STOCK, name="previous_stock", meaning="The `opening_stock` of the previous plan.")
PREVIOUS_BOOK = replace(
    ORDER_BOOK, name="previous_book", meaning="The `order_book` of the previous plan, and its purchase orders."
)
PREVIOUS_DEMAND = Table(
    "previous_demand",
    "The demand that the previous plan reckoned with, in its ledger and over its horizon.",
    (ITEM, SITE, PERIOD, *map(STOCK_LEDGER.column, ("demand", "demand_source"))),
    key=("item", "site", "period"),
)

EXPECTED = pl.when((pl.col("quantity") - pl.col("mean")).abs() <= 1).then("quantity").otherwise("mean").alias("demand")
"""Of `demand_forecast`: the mean, rounded as the plan rounded it. A fraction more would lead to orders of one unit."""


def opening_stock(tables: Tables) -> pl.DataFrame:
    """The ledger's result, or `items.initial_stock` in a case that needs no ledger."""
    if len(rolled := tables.get("opening_stock", pl.DataFrame())):
        return rolled
    return OPENING_STOCK.frame(tables["items"].select("item", quantity="initial_stock").drop_nulls())


LEDGER = (OPENING_STOCK, STOCK_LEDGER, ORDER_BOOK, VALID_OPEN_ORDERS, VALID_PREVIOUS_ORDERS)
CARRIED_OVER = (PREVIOUS_STOCK, PREVIOUS_BOOK, PREVIOUS_DEMAND)

INPUTS = (STOCK, PREVIOUS_PLAN)
RESULTS = (*LEDGER, *CARRIED_OVER)
