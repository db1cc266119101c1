"""The most that an offer can deliver in a period. Only a top-up of a committed order can break it."""

import polars as pl

from ssoa.allocation.evaluator.findings import offer_findings
from ssoa.allocation.evaluator.term import QUANTITY, TOP_UP, Term

_MOST, _WORDING = pl.col("capacity"), "{value} ordered against a capacity of {bound}"
TERM = Term(
    ("offers.capacity",),
    sizes={"most": _MOST},
    limits=lambda plan: offer_findings(plan.orders, "capacity", _WORDING, _MOST, (QUANTITY - _MOST).clip(None, TOP_UP)),
)
