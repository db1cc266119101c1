"""What it is worth to pay later. No invoice shows it, so it steers the plan and is not paid."""

import polars as pl

from ssoa.allocation.evaluator.term import Term
from ssoa.settings import Settings


def _interest(settings: Settings) -> dict[str, pl.Expr]:
    rate = settings.allocation.cost_of_capital
    return {"payment_terms": -rate * pl.col("payment_days") / 365} if rate else {}


TERM = Term(("suppliers.payment_days",), steers_spend=_interest)
