"""A plan's score, weighted by what each item is worth."""

import math

import polars as pl

from ssoa.allocation.evaluator.term import QUANTITY, PricedPlan, total
from ssoa.allocation.scale import ScoreScale


def spend_score(plan: PricedPlan, items: pl.DataFrame, scale: ScoreScale, demand_value: float) -> float:
    """Of each item, what is unmet counts at the bottom of the scale, and what is over comes off at its best."""
    short = (pl.col("unmet") - pl.col("out_of_reach")).sum().clip(0)
    books = plan.stock.group_by("item", maintain_order=True).agg(
        pl.sum("delivered"), short=short, forced=pl.sum("forced_surplus")
    )
    points = plan.orders.group_by("item").agg(points=QUANTITY.dot("spend_score"))
    items = items.join(books, on="item", maintain_order="left").join(
        points, on="item", how="left", maintain_order="left"
    )
    worst = pl.col("lowest_spend_score") if plan.settings.allocation.plans_to_rush else scale.worst
    over = pl.col("delivered") + pl.col("short") - pl.col("wanted")
    # Demand that waits can use up a surplus that committed orders would bring otherwise.
    spare = pl.when(pl.col("backorder_cost").is_null()).then(over.clip(0)).otherwise(over.clip(-pl.col("forced")))
    missing = pl.col("short") - over + spare
    net = pl.col("points").fill_null(0) + missing * worst - spare * pl.col("highest_spend_score")
    return max(total(items, net * pl.col("reference_price")) / (demand_value or math.inf), scale.worst)
