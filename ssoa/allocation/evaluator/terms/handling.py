"""What a supplier charges on each unit, besides its price."""

import polars as pl

from ssoa.allocation.evaluator.term import QUANTITY, Term, total

_COST = pl.col("handling_cost")
TERM = Term(
    ("suppliers.handling_cost",), unit_cost=_COST, costs=lambda plan: {"handling": total(plan.orders, QUANTITY * _COST)}
)
