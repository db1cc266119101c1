"""Parquet files, and the results of queries. Their "line" is the row's number, counted from 1."""

import io
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

import polars as pl

from ssoa.case import limits
from ssoa.case.formats.grid import NESTED, TOP_ROWS, FrameGrid, Row, UnreadableError, cell
from ssoa.errors import Problem
from ssoa.settings.sources import DecimalMark


@dataclass(frozen=True)
class ParquetGrid:
    data: bytes
    usual_decimal: DecimalMark | None = "point"

    @cached_property
    def top(self) -> Sequence[Row]:
        with self._scan() as scan:
            first = scan.head(TOP_ROWS).collect()
        names = Row(0, tuple(name.strip() for name in first.columns))
        return [names, *FrameGrid(_as_cells(first, range(first.width))).top] if first.width else []

    def below(self, header: Row, positions: Sequence[int]) -> tuple[pl.DataFrame, list[Problem]]:
        with self._scan() as scan:
            rows = scan.select(pl.len()).collect().item()
            if most := limits.exceeded_by(rows, len(positions)):
                raise UnreadableError.because(f"The table has more than {most}. Export less of it.")
            frame = scan.select(pl.nth(positions)).collect()
        return _as_cells(frame, positions).filter(pl.col("line") > header.line), []

    @contextmanager
    def _scan(self) -> Iterator[pl.LazyFrame]:
        try:
            yield pl.scan_parquet(io.BytesIO(self.data))
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
            cause = str(error).partition("\n")[0]
            raise UnreadableError.because(f"This is not a readable Parquet file ({cause}). Export it again.") from None


def _as_cells(frame: pl.DataFrame, positions: Sequence[int]) -> pl.DataFrame:
    cells = {str(position): _cells(pl.nth(n), frame.dtypes[n]) for n, position in enumerate(positions)}
    return frame.select(line=pl.int_range(1, pl.len() + 1), **cells)


def _cells(column: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    if dtype.is_float():
        # By way of its shortest text, a 32-bit 0.1 becomes 0.1 and not 0.10000000149.
        return cell(_as_text(column), column.cast(pl.String).cast(pl.Float64))
    if dtype.is_numeric():
        return cell(column.cast(pl.String).str.replace(r"\.0+$", ""), column.cast(pl.String).cast(pl.Float64))
    if isinstance(dtype, pl.Datetime):
        return cell(column.dt.date())
    if isinstance(dtype, pl.Duration):
        days = column.dt.total_seconds() / 86_400
        return cell(_as_text(days), days)
    if dtype == pl.Binary:
        # Some writers do not mark their text as text.
        return cell(column.map_elements(_decoded, pl.String))
    if dtype.is_nested():
        return cell(pl.when(column.is_not_null()).then(pl.lit(NESTED)))
    return cell(column)


def _decoded(content: bytes) -> str:
    try:
        return content.decode()
    except UnicodeDecodeError:
        return content.hex()


def _as_text(number: pl.Expr) -> pl.Expr:
    """`7`, not `7.0`: a part number that was stored as a number is still that part."""
    return number.cast(pl.String).str.strip_suffix(".0")
