"""Small made-up cases, written as briefly as they can be."""

import polars as pl

from ssoa.allocation import allocate, audit_orders, find_problems
from ssoa.dictionary import TABLES
from ssoa.dictionary.allocation import PLANNED_FROM
from ssoa.tasks.stage import content_of
from tests.support import settings, tables

MONTHS = ["2027-01", "2027-02", "2027-03", "2027-04"]


def offer(supplier, price, item="A", **terms):
    return {"supplier": supplier, "item": item, "price": price, **terms}


def order(supplier, quantity, period="1", item="A"):
    return {"supplier": supplier, "item": item, "period": period, "quantity": quantity}


def rule(measure, name="R", **cells):
    return {"rule": name, "measure": measure, **cells}


def by_name(key, **rows):
    return [{key: name, **cells} for name, cells in rows.items()]


class Case:
    """`demand` is item A's quantity in each period, or a list for each item or (item, site). Periods count from 1."""

    def __init__(self, demand, offers, *, periods=None, allocation=None, sections=None, **rows):
        by_item = demand if isinstance(demand, dict) else {"A": demand}
        needs = [
            {"item": item, "period": periods[when] if periods else str(when + 1), "quantity": quantity}
            | ({"item": item[0], "site": item[1]} if isinstance(item, tuple) else {})
            for item, quantities in by_item.items()
            for when, quantity in enumerate(quantities)
        ]
        if isinstance(rows.get("items"), dict):
            rows["items"] = by_name("item", **rows["items"])
        if isinstance(rows.get("suppliers"), dict):
            rows["suppliers"] = by_name("supplier", **rows["suppliers"])
        self.tables = tables(demand=needs, demand_forecast=needs, offers=offers, **rows)
        defaults = {"objectives": {"cost": 1}, "gap": 0, "points": 4}
        self.settings = settings(allocation=defaults | (allocation or {}), **(sections or {}))

    def solve(self):
        return Solved(allocate(self.tables, self.settings))

    def audit(self, *orders):
        return audit_orders(self.tables, self.settings, TABLES["open_orders"].frame(orders))

    def problems(self):
        given = {name: frame for name, frame in self.tables.items() if name != "demand_forecast"}
        seen = {
            name: content_of(name, given.get(name, pl.DataFrame()))
            for name in (*PLANNED_FROM, "purchases", "demand_history", "stock")
        }
        return find_problems(seen, self.settings)


class Solved:
    def __init__(self, result):
        self.tables, self.problems = result.tables, result.problems
        self.plan = self.tables["plans"].filter("recommended").row(0, named=True)
        self.cost = self.plan["cost"]
        self.orders = {row[:3]: row[3] for row in self["orders"]["supplier", "item", "period", "quantity"].iter_rows()}
        self.costs = dict(self["plan_costs"].filter(plan=self.plan["plan"])["component", "cost"].iter_rows())
        self.stock = self["plan_stock"].filter(plan=self.plan["plan"])

    def __getitem__(self, table):
        return self.tables[table]

    @property
    def by_supplier(self):
        return dict(self["orders"].group_by("supplier").agg(pl.col("quantity").sum()).iter_rows())

    def of(self, supplier, item="A"):
        """Its order in each period."""
        return [
            self.orders.get((supplier, item, period), 0) for period in self.stock["period"].unique(maintain_order=True)
        ]

    def says(self, text):
        return any(text in problem.message for problem in self.problems)
