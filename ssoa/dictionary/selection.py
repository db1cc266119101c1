"""Products, their components and training costs, and the supplier selections made for them."""

from dataclasses import replace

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
)

INPUTS = (PRODUCTS, COMPONENTS, TRAININGS)
RESULTS: tuple[Table, ...] = ()
