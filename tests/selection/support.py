"""Small made-up selection cases, and all their feasible selections by enumeration."""

import itertools
import random
from fractions import Fraction

import polars as pl

from ssoa.dictionary import TABLES
from ssoa.tasks.selection import STAGE
from tests.support import ROOT, settings, tables

PAPER_BUDGETS = {"component": 28000, "product": 28000}


def paper_case():
    return {
        path.stem: TABLES[path.stem].frame(pl.read_csv(path)).to_dicts()
        for path in (ROOT / "data" / "supplier-development").glob("*.csv")
    }


def offer(supplier, item, sustainability=1, **terms):
    return {"supplier": supplier, "item": item, "sustainability": sustainability, **terms}


def run(rows, **options):
    return STAGE.run(tables(**rows), settings(selection=options))


def problems(rows, **options):
    return STAGE.find_problems(tables(**rows), settings(selection=options))


def awards_of(outcome):
    awards = outcome.tables["selection_awards"]
    return [
        frozenset(awards.filter(selection=number)["supplier", "item"].rows())
        for number in outcome.tables["selections"]["selection"]
    ]


def random_case(seed):
    """Up to 12 offers. Scores are few whole numbers (full of ties), tenths, or partly negative."""
    draw = random.Random(seed)
    suppliers, items, products = ["A", "B", "C", "D"], ["i", "j", "k"], ["P", "Q"]
    score = draw.choice([lambda: draw.randint(1, 3), lambda: draw.randint(1, 99) / 10, lambda: draw.randint(-2, 4)])

    def limits(most):
        return {"min_suppliers": draw.choice([0, 1, 1, 1, 2]), "max_suppliers": draw.choice([None, 2, most])}

    rows = {
        "suppliers": [{"supplier": supplier} for supplier in suppliers],
        "items": [{"item": item, "max_price": 9, "max_lead_time": 19, "min_quality": 1} | limits(3) for item in items],
        "products": [{"product": product} | limits(3) for product in products],
        "components": [
            {"product": product, "item": item, "quantity": draw.randint(1, 5)}
            for product in products
            for item in draw.sample(items, 2)
        ],
        "offers": [
            offer(supplier, item, score(), capacity=draw.choice([None, 3, 5, 8]))
            | {"price": draw.randint(0, 10), "lead_time": draw.randint(0, 20), "quality": draw.randint(0, 20)}
            for supplier, item in itertools.product(suppliers, items)
            if draw.random() < 0.9
        ],
        "trainings": [
            {"budget": budget, "supplier": supplier, "cost": draw.randint(1, 5)} | subject
            for budget, subject in (("a", {"item": "i"}), ("b", {"product": "P"}), ("b", {"item": "k"}))
            for supplier in suppliers
        ],
    }
    return rows, {"a": draw.randint(3, 10), "b": draw.randint(8, 20)}


def feasible_selections(rows, budgets):
    """Equations 3 to 14 as printed: for each feasible set of awards, its exact score and its variables that are 1."""
    offers = {(row["supplier"], row["item"]): row for row in rows["offers"]}
    found = {}
    for chosen in itertools.product(*(_choices(item, offers, rows["components"]) for item in rows["items"])):
        awards = frozenset().union(*chosen)
        parts = {(s, row["product"]) for s, item in awards for row in rows["components"] if row["item"] == item}
        spend = dict.fromkeys(budgets, 0)
        for row in rows["trainings"]:
            if (row["supplier"], row.get("item") or row["product"]) in awards | parts:
                spend[row["budget"]] += row["cost"]
        counted = all(_within(sum(p == row["product"] for _, p in parts), row) for row in rows["products"])
        if counted and all(spend[name] <= budgets[name] for name in budgets):
            found[awards] = sum(Fraction(str(offers[pair]["sustainability"])) for pair in awards), awards | parts
    return found


def _choices(item, offers, components):
    allowed = [
        pair
        for pair, row in offers.items()
        if pair[1] == item["item"]
        and row["price"] <= item["max_price"]
        and row["lead_time"] <= item["max_lead_time"]
        and row["quality"] >= item["min_quality"]
    ]
    need = sum(row["quantity"] for row in components if row["item"] == item["item"])
    return [
        chosen
        for size in range(len(allowed) + 1)
        for chosen in itertools.combinations(allowed, size)
        if _within(size, item) and sum(offers[pair]["capacity"] or need for pair in chosen) >= need
    ]


def _within(count, limits):
    return limits["min_suppliers"] <= count <= (limits["max_suppliers"] or count)
