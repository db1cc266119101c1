"""Columns that purchasing systems and suppliers add to their lists, and that several tables share."""

from ssoa.dictionary.schema import Column

CURRENCY = Column("currency", "text", "The currency of the row's money. Empty: the case's.", passive=True)
UNIT = Column("unit", "text", "The unit of the row's quantities and prices. Empty: the item's.", passive=True)
DESCRIPTION = Column("description", "text", "The item's description. It stands in for an empty item.", passive=True)
SUPPLIER_NAME = Column("supplier_name", "text", "The full name, where `supplier` is a code.", passive=True)

STATUS = (
    Column("status", "text", "A row that is cancelled, withdrawn, a draft or the like is left out.", passive=True),
    Column("cancelled", "text", "A row with any mark here, other than no, is left out.", passive=True),
    Column("active", "text", "A row with no here is left out.", passive=True),
)

PRICING = (
    CURRENCY,
    UNIT,
    Column("pack_size", "number", "What one pack holds.", unit="units", above=0),
    Column("price_unit", "text", "What the price is for, if not one `unit`: 100, kg or 100 kg.", passive=True),
    Column("priced_in", "text", "The unit that goes with a number in `price_unit`.", passive=True),
    Column("net_price", "number", "A net or negotiated price. It beats all others.", unit="money a unit", minimum=0),
    Column("list_price", "number", "Used, less any discount, where there is no other.", unit="money a unit", minimum=0),
    Column("discount", "rate", "Taken off the price."),
    Column("discount_percent", "number", "The same, where 5 means 5%.", minimum=0, maximum=100),
    Column("line_total", "number", "Over the quantity, it stands in for a missing price.", unit="money"),
)

UNIT_PRICES = ("net_price", "price", "list_price")
PRICES = (*UNIT_PRICES, "line_total")
"""The columns that a row's price may come from."""
PRICED_TABLES = ("offers", "price_breaks", "packages", "purchases", "open_orders")
KIND = Column(
    "kind",
    "text",
    "Whether a tier that is reached applies to everything, or only to what lies in it.",
    choices=("all_units", "incremental"),
    synonyms={
        **dict.fromkeys(("all", "all unit", "retroactive", "retrospective", "retro", "rückwirkend"), "all_units"),
        **dict.fromkeys(("marginal", "graduated", "stepped", "non-retroactive", "angestoßen"), "incremental"),
    },
)

YES_OR_NO = {
    **dict.fromkeys(("yes", "y", "x", "true", "ja", "oui", "sí", "si"), 1),
    **dict.fromkeys(("no", "n", "false", "nein", "non"), 0),
}

VALIDITY = (
    Column("valid_from", "date", "The first day on which the row holds.", passive=True),
    Column("valid_to", "date", "The last day on which the row holds.", passive=True),
)

ORDER_LINE = (
    Column("order_number", "text", "The purchase order's number.", passive=True),
    Column("line", "text", "The line's number in that order.", passive=True),
)

RECEIVED = Column("received", "number", "Units that have arrived.", unit="units", minimum=0)
OUTSTANDING = Column("outstanding", "number", "Units still to come.", unit="units", minimum=0)
CANCELLED = Column("cancelled_quantity", "number", "Taken off the quantity.", unit="units", minimum=0)

QUOTED = (
    Column("quoted_currency", "text", "Filled in reading: the supplier's currency, if it differs.", passive=True),
    Column("quoted_rate", "number", "Filled in reading: the rate that was applied.", above=0, passive=True),
    Column("quoted_unit", "text", "Filled in reading: the supplier's unit, if it differs.", passive=True),
    Column("quoted_size", "number", "Filled in reading: the item's units in one of those.", above=0, passive=True),
)

GRADES = {
    **{
        f"{letter}{sign}": (12 - 3 * n - k) / 12
        for n, letter in enumerate("ABCD")
        for k, sign in enumerate(("+", "", "-"))
    },
    "E": 0.0,
    "F": 0.0,
    "PLATINUM": 1.0,
    "GOLD": 0.75,
    "SILVER": 0.5,
    "BRONZE": 0.25,
}
"""Letter grades in equal steps, from 1 for A+ down to 0, and medals."""
