"""The ledger throws away what is too old. Here it is told where a shelf life keeps an order from lasting longer."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.evaluator.findings import AT_POINT, findings
from ssoa.allocation.evaluator.lines import POINT
from ssoa.allocation.evaluator.term import PricedPlan, Term


def _limits(plan: PricedPlan) -> Iterator[pl.DataFrame]:
    """It binds where units expire, or where a delivery follows on one that lasted as long as it could."""
    delivered, life = pl.col("delivered"), pl.col("shelf_life")
    when = pl.int_range(pl.len())
    age = (when - pl.when(delivered > 0).then(when).forward_fill().shift()).over(POINT)
    rows = plan.stock.filter((pl.col("expired") > 0) | ((delivered > 0) & (age == life)))
    wording = "a unit keeps for {bound} periods at most, and {value} expire"
    yield findings(
        rows, ("items", "shelf_life"), wording, value=pl.col("expired"), bound=life, excess=pl.lit(0.0), **AT_POINT
    )


TERM = Term(("items.shelf_life",), limits=_limits)
