"""An order comes in whole packs."""

import polars as pl

from ssoa.allocation.evaluator.findings import offer_findings
from ssoa.allocation.evaluator.term import TOP_UP, Term

_PACK, _WORDING = pl.col("order_multiple"), "{value} ordered in multiples of {bound}"
_OFF = (TOP_UP - (TOP_UP / _PACK).round() * _PACK).abs()
TERM = Term(
    ("offers.order_multiple",),
    sizes={"step": _PACK},
    allows_surplus=_PACK.is_not_null(),
    limits=lambda plan: offer_findings(plan.orders, "order_multiple", _WORDING, _PACK, _OFF),
)
