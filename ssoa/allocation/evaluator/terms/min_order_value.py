"""A supplier's order in a period is nothing, or worth at least its minimum. One that is committed in part is exempt."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.evaluator.findings import findings
from ssoa.allocation.evaluator.term import COMMITTED, SPEND, PricedPlan, Term

_LEAST = pl.col("min_order_value")


def _limits(plan: PricedPlan) -> Iterator[pl.DataFrame]:
    orders = plan.lines.group_by("supplier", "period", maintain_order=True).agg(
        pl.sum("quantity", "spend", "committed"), _LEAST.first()
    )
    yield findings(
        orders.filter(pl.col("quantity") > 0, COMMITTED == 0),
        ("suppliers", "min_order_value"),
        "the order is worth {value} against a minimum of {bound}",
        value=SPEND,
        bound=_LEAST,
        excess=_LEAST - SPEND,
        supplier="supplier",
        period="period",
    )


TERM = Term(("suppliers.min_order_value",), allows_surplus=_LEAST > 0, limits=_limits)
