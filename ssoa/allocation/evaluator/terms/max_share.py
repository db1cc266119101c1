"""The largest share of an item's demand that an offer may have. Only a top-up can break it."""

import math

import polars as pl

from ssoa.allocation.evaluator.findings import offer_findings
from ssoa.allocation.evaluator.lines import HAIR, is_counted
from ssoa.allocation.evaluator.term import QUANTITY, TOP_UP, Term
from ssoa.dictionary import Tables
from ssoa.settings import Settings

_MOST, _WORDING = pl.col("share_allows"), "{value} ordered where its share allows {bound}"


def _prepare(lines: pl.DataFrame, tables: Tables, settings: Settings) -> pl.DataFrame:
    """Shares that cover the demand, but not once each is rounded down to whole units, are rounded up."""
    demand, exact = pl.col("demand"), pl.col("max_share") * pl.col("demand")
    usable = pl.when(pl.col("barred_by").is_null()).then(exact.fill_null(math.inf))
    rounded_down, in_full = ((each.sum().over("item", "period")) for each in ((usable + HAIR).floor(), usable))
    tight = (rounded_down < demand) & (demand <= in_full + HAIR) & is_counted(tables, settings.allocation)
    return lines.with_columns(share_allows=pl.when(tight).then((exact - HAIR).ceil()).otherwise(exact))


TERM = Term(
    ("offers.max_share",),
    _prepare,
    sizes={"most": _MOST},
    limits=lambda plan: offer_findings(
        plan.orders, "max_share", _WORDING, _MOST, (QUANTITY - _MOST).clip(None, TOP_UP)
    ),
)
