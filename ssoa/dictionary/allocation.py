"""What an order plan is made under: price breaks, award rules, and the orders that stand."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import replace

import polars as pl

from ssoa.dictionary import trade
from ssoa.dictionary.schema import ITEM, PERIOD, SITE, SUPPLIER, Column, Table
from ssoa.periods import in_order, position

DELIVERED = Column("quantity", "number", "Units delivered in the period.", unit="units", required=True, minimum=0)

PRICE_BREAKS = Table(
    "price_breaks",
    "Lower prices for larger order lines, or for a larger total over the horizon.",
    (
        SUPPLIER,
        ITEM,
        Column("min_quantity", "number", "The price holds from this quantity.", unit="units", required=True, minimum=0),
        Column("price", "number", "The price from there on.", unit="money a unit", required=True, minimum=0),
        replace(trade.KIND, meaning="Whether all units get the price, or those above. Empty: `allocation.discounts`."),
        Column(
            "per",
            "text",
            "Whether the quantity is that of one order line (the default), or the offer's total.",
            choices=("line", "horizon"),
            synonyms={
                **dict.fromkeys(("order", "order line", "delivery", "period", "bestellung"), "line"),
                **dict.fromkeys(("total", "horizon total", "cumulative", "contract", "gesamt"), "horizon"),
            },
        ),
        *trade.VALIDITY,
        *trade.QUOTED[:2],
    ),
    key=("supplier", "item", "min_quantity"),
    applied=(
        Column("max_quantity", "number", "Where the tier ends. It is only checked.", unit="units", minimum=0),
        *trade.PRICING,
        *trade.STATUS,
        trade.SUPPLIER_NAME,
        trade.DESCRIPTION,
    ),
)

_AGREED_PRICE = Column("price", "number", "The agreed price. Empty or 0: the offer's.", unit="money a unit", minimum=0)

OPEN_ORDERS = Table(
    "open_orders",
    "Orders already placed. A plan may add to them, but not cut or move them. Rows for one delivery add up.",
    (SUPPLIER, ITEM, PERIOD, DELIVERED, *trade.ORDER_LINE, SITE, _AGREED_PRICE),
    applied=(
        trade.RECEIVED,
        trade.OUTSTANDING,
        trade.CANCELLED,
        *(column for column in trade.PRICING if column.name not in ("pack_size", "line_total")),
        *trade.STATUS,
        trade.SUPPLIER_NAME,
        trade.DESCRIPTION,
    ),
)

RULES = Table(
    "rules",
    "Award rules. Each bounds a measure over the orders that match all the names in its row.",
    (
        Column("rule", "text", "The rule's name.", required=True),
        Column(
            "measure",
            "text",
            "What is bounded.",
            required=True,
            choices=("suppliers", "quantity", "share", "spend", "spend_share"),
        ),
        replace(SUPPLIER, required=False, meaning="Only this supplier's orders."),
        Column("supplier_group", "text", "Only the orders of this group of suppliers."),
        Column("country", "text", "Only the orders of the suppliers in this country."),
        replace(ITEM, required=False, meaning="Only this item's orders."),
        Column("category", "text", "Only the orders of this category of items."),
        Column("per", "text", "Applies once for each `supplier`, `item`, `site` or `period`, joined with `+`."),
        Column("min", "number", "The least allowed.", minimum=0),
        Column("max", "number", "The most allowed.", minimum=0),
        replace(SITE, meaning="Only what is delivered to this site."),
        Column(
            "penalty",
            "number",
            "Makes the rule soft: what each unit, unit of money or supplier of breach counts for. It is not paid.",
            unit="money",
            minimum=0,
        ),
        replace(PERIOD, required=False, meaning="Only the orders for this period."),
    ),
    key=("rule",),
    applied=(trade.CURRENCY,),
)

PREVIOUS_ORDERS = Table(
    "previous_orders",
    "The approved plan of an earlier `as_of`, or else the latest one. It has a row for each of that plan's periods.",
    (
        replace(SUPPLIER, required=False, meaning="Empty in the row of a period without orders."),
        replace(ITEM, required=False, meaning="Empty in the row of a period without orders."),
        PERIOD,
        DELIVERED,
        SITE,
        Column("unit_price", "number", "A frozen order keeps this price.", unit="money a unit", minimum=0),
    ),
)


def in_planned_periods(open_orders: pl.DataFrame, periods: Iterable[str]) -> pl.DataFrame:
    """An order that is due between two of `periods` is there for the later one."""
    planned = in_order(periods)
    starts = [position(period) for period in planned]
    later = {
        due: planned[bisect_left(starts, position(due))]
        for due in open_orders["period"].drop_nulls().unique()
        if planned and starts[0] <= position(due) <= starts[-1]
    }
    return open_orders.with_columns(pl.col("period").replace(later))


PLANNED_FROM = (
    "suppliers",
    "items",
    "offers",
    "derived_offers",
    "bid_history",
    "price_breaks",
    "rebates",
    "packages",
    "incumbents",
    "rules",
    "freight",
    "demand",
    "demand_forecast",
    "demand_samples",
    "opening_stock",
    "safety_stocks",
    "fallbacks",
    "open_orders",
    "previous_orders",
    "supplier_scores",
    "supplier_pillars",
    "score_contributions",
    "supplier_risk",
    "selection_awards",
)
"""The tables that a plan depends on."""

INPUTS = (PRICE_BREAKS, OPEN_ORDERS, RULES)
RESULTS: tuple[Table, ...] = ()
