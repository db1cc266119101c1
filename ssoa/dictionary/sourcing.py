"""Who sells what, and on which terms."""

from collections.abc import Sequence
from dataclasses import replace

import polars as pl

from ssoa.dictionary import trade
from ssoa.dictionary.schema import ITEM, PERIOD, SUPPLIER, Column, Table

# In days. A far longer lead time would put the day of the order before the calendar begins.
_CENTURY = 36_500
_FREE = dict.fromkeys(("included", "incl", "free", "frei Haus", "franco"), 0)
_AT_ONCE = dict.fromkeys(("immediate", "on delivery", "on receipt", "due on receipt", "cash", "COD", "sofort"), 0)
_FLAG = Column("flag", "whole", "", minimum=0, maximum=1, words=trade.YES_OR_NO)

SUPPLIERS = Table(
    "suppliers",
    "One row a supplier. A supplier that is left out has none of these terms.",
    (
        replace(SUPPLIER, refers_to=None),
        Column("supplier_group", "text", "A group that rules can name, such as a region."),
        Column("country", "text", "Its country, which rules and edits can name."),
        Column(
            "sustainability",
            "number",
            "A score on any one scale, higher being better. Wins over a computed one.",
            graded=True,
        ),
        Column("risk", "number", "A risk figure, higher being worse. Wins over the total of `risks`.", minimum=0),
        Column("capacity", "number", "The most it delivers, over all items.", unit="units a period", minimum=0),
        Column("contract_cost", "number", "Paid once if it gets any order.", unit="money", minimum=0),
        Column("order_cost", "number", "Paid in each period with an order.", unit="money", minimum=0),
        Column("free_order_from", "number", "An order worth this much pays no `order_cost`.", unit="money", minimum=0),
        Column(
            "min_order_value", "number", "A period's order is worth nothing, or this much.", unit="money", minimum=0
        ),
        Column("switching_cost", "number", "Paid for each item that it does not have today.", unit="money", minimum=0),
        Column(
            "payment_days",
            "number",
            "From delivery to payment, and below zero in advance. It steers, at `allocation.cost_of_capital`.",
            unit="days",
            minimum=-365,
            maximum=730,
            words=_AT_ONCE,
        ),
        Column("price_adjustment", "rate", "At −5% its prices count 5% lower. It steers, and is not paid.", minimum=-1),
        Column("handling_cost", "number", "Paid on each unit ordered.", unit="money a unit", minimum=0),
        Column("vehicle_cost", "number", "The cost of one full vehicle.", unit="money", minimum=0),
        Column("vehicle_capacity", "number", "What one vehicle carries.", unit="weight", above=0),
        Column("disruption_probability", "rate", "The chance that it delivers nothing in a period."),
    ),
    key=("supplier",),
    applied=(trade.SUPPLIER_NAME, trade.CURRENCY),
)
REPEATED_IN_OFFERS = ("min_order_value", "free_order_from", "payment_days")
"""A bid may give these on each of its rows."""

ITEMS = Table(
    "items",
    "One row an item. An item that is left out has none of these terms.",
    (
        replace(ITEM, refers_to=None),
        Column("category", "text", "A category that rules can name."),
        Column("weight", "number", "Fills vehicles.", unit="weight a unit", minimum=0),
        Column("volume", "number", "Fills storage.", unit="volume a unit", minimum=0),
        Column("holding_cost", "number", "Paid on end-of-period stock.", unit="money a unit and period", minimum=0),
        Column("holding_rate", "rate", "The holding cost as a fraction of the mean offered price."),
        Column("shortage_cost", "number", "Allows unmet demand, at this cost.", unit="money a unit", minimum=0),
        Column("initial_stock", "number", "Stock at the start of the first period.", unit="units", minimum=0),
        Column(
            "safety_stock",
            "number",
            "The least stock at the end of each period, unless demand would be lost.",
            unit="units",
            minimum=0,
        ),
        Column(
            "service_level",
            "rate",
            "The chance of not running out in a period. It sets a safety stock.",
            maximum=0.9999,
        ),
        Column("max_defect_rate", "rate", "Limit on the quantity-weighted defect rate of each period."),
        Column("min_on_time_rate", "rate", "Limit on the quantity-weighted on-time rate of each period."),
        Column("min_suppliers", "whole", "The fewest suppliers to buy it from, over the horizon.", minimum=0),
        Column("max_suppliers", "whole", "The most suppliers to buy it from, over the horizon.", minimum=0),
        Column("max_price", "number", "Dearer offers are barred.", unit="money a unit", minimum=0),
        Column("max_lead_time", "number", "Slower offers are barred.", unit="days", minimum=0),
        Column("min_quality", "number", "Offers of lower quality are barred.", graded=True),
        replace(trade.UNIT, meaning="The unit that the item is planned in, such as pcs or kg."),
        Column("co2", "number", "Emissions, for an offer that has no figure of its own.", unit="a unit", minimum=0),
        Column("baseline_price", "number", "The price that savings are measured from.", unit="money a unit", above=0),
        Column(
            "shelf_life", "whole", "How long a unit serves, from the period it arrives in.", unit="periods", minimum=1
        ),
        Column("shelf_life_days", "number", "The same as a time, such as 90 or 6 months.", unit="days", above=0),
        Column("backorder_cost", "number", "Demand may wait, at this cost.", unit="money a unit and period", minimum=0),
    ),
    key=("item",),
    applied=(trade.DESCRIPTION, trade.CURRENCY),
)

OFFERS = Table(
    "offers",
    "What each supplier offers for each item.",
    (
        SUPPLIER,
        ITEM,
        replace(PERIOD, required=False, meaning="The filled cells of a row with a period override the row without."),
        Column("price", "number", "Required to allocate orders. Zero is no offer.", unit="money a unit", minimum=0),
        Column("capacity", "number", "The most that can be delivered.", unit="units a period", minimum=0),
        Column("max_share", "rate", "The largest share of the item's demand in a period."),
        Column("min_order", "number", "An order is zero or at least this.", unit="units", minimum=0),
        Column("order_multiple", "number", "An order is a multiple of this.", unit="units", above=0),
        Column("delivery_cost", "number", "Paid on each order line.", unit="money", minimum=0),
        Column("defect_rate", "rate", "The share of units that are defective."),
        Column("on_time_rate", "rate", "The share of units that arrive on time."),
        Column("lead_time", "number", "From order to delivery.", unit="days", minimum=0, maximum=_CENTURY),
        Column("quality", "number", "Compared with the item's `min_quality`.", graded=True),
        Column("co2", "number", "Emissions, in any one unit.", unit="a unit", minimum=0),
        Column("sustainability", "number", "Overrides the supplier's score for this item.", graded=True),
        Column(
            "freight", "number", "Paid on each unit, on top of the price.", unit="money a unit", minimum=0, words=_FREE
        ),
        Column("duty_rate", "rate", "Import duty, as a share of the price that is paid.", maximum=2),
        replace(_FLAG, name="incumbent", meaning="Yes or 1 if it has the item today, and so no `switching_cost`."),
        replace(_FLAG, name="package_only", meaning="Yes or 1 if it is sold only with one of its `packages`."),
        Column("needs_quote", "flag", "It is ordered from only where no other offer can serve.", passive=True),
        Column(
            "last_paid",
            "number",
            "Filled from `purchases`: the old price that `price` was brought up from.",
            unit="money a unit",
            passive=True,
        ),
        Column(
            "most_bought",
            "number",
            "Filled from `purchases`: the most that was paid for in one period.",
            unit="units",
            passive=True,
        ),
        *trade.VALIDITY,
        *trade.QUOTED,
    ),
    key=("supplier", "item", "period"),
    applied=(
        Column("min_quantity", "number", "Where an offer has several rows, the tier of each.", unit="units", minimum=0),
        *map(SUPPLIERS.column, REPEATED_IN_OFFERS),
        *trade.PRICING,
        *trade.STATUS,
        trade.SUPPLIER_NAME,
        trade.DESCRIPTION,
    ),
)

SCREENS = {"max_price": "price", "max_lead_time": "lead_time", "min_quality": "quality"}
"""Each limit in `items` that bars an offer, with the offer's figure that it is held against."""


def with_standing_terms(offers: pl.DataFrame, alike_in: Sequence[str] = ()) -> pl.DataFrame:
    """Each row of `offers` that has a period, with its empty cells filled from the row without one.

    Where an offer has several rows without one, that is the row which is `alike_in` these columns.
    """
    if not offers["period"].count():
        return offers
    terms, is_standing = pl.exclude(*OFFERS.key, *alike_in), pl.col("period").is_null()
    filled = offers.with_columns(terms.fill_null(terms.filter(is_standing).first().over(*OFFERS.key[:2], *alike_in)))
    # A period's own price is in its own currency and unit, even if those are the case's.
    quoted = (column.name for column in trade.QUOTED if {"price", column.name} <= set(offers.columns))
    return filled.with_columns(
        pl.when(offers["price"].is_null()).then(name).otherwise(offers[name]).alias(name) for name in quoted
    )


def screened(offers: pl.DataFrame, items: pl.DataFrame) -> pl.DataFrame:
    """`offers` with their item's `SCREENS`, and as `barred_by` the last of those that they fail."""
    barred_by = pl.lit(None, pl.String)
    for limit, figure in SCREENS.items():
        fails = pl.col(figure) < pl.col(limit) if limit.startswith("min") else pl.col(figure) > pl.col(limit)
        barred_by = pl.when(fails).then(pl.lit(limit)).otherwise(barred_by)
    limited = offers.join(items.select("item", *SCREENS), on="item", how="left", maintain_order="left")
    return limited.with_columns(barred_by=barred_by)


INPUTS = (SUPPLIERS, ITEMS, OFFERS)
RESULTS: tuple[Table, ...] = ()
