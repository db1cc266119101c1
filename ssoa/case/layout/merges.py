"""Merged cells whose meaning is not clear."""

from collections.abc import Iterator
from itertools import islice

import polars as pl

from ssoa.case import limits
from ssoa.case.formats.grid import Area, FrameGrid, Grid, text_of
from ssoa.case.layout.header import Header
from ssoa.dictionary import Table
from ssoa.errors import Problem
from ssoa.wording import quoted

_FIGURE = r"^[^\pL]*\d[^\pL]*\pL{0,6}$"
_ADDED_UP = ("demand", "demand_history")


def sheet_problems(grid: Grid, header: Header, table: Table) -> list[Problem]:
    if not isinstance(grid, FrameGrid):
        return []
    figures = {p: name for name, p in header.positions.items() if table.column(name).is_numeric}
    figures |= dict.fromkeys(header.wide.positions, header.wide.cells) if header.wide else {}
    merges = islice(_ambiguous_merges(grid, header, table, figures), limits.LISTED_PROBLEMS)
    hidden = [header.row.cell(p) for p in sorted(figures) if any(p in columns for columns in grid.hidden_columns)]
    message = f"Hidden columns are read: {quoted(hidden)}. Delete those that should not count."
    return [*merges, *([Problem(message, "warning", line=header.line)] if hidden else [])]


def _ambiguous_merges(grid: FrameGrid, header: Header, table: Table, figures: dict[int, str]) -> Iterator[Problem]:
    """One figure over several months may be that of each, or of all together."""
    for area in grid.merged:
        covered = [position for position in sorted(figures) if position in area.positions]
        is_down = len(area.lines) > 1 and table.name in _ADDED_UP and "quantity" in map(figures.get, covered)
        if area.lines.start > header.row.line and (len(covered) > 1 or is_down) and (text := _figure(grid, area)):
            over = quoted(map(header.row.cell, covered)) if len(covered) > 1 else f"{len(area.lines)} rows"
            message = (
                f"This cell is merged across {over}, which is ambiguous: the figure may hold for each, or for all "
                "together. Unmerge it, and give each its own."
            )
            yield Problem(message, column=figures[covered[0]], line=area.lines.start, value=text)


def _figure(grid: FrameGrid, area: Area) -> str | None:
    """A heading or a remark that is merged across the table is none."""
    text = text_of(str(area.positions.start))
    first = grid.frame.slice(area.lines.start - 1, 1).select(pl.when(text.str.contains(_FIGURE)).then(text))
    return next(iter(first.to_series()), None)
