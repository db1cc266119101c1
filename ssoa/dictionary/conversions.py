"""Currencies, units and names: the tables that bring a case's files to one of each."""

from dataclasses import replace

from ssoa.dictionary.allocation import PRICE_BREAKS
from ssoa.dictionary.schema import ITEM, PERIOD, SUPPLIER, Column, Table
from ssoa.dictionary.sourcing import OFFERS

EXCHANGE_RATES = Table(
    "exchange_rates",
    "What other currencies are worth. Reading adds a row with the rate 1 for the case's own currency, if it is known.",
    (
        Column("currency", "text", "Its code, symbol or name.", required=True, passive=True),
        Column("rate", "number", "What one of it costs in the case's currency.", required=True, above=0),
        replace(PERIOD, required=False, meaning="The rate holds from here until the next. Empty: where no other does."),
    ),
    key=("currency", "period"),
    applied=(Column("to_currency", "text", "Only rates into the case's currency count.", passive=True),),
)

UNITS = Table(
    "units",
    "What an item's other units hold. Mass, volume and length need no row.",
    (
        replace(ITEM, required=False, refers_to=None, meaning="The item. Empty: every item."),
        Column("unit", "text", "The other unit, such as box.", required=True, passive=True),
        Column("factor", "number", "How many of the item's own units are in one of it.", required=True, above=0),
    ),
    key=("item", "unit"),
)

ALIASES = Table(
    "aliases",
    "Other names of suppliers and items.",
    (
        Column("name", "text", "A name as some file has it.", required=True, passive=True),
        Column("same_as", "text", "The name to use in its place.", required=True, passive=True),
    ),
    key=("name",),
)

DESCRIPTIONS = Table(
    "descriptions",
    "What the codes stand for. Reading fills it from the `description`, `supplier_name` and `unit` of other tables.",
    (
        replace(SUPPLIER, required=False, refers_to=None, meaning="The supplier, in a row about one."),
        replace(ITEM, required=False, refers_to=None, meaning="The item, in a row about one."),
        Column("description", "text", "The supplier's full name, or the item's description.", passive=True),
        Column("unit", "text", "The unit that the item is planned in.", passive=True),
    ),
    key=("supplier", "item"),
)

VALID = tuple(
    replace(
        table,
        name=f"valid_{table.name}",
        meaning=f"`{table.name}` as they hold in the plan's periods, if any have days of validity or a changing rate.",
        applied=(),
    )
    for table in (OFFERS, PRICE_BREAKS)
)

ORDER_DETAILS = Table(
    "order_details",
    "A row for each of `orders`, if the case has descriptions, units, currencies or order numbers.",
    (
        SUPPLIER,
        ITEM,
        PERIOD,
        Column("supplier_name", "text", "The supplier's full name."),
        Column("description", "text", "The item's description."),
        Column("unit", "text", "The unit of the order's `quantity`."),
        Column("currency", "text", "The case's currency, which all money in the results is in."),
        Column("quoted_quantity", "number", "The quantity in the supplier's unit, if its unit or currency differs."),
        Column("quoted_unit", "text", "That unit."),
        Column("quoted_price", "number", "The price of one of those, in the supplier's currency."),
        Column("quoted_currency", "text", "That currency."),
        Column("order_numbers", "text", "The open orders that it includes, each as `order_number/line`."),
    ),
    key=("supplier", "item", "period"),
)

INPUTS = (EXCHANGE_RATES, UNITS, ALIASES, DESCRIPTIONS)
RESULTS = (*VALID, ORDER_DETAILS)
