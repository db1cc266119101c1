"""What it costs to bring one unit of an offer in, besides its price."""

import polars as pl

from ssoa.allocation.evaluator.term import QUANTITY, Term, total

_COST = pl.col("freight").fill_null(0) + pl.col("carriage")
TERM = Term(
    ("offers.freight", "freight.cost"),
    unit_cost=_COST,
    costs=lambda plan: {"freight": total(plan.orders, QUANTITY * _COST)},
)
