"""What tidying did to some rows, said once."""

from typing import Literal

import polars as pl

from ssoa.errors import Problem
from ssoa.wording import counted, listed

Drafts = dict[str, pl.DataFrame]


def about(
    rows: pl.DataFrame,
    table: str,
    message: str,
    severity: Literal["error", "warning", "note"],
    column: str | None = None,
) -> list[Problem]:
    """One problem at the first of the rows, if there are any. `{rows}` in the message is their number."""
    if rows.is_empty():
        return []
    first = rows.row(0, named=True)
    text = message.replace("{rows}", counted(rows.height, "row")) + (" This is the first." if rows.height > 1 else "")
    return [Problem(text, severity, table, column=column, file=first["source_file"], line=first["source_line"])]


def named(names: pl.Series, most: int = 6) -> str:
    return listed(names.drop_nulls().unique(maintain_order=True), most)
