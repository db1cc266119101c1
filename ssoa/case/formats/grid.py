"""What every format gives: its first rows, to find the header in, and then the wanted columns below it."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

import polars as pl

from ssoa.case.names import OUTER_SPACE
from ssoa.errors import InputError, Problem
from ssoa.settings.sources import DecimalMark

TOP_ROWS = 60
"""How far down a header is looked for. Reports put a page of titles above it at most."""

NESTED = "<several values>"
"""Stands for a list or a record in one cell, as Parquet allows."""


class UnreadableError(InputError):
    """A file, or a table in it, cannot be read at all."""

    @classmethod
    def because(cls, message: str, line: int | None = None) -> "UnreadableError":
        return cls(message, [Problem(message, line=line)])


@dataclass(frozen=True)
class Row:
    line: int
    cells: tuple[str, ...]
    """Without outer spaces. An empty cell is the empty string."""

    def cell(self, position: int) -> str:
        return self.cells[position] if position < len(self.cells) else ""

    @property
    def extent(self) -> int:
        """The number of cells up to its last filled one."""
        return max((position + 1 for position, cell in enumerate(self.cells) if cell), default=0)


@dataclass(frozen=True)
class Area:
    """Cells of a sheet that are merged into one."""

    lines: range
    positions: range


class Grid(Protocol):
    @property
    def top(self) -> Sequence[Row]:
        """The first rows that are not empty."""

    @property
    def usual_decimal(self) -> DecimalMark | None:
        """The decimal mark that the format implies, if it implies one."""

    def below(self, header: Row, positions: Sequence[int]) -> tuple[pl.DataFrame, list[Problem]]:
        """The rows under `header`: their `line`, and a column of `cell`s for each position, named by it."""


def cell(text: pl.Expr, number: pl.Expr | None = None, sign: pl.Expr | None = None) -> pl.Expr:
    """A cell's `text`, null where it is empty; its `number` if it is stored as one, and the `sign` shown with that."""
    stripped = text.cast(pl.String).str.strip_chars(OUTER_SPACE)
    stored = pl.lit(None, pl.Float64) if number is None else number
    shown = pl.lit(None, pl.Categorical) if sign is None else sign.cast(pl.Categorical)
    return pl.struct(text=stripped.replace("", None), number=stored, sign=shown)


def text_of(column: str) -> pl.Expr:
    return pl.col(column).struct.field("text")


@dataclass(frozen=True)
class FrameGrid:
    """A grid that is already in memory: `line`, and a column of cells for each position."""

    frame: pl.DataFrame
    usual_decimal: DecimalMark | None = None
    problems: tuple[Problem, ...] = ()
    merged: tuple[Area, ...] = ()
    hidden_columns: tuple[range, ...] = ()
    counts_from_1904: bool = False

    @cached_property
    def top(self) -> Sequence[Row]:
        texts = [text_of(name).alias(name) for name in self.frame.columns if name != "line"]
        filled = self.frame.filter(pl.any_horizontal(False, *(text.is_not_null() for text in texts)))
        first = filled.head(TOP_ROWS).select("line", *(text.fill_null("") for text in texts))
        return [Row(line, tuple(cells)) for line, *cells in first.iter_rows()]

    def below(self, header: Row, positions: Sequence[int]) -> tuple[pl.DataFrame, list[Problem]]:
        return self.frame.filter(pl.col("line") > header.line).select("line", *map(str, positions)), [*self.problems]
