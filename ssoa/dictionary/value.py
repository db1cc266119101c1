"""What the recommended plan is worth: its savings, its emissions, and the suppliers that it depends on."""

from ssoa.dictionary.schema import ITEM, SUPPLIER, Column, Table

SAVINGS = Table(
    "savings",
    "The recommended plan's new orders, against the last twelve months. A figure is empty without a baseline.",
    (
        ITEM,
        Column("quantity", "number", "The units of new orders that demand uses.", unit="units"),
        Column("baseline", "text", "Where the old price comes from.", choices=("purchases", "baseline_price")),
        Column("baseline_spend", "number", "Those units at the old mix of suppliers and prices.", unit="money"),
        Column("plan_spend", "number", "What the new orders cost, with their freight.", unit="money"),
        Column("saving", "number", "The first less the second, and the sum of the three effects.", unit="money"),
        Column("price_effect", "number", "What today's prices would save at the old mix.", unit="money"),
        Column("mix_effect", "number", "What the change of suppliers saves at today's prices.", unit="money"),
        Column("surplus_effect", "number", "Zero, less what is paid for units that no demand uses.", unit="money"),
        Column("reference_value", "number", "The quantity at the reference price. It weighs the scores.", unit="money"),
        Column("baseline_score", "number", "The mean score of the old mix, at today's scores."),
        Column("plan_score", "number", "The mean score of the new orders."),
        Column("baseline_co2", "number", "The emissions of the quantity at the old mix, at today's factors."),
        Column("plan_co2", "number", "The emissions of the new orders."),
    ),
    key=("item",),
)

EMISSIONS = Table(
    "emissions",
    "The emissions of the recommended plan's orders, as a Scope 3 category 1 inventory needs them.",
    (
        SUPPLIER,
        ITEM,
        Column("category", "text", "The item's category."),
        Column(
            "source",
            "text",
            "Whose factor it is: the offer's, the item's, or the worst among the item's other offers.",
            choices=("offer", "item", "worst_known", "unknown"),
        ),
        Column("quantity", "number", "Units over the horizon.", unit="units"),
        Column("spend", "number", "What they cost.", unit="money"),
        Column("factor", "number", "The emissions of a unit. Empty if unknown.", unit="a unit"),
        Column("co2", "number", "Quantity × factor."),
        Column("committed_co2", "number", "The part that comes from open and frozen orders."),
    ),
    key=("supplier", "item", "source"),
)

SUPPLIER_PRESENCE = Table(
    "supplier_presence",
    "How many of the best weighted sum and its alternatives buy from each supplier.",
    (
        SUPPLIER,
        Column("plans", "whole", "The number of those plans."),
        Column("in_all", "flag", "Whether that is every one of them."),
    ),
    key=("supplier",),
)

INPUTS: tuple[Table, ...] = ()
RESULTS = (SAVINGS, EMISSIONS, SUPPLIER_PRESENCE)
