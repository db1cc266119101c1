"""A small table of finished text."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

Row = Mapping[str, Any]
"""A row of a published table."""


@dataclass(frozen=True)
class Grid:
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    words: int = 1
    """How many columns, from the left, hold words. The others hold numbers and align right."""
    note: str = ""
    """Says what was left out, or what a heading means."""


def first_rows(shown: int, total: int, table: str, which: str = "first") -> str:
    """The note under a table or a chart that was cut short; nothing if it is whole."""
    if shown >= total:
        return ""
    return f"The {which} {shown:,} of {total:,} are shown. Table {table} in ssoa.duckdb has them all."


def grid(headings: Sequence[str], rows: Iterable[Sequence[str]], words: int = 1, note: str = "") -> Grid:
    """A grid without the columns in which no row has anything to say."""
    cells = list(rows)
    kept = [at for at in range(len(headings)) if not cells or any(row[at] not in ("", "–") for row in cells)]
    return Grid(
        [headings[at] for at in kept],
        [[row[at] for at in kept] for row in cells],
        sum(at < words for at in kept),
        note,
    )
