"""An offer that needs a quote supplies only what the current ones cannot. Where that is nothing, it is barred."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.evaluator.findings import AT_LINE, findings
from ssoa.allocation.evaluator.lines import LINE
from ssoa.allocation.evaluator.term import COMMITTED, TOP_UP, PricedPlan, Term
from ssoa.dictionary import Tables
from ssoa.settings import Settings

_MOST = pl.col("fallback")


def _prepare(lines: pl.DataFrame, tables: Tables, _: Settings) -> pl.DataFrame:
    return lines.join(tables["fallbacks"].rename({"most": "fallback"}), on=LINE, how="left", maintain_order="left")


def _limits(plan: PricedPlan) -> Iterator[pl.DataFrame]:
    wording = "{value} ordered on an offer that needs a quote, against the {bound} that it may supply without one"
    rows = plan.orders.filter(TOP_UP > 0, _MOST > 0)
    yield findings(
        rows, (None, "purchases.stale_after"), wording, value=TOP_UP, bound=_MOST, excess=TOP_UP - _MOST, **AT_LINE
    )


TERM = Term(("fallbacks.most",), prepare=_prepare, sizes={"most": COMMITTED + _MOST}, limits=_limits)
