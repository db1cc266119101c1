"""An order is nothing, or at least the offer's minimum. A top-up of a committed order may be of any size."""

import polars as pl

from ssoa.allocation.evaluator.findings import offer_findings
from ssoa.allocation.evaluator.term import COMMITTED, QUANTITY, Term

_LEAST, _WORDING = pl.when(COMMITTED == 0).then("min_order"), "{value} ordered against a minimum of {bound}"
TERM = Term(
    ("offers.min_order",),
    sizes={"least": _LEAST},
    allows_surplus=pl.col("min_order") > 0,
    limits=lambda plan: offer_findings(plan.orders, "min_order", _WORDING, _LEAST, _LEAST - QUANTITY),
)
