"""The recommended plan's emissions, with the source of each factor."""

import polars as pl

from ssoa.allocation.recommend import Recommendation
from ssoa.dictionary import Rows


def emissions(chosen: Recommendation) -> Rows:
    if chosen.plan["co2"] is None:
        return []
    quantity, factor = pl.col("quantity"), pl.col("co2")
    totals = (
        chosen.lines.filter(quantity > 0)
        .group_by("supplier", "item", "category", source="co2_source", maintain_order=True)
        .agg(pl.sum("quantity", "spend"), co2=quantity.dot(factor), committed_co2=pl.col("committed").dot(factor))
        .with_columns(factor=factor / quantity)
    )
    return totals.with_columns(pl.when(pl.col("source") != "unknown").then(pl.col("factor", "co2", "committed_co2")))
