"""What was assumed or skipped, counted."""

from typing import Literal

import polars as pl

from ssoa.errors import Problem


def tally(
    rows: pl.DataFrame, where: pl.Expr, what: str, severity: Literal["warning", "note"] = "note"
) -> list[Problem]:
    """A problem that says how many of the rows are `what`; none if none are."""
    count = rows.filter(where).height
    return [Problem(f"{what}: {count:,} of {rows.height:,}.", severity, table="purchases")] if count else []
