"""A preference for a supplier, or against it. It steers the plan, and is not paid."""

import polars as pl

from ssoa.allocation.evaluator.term import Term

TERM = Term(("suppliers.price_adjustment",), steers_spend=lambda _: {"price_adjustment": pl.col("price_adjustment")})
