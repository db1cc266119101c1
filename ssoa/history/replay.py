"""The books of a backtest: what the plans would have ordered, received and run short of, beside what was bought."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

import polars as pl

from ssoa import periods
from ssoa.allocation.destinations import at_their_sites
from ssoa.dictionary import INPUTS, RESULTS, Tables
from ssoa.history.reorder_point import reorder
from ssoa.ledger import Place, Shelf
from ssoa.settings.allocation import AllocationSettings

Line = tuple[str, str, str | None, str]
"""Supplier, item, site and month of delivery."""
_LINE = ("supplier", "item", "site", "period")


@dataclass
class Books:
    """One side's orders and stock. Orders arrive in the month they are due."""

    items: Mapping[str, Mapping[str, object]]
    settings: AllocationSettings
    quantity: defaultdict[Line, float] = field(default_factory=lambda: defaultdict(float))
    spend: defaultdict[Line, float] = field(default_factory=lambda: defaultdict(float))
    shelves: dict[Place, Shelf] = field(default_factory=dict)

    def order(self, orders: pl.DataFrame) -> None:
        for supplier, item, site, month, quantity, amount in orders.select(*_LINE, "quantity", "amount").iter_rows():
            self.quantity[supplier, item, site, month] += quantity
            self.spend[supplier, item, site, month] += amount

    def open_orders(self) -> pl.DataFrame:
        return INPUTS["open_orders"].frame(
            {**dict(zip(_LINE, line, strict=True)), "quantity": units, "price": self.spend[line] / units}
            for line, units in self.quantity.items()
        )

    def stock(self) -> pl.DataFrame:
        return INPUTS["stock"].frame(
            {"item": item, "site": site, "quantity": shelf.balance} for (item, site), shelf in self.shelves.items()
        )

    def close(self, month: str, demand: Mapping[Place, float]) -> list[dict[str, object]]:
        """Receive the month's orders and serve its demand. Gives a row for each item and site."""
        bought: defaultdict[Place, float] = defaultdict(float)
        spend: defaultdict[Place, float] = defaultdict(float)
        for line in [line for line in self.quantity if line[3] == month]:
            bought[line[1:3]] += self.quantity.pop(line)
            spend[line[1:3]] += self.spend.pop(line)
        rows: list[dict[str, object]] = []
        for place in {*demand, *bought, *(place for place, shelf in self.shelves.items() if shelf.balance)}:
            shelf = self.shelves.setdefault(place, Shelf.of(self.items.get(place[0], {}), self.settings))
            wanted = demand.get(place, 0.0)
            moved = shelf.pass_period(bought[place], wanted)
            served = min(max(moved.opening + bought[place], 0.0), wanted)
            figures = {"demand": wanted, "bought": bought[place], "spend": spend[place], "served": served}
            rows.append({"period": month, "item": place[0], "site": place[1], "stock": moved.closing, **figures})
        return rows


class Replay:
    """All sides start with no stock, and with the real orders that were placed before the first month."""

    def __init__(self, tables: Tables, months: Sequence[str], settings: AllocationSettings) -> None:
        bought, given = _priced(tables["purchases"]).filter(pl.col("quantity") > 0), tables["demand_history"]
        self._demand, self._items = given if given.height else bought, tables["items"]
        lines = at_their_sites(bought.filter(pl.col("period") >= months[0]), self._demand)
        items = {row["item"]: row for row in self._items.iter_rows(named=True)}
        self._sides = {side: Books(items, settings) for side in ("planned", "real", "reorder_point")}
        self._rows: list[dict[str, object]] = []
        self._foreseen: list[pl.DataFrame] = []
        for side, books in self._sides.items():
            books.order(lines.filter((pl.col("order_date") < periods.first_day(months[0])) | (side == "real")))

    def situation(self) -> dict[str, pl.DataFrame]:
        """The open orders and stock that the plans have led to, in place of the case's own."""
        return {
            "open_orders": self._sides["planned"].open_orders(),
            "derived_open_orders": INPUTS["open_orders"].frame(),
            "stock": self._sides["planned"].stock(),
            "items": INPUTS["items"].frame(self._items.drop("initial_stock")),
        }

    def play(self, month: str, planned: Tables) -> None:
        """Place the orders that cannot wait for next month's plan, then let the month happen."""
        self._sides["planned"].order(planned["actions"].filter(action="place"))
        policy = self._sides["reorder_point"]
        held = pl.concat(rows.select("item", "site", "quantity") for rows in (policy.stock(), policy.open_orders()))
        policy.order(reorder(month, held, planned))
        totals = self._demand.filter(period=month).group_by("item", "site").agg(pl.col("quantity").sum())
        demand = {(item, site): units for item, site, units in totals.iter_rows()}
        for side, books in self._sides.items():
            self._rows += [{"side": side, **row} for row in books.close(month, demand)]
        self._foreseen.append(_foreseen(planned, month))

    def tables(self) -> dict[str, pl.DataFrame]:
        key = ["side", "period", "item", "site"]
        rows = RESULTS["backtest"].frame(self._rows).drop("forecast", "planned_short")
        rows = rows.join(pl.concat(self._foreseen), on=key, how="left", nulls_equal=True).sort(key)
        rows, is_policy = RESULTS["backtest"].frame(rows), pl.col("side") == "reorder_point"
        policy = rows.filter(is_policy).select(RESULTS["backtest_reorder_point"].schema.names())
        return {"backtest": rows.remove(is_policy), "backtest_reorder_point": policy}


def _foreseen(planned: Tables, month: str) -> pl.DataFrame:
    stock = planned["plan_stock"].filter(plan=planned["allocation_summary"]["plan"].item(), period=month)
    return stock.select("period", "item", "site", side=pl.lit("planned"), forecast="demand", planned_short="unmet")


def _priced(purchases: pl.DataFrame) -> pl.DataFrame:
    """A line without a price counts at the item's mean price."""
    price = pl.when(pl.col("price") > 0).then("price")
    amount = pl.col("quantity") * pl.coalesce(price, price.mean().over("item"), 0.0)
    return purchases.with_columns(period=pl.col("due_date").dt.strftime("%Y-%m"), amount=amount)
