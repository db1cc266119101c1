"""Several plants: the carriage to each, and each one's part of the orders."""

from dataclasses import replace

import polars as pl

from ssoa.dictionary import trade
from ssoa.dictionary.schema import ITEM, PERIOD, SITE, SUPPLIER, Column, Table
from ssoa.dictionary.sourcing import OFFERS

_SITE = replace(SITE, meaning="Where it is delivered.")

FREIGHT = Table(
    "freight",
    "A unit's carriage from a supplier to a site. A supplier that has rows delivers only where a row applies.",
    (
        SUPPLIER,
        replace(_SITE, required=True),
        replace(ITEM, required=False, meaning="The filled cells of a row with an item override the row without."),
        replace(OFFERS.column("freight"), name="cost"),
        Column("co2", "number", "Emitted on the way, on top of the offer's.", unit="a unit", minimum=0),
        replace(OFFERS.column("lead_time"), meaning="The time on the way, on top of the offer's lead time."),
    ),
    key=("supplier", "site", "item"),
    applied=(trade.CURRENCY, trade.SUPPLIER_NAME),
)

_SHIPMENT = (
    SUPPLIER,
    ITEM,
    _SITE,
    PERIOD,
    Column("quantity", "number", "Units delivered there in the period.", unit="units"),
    Column("unit_price", "number", "That of the whole order line, over all sites.", unit="money a unit"),
    Column("spend", "number", "Quantity times unit price.", unit="money"),
    Column("freight", "number", "The offer's freight and the carriage to the site, for all units.", unit="money"),
)
_KEY = ("supplier", "item", "site", "period")

PLAN_SITE_ORDERS = Table(
    "plan_site_orders",
    "Each plan's order lines by site. Empty in a case without sites.",
    (Column("plan", "whole", "The plan's number in `plans`."), *_SHIPMENT),
    key=("plan", *_KEY),
)

SITE_ORDERS = Table(
    "site_orders",
    "The rows of `orders` by site. Empty in a case without sites.",
    (
        *_SHIPMENT,
        Column("order_by", "date", "The last day to place the order for this site. Empty for numbered periods."),
        Column("committed", "number", "The part that is an open or a frozen order already.", unit="units"),
    ),
    key=_KEY,
)

_PAIR = ["supplier", "item"]
_WAY = {"cost": "carriage", "co2": "carriage_co2", "lead_time": "transit"}


def with_transit(lead_time: str) -> pl.Expr:
    """That column plus the `transit` of `routes`. It is unknown only if both are."""
    return pl.coalesce(pl.col(lead_time) + pl.col("transit"), lead_time, "transit")


def routes(pairs: pl.DataFrame, points: pl.DataFrame, freight: pl.DataFrame) -> pl.DataFrame:
    """For each supplier, item and site: the figures of the way there, and whether it is `served`."""
    rows = freight.rename(_WAY).with_columns(served=True)
    general, figures = rows.filter(pl.col("item").is_null()).drop("item"), [*_WAY.values(), "served"]
    return (
        pairs.select(_PAIR)
        .unique()
        .join(points.select("item", "site").unique(), on="item")
        .join(rows, on=[*_PAIR, "site"], how="left")
        .join(general, on=["supplier", "site"], how="left", suffix="_general")
        .select(*_PAIR, "site", *(pl.coalesce(name, f"{name}_general") for name in figures))
        .with_columns(
            pl.col("carriage", "carriage_co2").fill_null(0),
            served=pl.col("served").fill_null(~pl.col("supplier").is_in(freight["supplier"].implode())),
        )
        .sort(*_PAIR, "site")
    )


INPUTS = (FREIGHT,)
RESULTS = (SITE_ORDERS, PLAN_SITE_ORDERS)
