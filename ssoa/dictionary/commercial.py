"""Terms that span a supplier's orders, and what a plan makes of them."""

from dataclasses import replace

from ssoa.dictionary import trade
from ssoa.dictionary.schema import ITEM, PERIOD, SUPPLIER, Column, Table

_CATEGORY = Column("category", "text", "Only the spend on this category of items counts, and earns.")
_PACKAGE = Column("package", "text", "The package's name. Each supplier's packages are its own.", required=True)

REBATES = Table(
    "rebates",
    "Money back on the horizon's spend with a supplier. Rows with the same supplier and category are tiers.",
    (
        SUPPLIER,
        _CATEGORY,
        Column("min_spend", "number", "The rate holds from this spend.", unit="money", required=True, minimum=0),
        Column(
            "max_spend", "number", "Where the tier ends. Spend above the last earns no more.", unit="money", above=0
        ),
        Column("rate", "rate", "The share of the spend that is paid back.", required=True),
        replace(trade.KIND, meaning="Whether the rate is paid on all the spend (the default), or on that in the tier."),
    ),
    key=("supplier", "category", "min_spend"),
    applied=(trade.CURRENCY, *trade.STATUS, trade.SUPPLIER_NAME),
)

PACKAGES = Table(
    "packages",
    "Prices that hold only if the supplier wins the whole demand of every item in the package.",
    (
        _PACKAGE,
        SUPPLIER,
        ITEM,
        Column("price", "number", "The item's price in the package.", unit="money a unit", required=True, minimum=0),
        *trade.QUOTED,
    ),
    key=("package", "supplier", "item"),
    applied=(*(c for c in trade.PRICING if c.name != "line_total"), trade.SUPPLIER_NAME, trade.DESCRIPTION),
)

TERM_OUTCOMES = Table(
    "term_outcomes",
    "What the recommended plan makes of each term that it may or may not meet, such as a rebate or a package.",
    (
        Column("table_name", "text", "The input table that has the term."),
        Column("column_name", "text", "The column there."),
        replace(SUPPLIER, required=False, meaning="The supplier, if it concerns one."),
        replace(ITEM, required=False, meaning="The item, if it concerns one."),
        Column("site", "text", "The site, if it concerns one."),
        replace(PERIOD, required=False, meaning="The period, if it concerns one."),
        replace(_CATEGORY, meaning="A rebate's category."),
        replace(_PACKAGE, required=False, meaning="The package, if it is one."),
        Column("rule", "text", "The rule, if it is one."),
        Column("met", "flag", "Whether the plan meets the term's condition."),
        Column("value", "number", "What the plan comes to."),
        Column("bound", "number", "What the term asks for."),
        Column("amount", "number", "What it adds. A saving is below zero.", unit="money"),
        Column("description", "text", "The outcome in words."),
    ),
)

LANDED_COSTS = Table(
    "landed_costs",
    "What a unit of each offer comes to under the recommended plan, without fixed costs. Empty if that is the price.",
    (
        SUPPLIER,
        ITEM,
        Column("component", "text", "As in `plan_costs` or `plan_steering`."),
        Column("per_unit", "number", "The mean over its orders, or else over the periods.", unit="money a unit"),
        Column("amount", "number", "That on all the units ordered.", unit="money"),
        Column("paid", "flag", "False for an amount that only steers."),
    ),
    key=("supplier", "item", "component"),
)

INCUMBENTS = Table(
    "incumbents",
    "Who has each item today, in a case with a `switching_cost`.",
    (SUPPLIER, ITEM, Column("source", "text", "The table that shows it.")),
    key=("supplier", "item"),
)

INPUTS = (REBATES, PACKAGES)
RECOMMENDED = (TERM_OUTCOMES, LANDED_COSTS)
RESULTS = (*RECOMMENDED, INCUMBENTS)
