"""The room in the warehouse."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.evaluator.findings import findings
from ssoa.allocation.evaluator.term import PricedPlan, Term


def _limits(plan: PricedPlan) -> Iterator[pl.DataFrame]:
    if (capacity := plan.settings.allocation.storage_capacity) is not None:
        volume, held = pl.col("volume"), pl.col("opening") + pl.col("delivered")
        stored = plan.stock.group_by("site", "period", maintain_order=True).agg((volume * held).sum())
        source, wording = (None, "allocation.storage_capacity"), "a volume of {value} is stored where {bound} fits"
        yield findings(
            stored,
            source,
            wording,
            value=volume,
            bound=pl.lit(capacity),
            excess=volume - capacity,
            period="period",
            site="site",
        )


TERM = Term(limits=_limits)
