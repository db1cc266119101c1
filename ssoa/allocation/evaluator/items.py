"""One row for each item at each site, and its demand in each period."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from ssoa.allocation.destinations import opening_by_site
from ssoa.allocation.evaluator.lines import HAIR, POINT, is_counted
from ssoa.allocation.evaluator.term import COMMITTED
from ssoa.dictionary import Tables
from ssoa.objectives import OBJECTIVES
from ssoa.settings.allocation import AllocationSettings


def item_terms(tables: Tables, settings: AllocationSettings, lines: pl.DataFrame) -> pl.DataFrame:
    names = pl.concat([tables["demand_forecast"]["item"], tables["offers"]["item"], lines["item"]]).unique().sort()
    holding = pl.coalesce("holding_cost", pl.col("holding_rate") * pl.col("mean_price").fill_null(0))
    return (
        names.to_frame()
        .join(tables["items"], on="item", how="left", maintain_order="left")
        .join(lines.group_by("item").agg(pl.col("mean_price").first()), on="item", how="left", maintain_order="left")
        .select(
            "item",
            "shortage_cost",
            "shelf_life",
            "backorder_cost",
            "safety_stock",
            volume=pl.col("volume").fill_null(1.0 if tables["items"]["volume"].count() == 0 else 0.0),
            holding_cost=holding.fill_null(0),
            carried=holding.is_not_null() & settings.carry_stock,
            is_counted=is_counted(tables, settings),
        )
    )


def stock_points(tables: Tables, items: pl.DataFrame, committed: pl.DataFrame) -> pl.DataFrame:
    """Each item's row once for each site that needs it, or has it on order. Only the first keeps a safety stock."""
    needed = tables["demand_forecast"].select(POINT).unique()
    sites = pl.concat([needed, committed.select(POINT)]).unique()
    points = (
        items.join(sites, on="item", how="left")
        .join(needed.with_columns(needed=True), on=POINT, how="left")
        .join(opening_by_site(tables), on=POINT, how="left", nulls_equal=True)
        .join(tables["safety_stocks"].select(*POINT, buffer="safety_stock"), on=POINT, how="left", nulls_equal=True)
    )
    is_needed = pl.col("needed").is_not_null() | pl.col("site").is_null()
    initial, safety = pl.col("on_hand").fill_null(0), pl.max_horizontal("safety_stock", "buffer", 0) * is_needed
    return points.sort(POINT).with_columns(
        pl.col("owed").fill_null(0),
        initial_stock=pl.when("is_counted").then((initial + HAIR).floor()).otherwise(initial),
        safety_stock=pl.when("is_counted").then((safety - HAIR).ceil()).otherwise(safety),
    )


def planned_demand(tables: Tables, points: pl.DataFrame, periods: Sequence[str]) -> pl.DataFrame:
    """In whole units it is rounded up: the running total if the item is carried or forecast, and else each period's."""
    cells = points.select(POINT).join(pl.DataFrame({"period": periods}), how="cross", maintain_order="left_right")
    cells = cells.join(
        tables["demand_forecast"].select(*POINT, "period", "quantity"),
        on=[*POINT, "period"],
        nulls_equal=True,
        how="left",
        maintain_order="left",
    )
    demand = cells["quantity"].fill_null(0).to_numpy().reshape(len(points), len(periods)).copy()
    demand[:, 0] += points["owed"].to_numpy()
    pooled = np.diff(np.ceil(demand.cumsum(axis=1) - HAIR), axis=1, prepend=0)
    rounded = np.where(
        points["carried"].to_numpy()[:, None] | tables["demand"].is_empty(), pooled, np.ceil(demand - HAIR)
    )
    demand = np.where(points["is_counted"].to_numpy()[:, None], rounded + 0.0, demand)
    return cells.select(*POINT, "period", demand=demand.ravel())


def with_offers(points: pl.DataFrame, lines: pl.DataFrame, settings: AllocationSettings) -> pl.DataFrame:
    """With what their lines tell: the range of each figure, the reference price, and whether leftovers are kept."""
    figures, price = pl.col([name for name in OBJECTIVES if name in lines.columns]), pl.col("price")
    eligible = pl.col("barred_by").is_null() & (pl.col("room") + COMMITTED > 0) & ~pl.col("banned")
    offered = lines.group_by("item").agg(
        figures.max().name.prefix("highest_"),
        figures.min().name.prefix("lowest_"),
        in_lots=(pl.col("allows_surplus") & pl.col("offered")).any(),
        has_orders=(COMMITTED > 0).any(),
        reference_price=pl.coalesce(price.filter(eligible & (price > 0)).min(), price.filter(price > 0).min()),
    )
    in_lots, has_orders = pl.col("in_lots").fill_null(False), pl.col("has_orders").fill_null(False)
    # Stock that is there whatever the demand may expire.
    in_lots |= pl.col("shelf_life").is_not_null() & (has_orders | (pl.col("safety_stock") > 0).any().over("item"))
    return points.join(offered, on="item", how="left", maintain_order="left").with_columns(
        pl.col("^(highest_.*|lowest_.*|reference_price)$").fill_null(0),
        has_offers=pl.col("in_lots").is_not_null(),
        allows_surplus=in_lots | (settings.plan_for == "scenarios"),
        keeps=pl.col("carried") | ((in_lots | has_orders) & settings.carry_stock),
    )
