"""The most that a supplier can deliver in a period, over all items. Only a top-up can break it."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.evaluator.findings import findings
from ssoa.allocation.evaluator.term import COMMITTED, QUANTITY, TOP_UP, PricedPlan, Term


def supplier_loads(orders: pl.DataFrame) -> pl.DataFrame:
    return orders.group_by("supplier", "period", maintain_order=True).agg(
        QUANTITY.sum(), COMMITTED.sum(), capacity=pl.col("supplier_capacity").first()
    )


def _limits(plan: PricedPlan) -> Iterator[pl.DataFrame]:
    loads, most, source = supplier_loads(plan.orders), pl.col("capacity"), ("suppliers", "capacity")
    wording, excess = (
        "{value} ordered over all items against a capacity of {bound}",
        (QUANTITY - most).clip(None, TOP_UP),
    )
    yield findings(
        loads, source, wording, value=QUANTITY, bound=most, excess=excess, supplier="supplier", period="period"
    )


TERM = Term(("suppliers.capacity",), sizes={"shared": pl.col("supplier_capacity")}, limits=_limits)
