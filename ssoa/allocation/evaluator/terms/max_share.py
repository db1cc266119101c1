"""The largest share of an item's demand that an offer may have. Only a top-up can break it."""

import polars as pl

from ssoa.allocation.evaluator.findings import offer_findings
from ssoa.allocation.evaluator.term import QUANTITY, TOP_UP, Term

_MOST, _WORDING = pl.col("max_share") * pl.col("demand"), "{value} ordered where its share allows {bound}"
TERM = Term(
    ("offers.max_share",),
    sizes={"most": _MOST},
    limits=lambda plan: offer_findings(
        plan.orders, "max_share", _WORDING, _MOST, (QUANTITY - _MOST).clip(None, TOP_UP)
    ),
)
