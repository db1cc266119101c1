"""One row for each item, and its demand in each period."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from ssoa.allocation.evaluator.lines import HAIR, is_counted
from ssoa.allocation.evaluator.term import COMMITTED
from ssoa.dictionary import Tables
from ssoa.dictionary.stock import opening_stock
from ssoa.objectives import OBJECTIVES
from ssoa.settings.allocation import AllocationSettings


def item_terms(tables: Tables, settings: AllocationSettings, lines: pl.DataFrame) -> pl.DataFrame:
    names = pl.concat([tables["demand_forecast"]["item"], tables["offers"]["item"], lines["item"]]).unique().sort()
    opening = opening_stock(tables).group_by("item").agg(opening=pl.col("quantity").sum())
    initial, safety = pl.col("opening").fill_null(0).clip(0), pl.max_horizontal("safety_stock", "buffer", 0)
    counted = is_counted(tables, settings)
    holding = pl.coalesce("holding_cost", pl.col("holding_rate") * pl.col("mean_price").fill_null(0))
    return (
        names.to_frame()
        .join(tables["items"], on="item", how="left", maintain_order="left")
        .join(opening, on="item", how="left", maintain_order="left")
        .join(
            tables["safety_stocks"].select("item", buffer="safety_stock"), on="item", how="left", maintain_order="left"
        )
        .join(lines.group_by("item").agg(pl.col("mean_price").first()), on="item", how="left", maintain_order="left")
        .select(
            "item",
            "shortage_cost",
            volume=pl.col("volume").fill_null(1.0 if tables["items"]["volume"].count() == 0 else 0.0),
            holding_cost=holding.fill_null(0),
            carried=holding.is_not_null() & settings.carry_stock,
            initial_stock=pl.when(counted).then((initial + HAIR).floor()).otherwise(initial),
            safety_stock=pl.when(counted).then((safety - HAIR).ceil()).otherwise(safety),
            owed=(-pl.col("opening").fill_null(0)).clip(0),
            is_counted=counted,
        )
    )


def planned_demand(tables: Tables, items: pl.DataFrame, periods: Sequence[str]) -> pl.DataFrame:
    """In whole units it is rounded up: the running total if the item is carried or forecast, and else each period's."""
    cells = items.select("item", "carried").join(
        pl.DataFrame({"period": periods}), how="cross", maintain_order="left_right"
    )
    cells = cells.join(
        tables["demand_forecast"].select("item", "period", "quantity"),
        on=["item", "period"],
        how="left",
        maintain_order="left",
    )
    demand = cells["quantity"].fill_null(0).to_numpy().reshape(len(items), len(periods)).copy()
    demand[:, 0] += items["owed"].to_numpy()
    pooled = np.diff(np.ceil(demand.cumsum(axis=1) - HAIR), axis=1, prepend=0)
    rounded = np.where(
        items["carried"].to_numpy()[:, None] | tables["demand"].is_empty(), pooled, np.ceil(demand - HAIR)
    )
    demand = np.where(items["is_counted"].to_numpy()[:, None], rounded + 0.0, demand)
    return cells.select("item", "period", demand=demand.ravel())


def with_offers(items: pl.DataFrame, lines: pl.DataFrame, settings: AllocationSettings) -> pl.DataFrame:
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
    return items.join(offered, on="item", how="left", maintain_order="left").with_columns(
        pl.col("^(highest_.*|lowest_.*|reference_price)$").fill_null(0),
        has_offers=pl.col("in_lots").is_not_null(),
        allows_surplus=in_lots | (settings.plan_for == "scenarios"),
        keeps=pl.col("carried") | ((in_lots | has_orders) & settings.carry_stock),
    )
