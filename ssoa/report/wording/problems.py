"""Warnings and notes about the input, each with its place."""

from collections.abc import Iterator

import polars as pl

from ssoa.report.wording.grid import Grid, first_rows, grid
from ssoa.report.wording.phrases import counted
from ssoa.store.run import Run
from ssoa.wording import listed


def messages(run: Run, severity: str, most: int) -> tuple[list[str], int]:
    """The first few of one severity, and how many more there are. Those on the results come before those on a file."""
    found = run["problems"].filter(severity=severity).sort(pl.col("file").is_not_null(), maintain_order=True)
    shown = [f"{place}: {message}" if place else message for _, place, message in _rows(found.head(most))]
    return shown, found.height - len(shown)


def verdict(run: Run) -> str:
    severities = run["problems"]["severity"].to_list()
    found = [counted(severities.count(name), name) for name in ("warning", "note") if name in severities]
    return f"The input passed every check, with {listed(found) or 'no warnings'}."


def problems_grid(run: Run, most: int) -> Grid:
    rows = [[severity.capitalize(), place, message] for severity, place, message in _rows(run["problems"].head(most))]
    return grid(["", "Where", "What"], rows, 3, first_rows(len(rows), run["problems"].height, "problems"))


def _rows(problems: pl.DataFrame) -> Iterator[tuple[str, str, str]]:
    for row in problems.iter_rows(named=True):
        line = row["line"] and f"line {row['line']}"
        value = None if row["value"] is None else repr(row["value"])
        cell = " ".join(filter(None, [row["column_name"], value]))
        yield row["severity"], ", ".join(filter(None, [row["file"], line, cell])), row["message"]
