"""Problems that point at rows."""

from collections.abc import Callable, Iterable, Iterator
from typing import Any, Literal

import polars as pl

from ssoa.case import limits
from ssoa.errors import Problem

Record = dict[str, Any]


def problems_at(
    rows: pl.DataFrame,
    table: str,
    column: str | None,
    message: Callable[[Record], str],
    severity: Literal["error", "warning", "note"] = "error",
) -> Iterator[Problem]:
    """A problem for each of the first rows, and one that counts the rest."""
    for row in rows.head(limits.LISTED_PROBLEMS).iter_rows(named=True):
        value = shown(row.get(column or ""))
        yield Problem(
            message(row), severity, table, column=column, value=value, file=row["source_file"], line=row["source_line"]
        )
    if summary := limits.unlisted(rows.height):
        yield Problem(summary, severity, table, column=column, file=rows["source_file"][-1])


def shown(value: object) -> str | None:
    if value is None:
        return None
    return f"{value:.15g}" if isinstance(value, float) else str(value)


def was_unreadable(frame: pl.DataFrame, table: str, column: str, errors: Iterable[Problem]) -> pl.Expr:
    """Whether a cell is empty only because it could not be read, which has been reported."""
    lines = {error.line for error in errors if (error.table, error.column) == (table, column)}
    # A problem without a row of its own stands for many cells: it is about a heading, or counts the rest.
    if None in lines or not pl.Series(list(lines), dtype=pl.Int64).is_in(frame["source_line"].implode()).all():
        return pl.col(column).is_null()
    return pl.col(column).is_null() & pl.col("source_line").is_in(list(lines))
