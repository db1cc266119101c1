"""Each item's stock, followed through the horizon. Arrays have a row an item and a column a period."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl
from numpy.typing import NDArray

from ssoa.allocation.evaluator.findings import TOLERANCE
from ssoa.allocation.evaluator.lines import HAIR, is_counted
from ssoa.allocation.evaluator.stock import stock_step
from ssoa.dictionary import Tables
from ssoa.objectives import OBJECTIVES
from ssoa.settings.allocation import AllocationSettings

Grid = NDArray[np.float64]


class Ledger:
    def __init__(
        self,
        tables: Tables,
        settings: AllocationSettings,
        lines: pl.DataFrame,
        periods: Sequence[str],
        sizes: Sequence[Mapping[Any, pl.Expr]],
    ) -> None:
        self.items = _item_terms(tables, settings, lines)
        self._cells = self.items.join(pl.DataFrame({"period": periods}), how="cross", maintain_order="left_right")
        self._shape = len(self.items), len(periods)
        self._initial, self._carried = self.items["initial_stock"].to_numpy(), self.items["carried"].to_numpy()
        self._demand = self._on_grid(tables["demand_forecast"], pl.col("quantity"))
        typed = not tables["demand"].is_empty()
        pooled = np.diff(np.ceil(self._demand.cumsum(axis=1) - HAIR), axis=1, prepend=0)
        rounded = np.where(self._carried[:, None] | (not typed), pooled, np.ceil(self._demand - HAIR)) + 0.0
        self._demand = np.where(self.items["is_counted"].to_numpy()[:, None], rounded, self._demand)
        derived = not tables["derived_offers"].is_empty()
        excused = derived | (~self.items["has_offers"].to_numpy() & (not typed))
        demand = self._cells.select("item", "period", demand=self._demand.ravel())
        lines = lines.join(demand, on=["item", "period"], maintain_order="left")
        self.lines = _with_room(lines, sizes, is_counted(tables, settings))
        self._least, self._unreachable = self._reach(excused)
        self._forced = self._left_over(self._on_grid(lines, pl.col("committed")))

    def settle(self, orders: pl.DataFrame) -> pl.DataFrame:
        """One row an item and period: the item's terms, and what becomes of its demand and stock under `orders`."""
        delivered = self._on_grid(orders, pl.col("quantity"))
        stock, unmet, surplus = self._flow(delivered)
        grids = {
            "demand": self._demand,
            "delivered": delivered,
            "opening": np.column_stack([self._initial, stock[:, :-1]]),
            "stock": stock,
            "least_stock": self._least,
            "unmet": unmet,
            "unreachable": np.minimum(self._unreachable, unmet),
            "surplus": surplus,
            "forced_surplus": self._forced,
        }
        return self._cells.with_columns(
            pl.Series(name, np.where(grid > TOLERANCE, grid, 0.0).ravel()) for name, grid in grids.items()
        )

    def _on_grid(self, rows: pl.DataFrame, units: pl.Expr) -> Grid:
        sums = rows.select("item", "period", units=units).group_by("item", "period").sum()
        cells = self._cells.select("item", "period").join(
            sums, on=["item", "period"], how="left", maintain_order="left"
        )
        return cells["units"].fill_null(0).to_numpy().reshape(self._shape)

    def _flow(self, delivered: Grid) -> tuple[Grid, Grid, Grid]:
        """Stock, unmet demand and surplus. Demand is served from what the least stock, now and later, leaves free."""
        keep = self._least.copy()
        may_be_short = self.items["shortage_cost"].is_not_null().to_numpy()
        for when in reversed(range(self._shape[1] - 1)):
            for_later = np.where(self._carried & may_be_short, keep[:, when + 1] - delivered[:, when + 1], 0)
            keep[:, when] = np.maximum(keep[:, when], for_later)
        stock, unmet, surplus = np.zeros((3, *self._shape))
        held = self._initial
        for when in range(self._shape[1]):
            left, unmet[:, when] = stock_step(held, delivered[:, when], self._demand[:, when], keep[:, when])
            stock[:, when] = held = np.where(self._carried, left, np.minimum(left, self._least[:, when]))
            surplus[:, when] = left - held
        surplus[:, -1] += np.maximum(held - self._least[:, -1], 0)
        return stock, unmet, surplus

    def _left_over(self, committed: Grid) -> Grid:
        """The surplus that committed orders cause when all else, safety stock too, is bought just as it is needed."""
        surplus, stock = np.zeros(self._shape), self._initial
        for when in range(self._shape[1]):
            least = self._least[:, when]
            left = np.maximum(stock_step(stock, committed[:, when], self._demand[:, when])[0], least)
            stock = np.where(self._carried & (when < self._shape[1] - 1), left, least)
            surplus[:, when] = left - stock
        return surplus

    def _reach(self, excused: NDArray[np.bool_]) -> tuple[Grid, Grid]:
        """The least stock that must be held, and the demand that no offer can deliver in time."""
        lines, top_up = self.lines, pl.col("room")
        in_time = self._on_grid(
            lines, pl.col("committed") + pl.when(pl.col("barred_by").is_null()).then(top_up).otherwise(0)
        )
        too_late = self._on_grid(lines, pl.when(pl.col("barred_by") == "lead_time").then(top_up))
        safety = self.items["safety_stock"].to_numpy()
        least, unreachable = np.zeros(self._shape), np.zeros(self._shape)
        floor = best_stock = self._initial
        missed = np.zeros(self._shape[0])
        for when in range(self._shape[1]):
            missed = np.where(excused, np.inf, np.where(self._carried, missed, 0) + too_late[:, when])
            left, unmet = stock_step(
                np.where(self._carried, best_stock, floor), in_time[:, when], self._demand[:, when]
            )
            unreachable[:, when] = np.minimum(unmet, missed)
            missed = missed - unreachable[:, when]
            waived = np.clip(safety - left, 0, missed)
            least[:, when] = floor = np.maximum(safety - waived, floor - self._demand[:, when])
            best_stock = np.maximum(left, floor)
        return least, unreachable


def _with_room(lines: pl.DataFrame, sizes: Sequence[Mapping[Any, pl.Expr]], counted: pl.Expr) -> pl.DataFrame:
    """`most` is a line's own cap, and `room` its largest top-up."""
    most, shared, least, steps = (
        [each[kind] for each in sizes if kind in each] for kind in ("most", "shared", "least", "step")
    )
    free = (pl.min_horizontal(*most, *shared, np.inf) - pl.col("committed")).clip(0)
    step = pl.coalesce(*steps, pl.when(counted).then(1.0))
    free = pl.coalesce(((free + HAIR) / step).floor() * step, free)
    room = pl.when(free + HAIR < pl.max_horizontal(*least, 0.0)).then(0).otherwise(free)
    return lines.with_columns(most=pl.min_horizontal(*most, np.inf), room=room)


def _item_terms(tables: Tables, settings: AllocationSettings, lines: pl.DataFrame) -> pl.DataFrame:
    figures = pl.col(OBJECTIVES.keys() - {"cost"})
    offered = lines.group_by("item").agg(
        pl.col("mean_price").first(),
        figures.max().name.prefix("highest_"),
        figures.min().name.prefix("lowest_"),
        (pl.col("allows_surplus") & pl.col("offered")).any(),
    )
    names = pl.concat([tables["demand_forecast"]["item"], tables["offers"]["item"], lines["item"]]).unique().sort()
    initial, safety = pl.col("initial_stock").fill_null(0), pl.col("safety_stock").fill_null(0)
    counted = is_counted(tables, settings)
    holding = pl.coalesce("holding_cost", pl.col("holding_rate") * pl.col("mean_price").fill_null(0))
    return (
        names.to_frame()
        .join(tables["items"], on="item", how="left", maintain_order="left")
        .join(offered, on="item", how="left", maintain_order="left")
        .select(
            "item",
            "shortage_cost",
            pl.col("^(highest|lowest)_.*$").fill_null(0),
            volume=pl.col("volume").fill_null(1.0 if tables["items"]["volume"].count() == 0 else 0.0),
            has_offers=pl.col("allows_surplus").is_not_null(),
            allows_surplus=pl.col("allows_surplus").fill_null(False) | (settings.plan_for == "scenarios"),
            holding_cost=holding.fill_null(0),
            carried=holding.is_not_null() & settings.carry_stock,
            is_counted=counted,
            initial_stock=pl.when(counted).then((initial + HAIR).floor()).otherwise(initial),
            safety_stock=pl.when(counted).then((safety - HAIR).ceil()).otherwise(safety),
        )
    )
