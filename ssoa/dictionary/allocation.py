"""Contract terms and award rules, and the order plans made under them."""

from dataclasses import replace

from ssoa.dictionary.schema import ITEM, PERIOD, SUPPLIER, Column, Table

_QUANTITY = Column("quantity", "number", "Units delivered in the period.", unit="units", required=True, minimum=0)

PRICE_BREAKS = Table(
    "price_breaks",
    "Lower prices for larger order lines.",
    (
        SUPPLIER,
        ITEM,
        Column("min_quantity", "number", "The price holds from this quantity.", unit="units", required=True, minimum=0),
        Column("price", "number", "The price from there on.", unit="money a unit", required=True, minimum=0),
    ),
    key=("supplier", "item", "min_quantity"),
)

OPEN_ORDERS = Table(
    "open_orders",
    "Orders already placed. A plan may add to them, but not cut or move them. Rows for one delivery add up.",
    (SUPPLIER, ITEM, PERIOD, _QUANTITY),
)

RULES = Table(
    "rules",
    "Award rules. Each bounds a measure over the orders that match its supplier, group, item and category.",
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
        replace(ITEM, required=False, meaning="Only this item's orders."),
        Column("category", "text", "Only the orders of this category of items."),
        Column("per", "text", "Applies once for each `supplier`, `item` or `period`, joined with `+`. Empty: overall."),
        Column("min", "number", "The least allowed.", minimum=0),
        Column("max", "number", "The most allowed.", minimum=0),
    ),
    key=("rule",),
)

PREVIOUS_ORDERS = Table(
    "previous_orders",
    "The recommended plan of the latest run with an earlier `as_of`. It has a row for each of that plan's periods.",
    (
        replace(SUPPLIER, required=False, meaning="Empty in the row of a period without orders."),
        replace(ITEM, required=False, meaning="Empty in the row of a period without orders."),
        PERIOD,
        _QUANTITY,
    ),
)

INPUTS = (PRICE_BREAKS, OPEN_ORDERS, RULES)
RESULTS = (PREVIOUS_ORDERS,)
