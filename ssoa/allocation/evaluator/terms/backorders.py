"""Demand that waits for a later delivery is paid for in each period."""

import polars as pl

from ssoa.allocation.evaluator.term import Term, total

TERM = Term(
    ("items.backorder_cost",),
    costs=lambda plan: {"backorder": total(plan.stock, pl.col("waiting") * pl.col("backorder_cost"))},
)
