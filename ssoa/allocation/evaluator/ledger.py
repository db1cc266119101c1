"""Each stock point, followed through the horizon. Arrays have a row an item at a site, and a column a period."""

from typing import NamedTuple

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ssoa.allocation.evaluator.findings import TOLERANCE
from ssoa.allocation.evaluator.lines import POINT
from ssoa.allocation.evaluator.stock import given_up_first, latest_demand, still_good, stock_step
from ssoa.dictionary import TABLES, Tables

Grid = NDArray[np.float64]


class _Flow(NamedTuple):
    stock: Grid
    unmet: Grid
    waiting: Grid
    surplus: Grid
    expired: Grid


class Ledger:
    def __init__(self, tables: Tables, points: pl.DataFrame, shipments: pl.DataFrame, demand: pl.DataFrame) -> None:
        """`demand` has a row for each point and period, in the order of the arrays."""
        self._cells = demand.drop("demand").join(points, on=POINT, nulls_equal=True, maintain_order="left")
        self._shape = len(points), len(demand) // len(points)
        self._demand = demand["demand"].to_numpy().reshape(self._shape)
        self._initial, self._safety, self._carried, self._keeps, self._holding, self._backorder = (
            points[name].to_numpy()
            for name in ("initial_stock", "safety_stock", "carried", "keeps", "holding_cost", "backorder_cost")
        )
        self._may_be_short, self._waits = points["shortage_cost"].is_not_null().to_numpy(), ~np.isnan(self._backorder)
        self._life = points["shelf_life"].cast(pl.Float64).fill_null(np.inf).to_numpy()[:, None]
        ends_now = self._life == np.arange(1, self._shape[1] + 1)
        self._spoiled = np.maximum(self._initial[:, None] - self._demand.cumsum(axis=1), 0) * ends_now
        excused = ~points["has_offers"].to_numpy() & (tables["demand"].is_empty() or len(tables["bid_history"]) > 0)
        shortfalls = tables.get("shortfalls", TABLES["shortfalls"].frame())
        self._reach(shipments, excused | (not tables["derived_offers"].is_empty()), shortfalls)
        used = (self._demand - self._unreachable + self._forced + self._spoiled).sum(axis=1)
        self.points = points.with_columns(wanted=used + self._least[:, -1] - self._initial)
        """`wanted` is what can and must be bought, with the surplus that committed orders bring anyway."""

    def settle(self, shipments: pl.DataFrame, *, reserving: bool) -> pl.DataFrame:
        """One row a point and period: the item's terms, and what becomes of its demand and stock.

        `reserving` gives the books as planned, in which unreachable demand is given up, and an item that may go short
        or wait does so before it touches its safety stock. Otherwise demand is served from all that is there.
        """
        delivered = self._on_grid(shipments, pl.col("quantity"))
        reserved = self._least * ((self._may_be_short | self._waits) & reserving)[:, None]
        given_up = self._unreachable * (~self._may_be_short & (self._waits | reserving))[:, None]
        flow = self._flow(delivered, self._demand - given_up, reserved)
        if (choosing := np.flatnonzero(self._may_be_short & (flow.waiting[:, -1] > 0))).size:
            most = np.minimum(still_good(delivered, self._life), np.where(self._keeps[:, None], np.inf, self._least))
            for row in choosing:
                books = self._demand[row], flow.waiting[row], most[row] - flow.stock[row]
                given_up[row] = given_up_first(*books, self._holding[row], self._backorder[row])
            flow = self._flow(delivered, self._demand - given_up, reserved)
        stock, unmet, waiting, surplus, expired = flow
        unmet += given_up
        unmet[:, -1] += waiting[:, -1]
        waiting[:, -1] = 0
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
            "waiting": waiting,
            "expired": expired,
            "forced_surplus": self._forced,
        }
        return self._cells.with_columns(
            pl.Series(name, np.where(grid > TOLERANCE, grid, 0.0).ravel()) for name, grid in grids.items()
        )

    def _on_grid(self, rows: pl.DataFrame, units: pl.Expr, empty: float = 0) -> Grid:
        if rows.is_empty():
            return np.full(self._shape, float(empty))
        key = [*POINT, "period"]
        sums = rows.select(*key, units=units).group_by(key).sum()
        cells = self._cells.select(key).join(sums, on=key, how="left", nulls_equal=True, maintain_order="left")
        return cells["units"].fill_null(empty).to_numpy().reshape(self._shape)

    def _flow(self, delivered: Grid, demand: Grid, reserved: Grid) -> _Flow:
        """Demand is served from what is not reserved, now or for later."""
        for when in reversed(range(self._shape[1] - 1)):
            for_later = np.where(self._keeps, reserved[:, when + 1] - delivered[:, when + 1], 0)
            reserved[:, when] = np.maximum(reserved[:, when], for_later)
        flow, good = _Flow(*np.zeros((5, *self._shape))), still_good(delivered, self._life)
        held, owed = self._initial, np.zeros(self._shape[0])
        for when in range(self._shape[1]):
            left, unserved = stock_step(held, delivered[:, when], demand[:, when] + owed, reserved[:, when])
            flow.waiting[:, when] = owed = unserved * self._waits
            flow.unmet[:, when] = unserved - owed
            kept = np.minimum(left, good[:, when])
            flow.stock[:, when] = held = np.where(self._keeps, kept, np.minimum(kept, self._least[:, when]))
            flow.expired[:, when], flow.surplus[:, when] = left - kept, left - held - self._spoiled[:, when]
        flow.surplus[:, -1] += np.maximum(held - self._least[:, -1], 0)
        return flow

    def _reach(self, shipments: pl.DataFrame, excused: NDArray[np.bool_], shortfalls: pl.DataFrame) -> None:
        """The least stock that must be held, the demand that nothing can reach, and the surplus of committed orders.

        `fullest` is the stock if all that can be had is bought, and `leanest` if just enough is.
        """
        committed = self._on_grid(shipments, pl.col("committed"))
        in_time = committed + self._on_grid(shipments, pl.when(pl.col("barred_by").is_null()).then("room"))
        too_late = self._on_grid(shipments, pl.when(pl.col("barred_by") == "lead_time").then("room"))
        aimed_at = np.minimum(self._safety[:, None], self._on_grid(shortfalls, pl.col("least_stock"), np.inf))
        self._unreachable = self._on_grid(shortfalls, pl.col("unreachable")).copy()
        self._least, self._forced = np.zeros((2, *self._shape))
        floor = fullest = leanest = self._initial
        missed = owed = np.zeros(self._shape[0])
        good, good_committed = still_good(in_time, self._life), still_good(committed, self._life)
        for when, demand in enumerate(self._demand.T):
            missed = np.where(excused, np.inf, np.where(self._carried, missed, 0) + too_late[:, when])
            left, unserved = stock_step(np.where(self._carried, fullest, leanest), in_time[:, when], demand + owed)
            owed = unserved * self._waits
            self._unreachable[:, when] = np.maximum(np.minimum(unserved - owed, missed), self._unreachable[:, when])
            missed, used = np.maximum(missed - self._unreachable[:, when], 0), demand + self._spoiled[:, when]
            floor = np.minimum(np.maximum(np.minimum(aimed_at[:, when], left), floor - used), good[:, when])
            self._least[:, when], fullest = floor, np.clip(left, floor, good[:, when])
            over = np.clip(stock_step(leanest, committed[:, when], used)[0], floor, floor + good_committed[:, when])
            leanest = np.where(self._keeps & (when < self._shape[1] - 1), over, floor)
            self._forced[:, when] = over - leanest
        never = np.minimum(owed, np.where(excused, np.inf, too_late.sum(axis=1)))
        self._unreachable = np.maximum(self._unreachable, latest_demand(self._demand, never))
