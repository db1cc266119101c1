"""Each item's stock, followed through the horizon. Arrays have a row an item and a column a period."""

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ssoa.allocation.evaluator.findings import TOLERANCE
from ssoa.allocation.evaluator.stock import stock_step
from ssoa.dictionary import TABLES, Tables

Grid = NDArray[np.float64]


class Ledger:
    def __init__(self, tables: Tables, items: pl.DataFrame, lines: pl.DataFrame, demand: pl.DataFrame) -> None:
        """`demand` has a row for each item and period, in the order of the arrays."""
        self._cells = demand.drop("demand").join(items, on="item", maintain_order="left")
        self._shape = len(items), len(demand) // len(items)
        self._demand = demand["demand"].to_numpy().reshape(self._shape)
        self._initial, self._safety, self._carried, self._keeps = (
            items[name].to_numpy() for name in ("initial_stock", "safety_stock", "carried", "keeps")
        )
        self._may_be_short = items["shortage_cost"].is_not_null().to_numpy()
        forecast_only = ~items["has_offers"].to_numpy() & tables["demand"].is_empty()
        shortfalls = tables.get("shortfalls", TABLES["shortfalls"].frame())
        self._reach(lines, forecast_only | (not tables["derived_offers"].is_empty()), shortfalls)
        wanted = (self._demand - self._unreachable + self._forced).sum(axis=1) + self._least[:, -1] - self._initial
        self.items = items.with_columns(wanted=wanted)
        """`wanted` is what can and must be bought, with the surplus that committed orders bring anyway."""

    def settle(self, orders: pl.DataFrame, *, reserving: bool) -> pl.DataFrame:
        """One row an item and period: the item's terms, and what becomes of its demand and stock under `orders`.

        `reserving` gives the books as planned, in which unreachable demand is given up, and an item with a shortage
        cost goes short before it touches its safety stock. Otherwise demand is served from all that is there.
        """
        delivered = self._on_grid(orders, pl.col("quantity"))
        reserved = self._least * (self._may_be_short & reserving)[:, None]
        given_up = self._unreachable * (~self._may_be_short & reserving)[:, None]
        stock, unmet, surplus = self._flow(delivered, self._demand - given_up, reserved)
        unmet += given_up
        grids = {
            "demand": self._demand,
            "delivered": delivered,
            "opening": np.column_stack([self._initial, stock[:, :-1]]),
            "stock": stock,
            "least_stock": self._least,
            "unmet": unmet,
            "out_of_reach": self._unreachable,
            "unreachable": np.minimum(self._unreachable, unmet),
            "surplus": surplus,
            "forced_surplus": self._forced,
        }
        return self._cells.with_columns(
            pl.Series(name, np.where(grid > TOLERANCE, grid, 0.0).ravel()) for name, grid in grids.items()
        )

    def _on_grid(self, rows: pl.DataFrame, units: pl.Expr, empty: float = 0) -> Grid:
        sums = rows.select("item", "period", units=units).group_by("item", "period").sum()
        cells = self._cells.select("item", "period").join(
            sums, on=["item", "period"], how="left", maintain_order="left"
        )
        return cells["units"].fill_null(empty).to_numpy().reshape(self._shape)

    def _flow(self, delivered: Grid, demand: Grid, reserved: Grid) -> tuple[Grid, Grid, Grid]:
        """Stock, unmet demand and surplus. Demand is served from what is not reserved, now or for later."""
        for when in reversed(range(self._shape[1] - 1)):
            for_later = np.where(self._keeps, reserved[:, when + 1] - delivered[:, when + 1], 0)
            reserved[:, when] = np.maximum(reserved[:, when], for_later)
        stock, unmet, surplus = np.zeros((3, *self._shape))
        held = self._initial
        for when in range(self._shape[1]):
            left, unmet[:, when] = stock_step(held, delivered[:, when], demand[:, when], reserved[:, when])
            stock[:, when] = held = np.where(self._keeps, left, np.minimum(left, self._least[:, when]))
            surplus[:, when] = left - held
        surplus[:, -1] += np.maximum(held - self._least[:, -1], 0)
        return stock, unmet, surplus

    def _reach(self, lines: pl.DataFrame, excused: NDArray[np.bool_], shortfalls: pl.DataFrame) -> None:
        """The least stock that must be held, the demand that nothing can reach, and the surplus of committed orders.

        `fullest` is the stock if all that can be had is bought, and `leanest` if just enough is.
        """
        committed = self._on_grid(lines, pl.col("committed"))
        in_time = committed + self._on_grid(lines, pl.when(pl.col("barred_by").is_null()).then("room"))
        too_late = self._on_grid(lines, pl.when(pl.col("barred_by") == "lead_time").then("room"))
        aimed_at = np.minimum(self._safety[:, None], self._on_grid(shortfalls, pl.col("least_stock"), np.inf))
        self._unreachable = self._on_grid(shortfalls, pl.col("unreachable")).copy()
        self._least, self._forced = np.zeros((2, *self._shape))
        floor = fullest = leanest = self._initial
        missed = np.zeros(self._shape[0])
        for when, demand in enumerate(self._demand.T):
            missed = np.where(excused, np.inf, np.where(self._carried, missed, 0) + too_late[:, when])
            left, unmet = stock_step(np.where(self._carried, fullest, leanest), in_time[:, when], demand)
            self._unreachable[:, when] = np.maximum(np.minimum(unmet, missed), self._unreachable[:, when])
            missed = np.maximum(missed - self._unreachable[:, when], 0)
            self._least[:, when] = floor = np.maximum(np.minimum(aimed_at[:, when], left), floor - demand)
            fullest, over = (
                np.maximum(left, floor),
                np.maximum(stock_step(leanest, committed[:, when], demand)[0], floor),
            )
            leanest = np.where(self._keeps & (when < self._shape[1] - 1), over, floor)
            self._forced[:, when] = over - leanest
