"""Products, their components and training costs, and the supplier selections made for them."""

from dataclasses import replace

from ssoa.dictionary import trade
from ssoa.dictionary.schema import ITEM, SUPPLIER, Column, Table

_PRODUCT = Column("product", "text", "The product's name.", required=True, refers_to="products")

PRODUCTS = Table(
    "products",
    "What is made from the items.",
    (
        replace(_PRODUCT, refers_to=None),
        Column("min_suppliers", "whole", "The fewest suppliers over its components.", minimum=0),
        Column("max_suppliers", "whole", "The most suppliers over its components.", minimum=0),
    ),
    key=("product",),
)

COMPONENTS = Table(
    "components",
    "The items that each product needs.",
    (_PRODUCT, ITEM, Column("quantity", "number", "The capacity that the product needs.", unit="units", minimum=0)),
    key=("product", "item"),
)

TRAININGS = Table(
    "trainings",
    "What it costs to develop a supplier that is selected for an item or a product.",
    (
        Column("budget", "text", "The budget in `selection.budgets` that pays.", required=True),
        SUPPLIER,
        replace(ITEM, required=False, meaning="The item trained for."),
        replace(_PRODUCT, required=False, meaning="The product trained for."),
        Column("cost", "number", "The training's cost.", unit="money", required=True, minimum=0),
    ),
    key=("budget", "supplier", "item", "product"),
    applied=(trade.CURRENCY,),
)

_SELECTION = Column("selection", "whole", "1 is the best selection; the others follow in the order found.")

SELECTIONS = Table(
    "selections",
    "The best choice of suppliers for the items, and good alternatives that differ from it and from each other.",
    (
        _SELECTION,
        Column("score", "number", "The sum of the sustainability scores of its awards."),
        Column("gap", "number", "How far its score is below the best, as a fraction of the best."),
        Column(
            "diversity",
            "number",
            "Its distance from the earlier selections, by `selection.diversity`. Empty for the first.",
            unit="supplier-item and supplier-product choices",
        ),
        Column(
            "collective_diversity",
            "number",
            "The share of choices in which two of the selections so far differ, on average. Empty for the first.",
        ),
        Column("suppliers", "whole", "How many suppliers it uses."),
        Column("proved", "flag", "False if the time limit passed before it was proved the best for its place."),
    ),
    key=("selection",),
)

SELECTION_AWARDS = Table(
    "selection_awards",
    "Which supplier each selection chooses for which item.",
    (_SELECTION, SUPPLIER, ITEM, Column("score", "number", "The offer's sustainability score.")),
    key=("selection", "supplier", "item"),
)

SELECTION_SUPPLIERS = Table(
    "selection_suppliers",
    "How often each supplier is chosen. One that is in every selection is a key supplier.",
    (
        SUPPLIER,
        Column("selections", "whole", "The number of selections that it is in."),
        Column("share", "rate", "The share of the selections that it is in."),
        Column("mean_items", "number", "The items that it is chosen for, on average over all selections."),
    ),
    key=("supplier",),
)

SELECTION_BUDGETS = Table(
    "selection_budgets",
    "What each selection spends on training, against each budget.",
    (
        _SELECTION,
        Column("budget", "text", "The budget's name."),
        Column("spend", "number", "The cost of the trainings that the selection needs.", unit="money"),
        Column("available", "number", "The money in the budget.", unit="money"),
    ),
    key=("selection", "budget"),
)

SELECTION_COSTS = Table(
    "selection_costs",
    "What each selection would cost, where the case has prices and demand.",
    (
        _SELECTION,
        Column("cost", "number", "The cheapest order plan that buys only within it, without training.", unit="money"),
        Column("note", "text", "Why it has no cost, or why that cost may not be the least."),
    ),
    key=("selection",),
)

INPUTS = (PRODUCTS, COMPONENTS, TRAININGS)
RESULTS = (SELECTIONS, SELECTION_AWARDS, SELECTION_SUPPLIERS, SELECTION_BUDGETS, SELECTION_COSTS)
SELECTED_FROM = ("suppliers", "items", "offers", "supplier_scores", "products", "components", "trainings")
