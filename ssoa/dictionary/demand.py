"""Demand: as given, as history, and as the order lines that history is derived from."""

from dataclasses import replace

from ssoa.dictionary.schema import ITEM, PERIOD, SUPPLIER, Column, Table

_QUANTITY = Column("quantity", "number", "Units demanded.", unit="units", required=True, minimum=0)

DEMAND = Table(
    "demand",
    "Expected demand for each item and period.",
    (
        ITEM,
        PERIOD,
        replace(_QUANTITY, meaning="The mean demand."),
        Column("cv", "number", "Standard deviation over mean. Empty or 0 means certain.", minimum=0),
    ),
    key=("item", "period"),
)

DEMAND_HISTORY = Table(
    "demand_history",
    "Past demand, from which future demand is fitted. A blank quantity is unknown, not zero.",
    (ITEM, PERIOD, _QUANTITY),
    key=("item", "period"),
)

PURCHASES = Table(
    "purchases",
    "Past order lines, as an ERP system exports them.",
    (
        SUPPLIER,
        ITEM,
        replace(_QUANTITY, meaning="Units ordered."),
        Column("due_date", "date", "When the delivery was promised.", required=True),
        Column("price", "number", "The price paid. Zero counts as unknown.", unit="money a unit", minimum=0),
        Column("order_date", "date", "When the order was placed."),
        Column("delivered_date", "date", "When it arrived."),
        Column("rejected", "number", "Units rejected on arrival.", unit="units", minimum=0),
    ),
)

DEMAND_FORECAST = Table(
    "demand_forecast",
    "The demand of each item in each period of the horizon. Its periods are the horizon.",
    (
        ITEM,
        PERIOD,
        Column("mean", "number", "Expected demand.", unit="units"),
        Column("quantity", "number", "What the plan is made for: the mean, or one draw.", unit="units"),
    ),
    key=("item", "period"),
)

INPUTS = (DEMAND, DEMAND_HISTORY, PURCHASES)
RESULTS = (DEMAND_FORECAST,)
