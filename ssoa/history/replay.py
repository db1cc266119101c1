"""The books of a backtest: what the plans would have ordered, received and run short of, beside what was bought."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from ssoa import periods
from ssoa.allocation.evaluator.stock import stock_step
from ssoa.dictionary import INPUTS, RESULTS, Tables

_MONTH = "%Y-%m"
Line = tuple[str, str, str]
"""Supplier, item and month of delivery."""


@dataclass
class Books:
    """One side's orders and stock. Orders arrive in the month they are due; demand that is not met is lost."""

    quantity: defaultdict[Line, float] = field(default_factory=lambda: defaultdict(float))
    spend: defaultdict[Line, float] = field(default_factory=lambda: defaultdict(float))
    stock: defaultdict[str, float] = field(default_factory=lambda: defaultdict(float))

    def order(self, line: Line, quantity: float, price: float) -> None:
        self.quantity[line] += quantity
        self.spend[line] += quantity * price

    def close(self, month: str, demand: Mapping[str, float]) -> list[dict[str, object]]:
        """Receive the month's orders and serve its demand. Gives a row for each item."""
        bought: defaultdict[str, float] = defaultdict(float)
        spend: defaultdict[str, float] = defaultdict(float)
        for line in [line for line in self.quantity if line[2] == month]:
            bought[line[1]] += self.quantity.pop(line)
            spend[line[1]] += self.spend.pop(line)
        rows: list[dict[str, object]] = []
        for item in sorted({*demand, *bought, *(item for item, units in self.stock.items() if units)}):
            wanted = demand.get(item, 0.0)
            self.stock[item], unmet = map(float, stock_step(self.stock[item], bought[item], wanted))
            figures = {"demand": wanted, "bought": bought[item], "spend": spend[item], "served": wanted - unmet}
            rows.append({"period": month, "item": item, "stock": self.stock[item], **figures})
        return rows


class Replay:
    """Both sides start with no stock, and with the real orders that were placed before the first month."""

    def __init__(self, tables: Tables, months: Sequence[str]) -> None:
        self.lines = _priced(tables["purchases"]).filter(pl.col("period") >= months[0], pl.col("quantity") > 0)
        given = tables["demand_history"]
        self._demand = given if given.height else self.lines
        self._planned, self._real = Books(), Books()
        self._rows: list[dict[str, object]] = []
        for line in self.lines.iter_rows(named=True):
            placed_before = line["order_date"] is not None and periods.month_of(line["order_date"]) < months[0]
            for books in (self._real, self._planned) if placed_before else (self._real,):
                books.order((line["supplier"], line["item"], line["period"]), line["quantity"], line["price"])

    def situation(self, items: pl.DataFrame) -> dict[str, pl.DataFrame]:
        """The open orders and stock that the plans have led to, in place of the case's own."""
        names = ("supplier", "item", "period", "quantity")
        coming = [dict(zip(names, (*line, units), strict=True)) for line, units in self._planned.quantity.items()]
        stock = [{"item": item, "initial_stock": units} for item, units in self._planned.stock.items() if units]
        held = INPUTS["items"].frame(stock).select("item", "initial_stock")
        return {
            "open_orders": INPUTS["open_orders"].frame(coming),
            "derived_open_orders": INPUTS["open_orders"].frame(),
            "items": INPUTS["items"].frame(
                items.drop("initial_stock").join(held, on="item", how="full", coalesce=True)
            ),
        }

    def play(self, month: str, orders: pl.DataFrame) -> None:
        """Place the plan's orders that cannot wait for next month's plan, then let the month happen."""
        order_month = pl.coalesce(pl.col("order_by").dt.strftime(_MONTH), "period")
        for order in orders.filter(order_month <= month).iter_rows(named=True):
            line = (order["supplier"], order["item"], order["period"])
            if (more := order["quantity"] - self._planned.quantity.get(line, 0.0)) > 0:
                self._planned.order(line, more, order["unit_price"] or 0.0)
        demand = dict(self._demand.filter(period=month).group_by("item").agg(pl.col("quantity").sum()).rows())
        for side, books in (("planned", self._planned), ("real", self._real)):
            self._rows += [{"side": side, **row} for row in books.close(month, demand)]

    def table(self) -> pl.DataFrame:
        return RESULTS["backtest"].frame(self._rows)


def _priced(purchases: pl.DataFrame) -> pl.DataFrame:
    """A line without a price counts at the item's mean price."""
    price = pl.when(pl.col("price") > 0).then("price")
    return purchases.with_columns(
        period=pl.col("due_date").dt.strftime(_MONTH), price=pl.coalesce(price, price.mean().over("item"), 0.0)
    )
