"""Parquet files and DuckDB queries. Their "line" is the row's number, counted from 1."""

import io
import re
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING

import polars as pl

from ssoa.case import limits
from ssoa.case.formats.grid import NESTED, TOP_ROWS, FrameGrid, Row, UnreadableError, cell
from ssoa.errors import Problem
from ssoa.settings.sources import DecimalMark

if TYPE_CHECKING:
    from duckdb import DuckDBPyRelation

_FILE_NAME = re.compile(r"""(?i)(['"])(?P<name>[^'"]+\.(csv|tsv|txt|parquet|jsonl?|gz))\1""")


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
            if rows > limits.TABLE_ROWS or rows * len(positions) > limits.TABLE_CELLS:
                most = f"{limits.TABLE_ROWS:,} rows or {limits.TABLE_CELLS:,} cells"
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


def run_query(query: str, database: Path | None, folder: Path) -> bytes:
    """The query's result as Parquet. It can read `database` and the files in `folder`, and can write nothing."""
    import duckdb

    config: dict[str, str | bool | int | float | list[str]] = {
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
        "python_enable_replacements": False,
    }
    try:
        with TemporaryDirectory() as spill, duckdb.connect(config=config | {"temp_directory": spill}) as connection:
            statements = connection.extract_statements(query)
            if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
                raise UnreadableError.because("The query must be one SELECT statement.")
            if database:
                connection.execute(f"attach {_literal(database)} as source (read_only); use source")
            connection.execute(f"set allowed_directories = [{_literal(folder)}]")
            connection.execute("set enable_external_access = false; set enable_progress_bar = false")
            # A SELECT could otherwise turn on a log or a profile, and so write over the case's files.
            connection.execute("set lock_configuration = true")
            frame = _with_days(connection.sql(_with_whole_paths(query, folder))).limit(limits.TABLE_ROWS + 1).pl()
    except UnreadableError:
        raise
    except (duckdb.Error, pl.exceptions.PolarsError, ValueError) as error:
        advice = " It can read only files that are in the case's folder." if "Permission Error" in str(error) else ""
        cause = " ".join(str(error).partition("\n\nLINE")[0].split())
        raise UnreadableError.because(f"The query failed ({cause}).{advice}") from None
    result = io.BytesIO()
    frame.write_parquet(result)
    return result.getvalue()


def _with_days(result: "DuckDBPyRelation") -> "DuckDBPyRelation":
    """Intervals as numbers of days. Polars cannot take them as they are."""
    spans = [name for name, kind in zip(result.columns, result.types, strict=True) if str(kind) == "INTERVAL"]
    quoted = ('"' + name.replace('"', '""') + '"' for name in spans)
    return result.select(f"* replace ({', '.join(f'epoch({q}) / 86400 as {q}' for q in quoted)})") if spans else result


def files_in(query: str) -> list[str]:
    """The names and patterns of the files that a query reads."""
    return [match["name"] for match in _FILE_NAME.finditer(query)]


def _with_whole_paths(query: str, folder: Path) -> str:
    """DuckDB would look for `'rates.csv'` in the working directory."""

    def whole(match: re.Match[str]) -> str:
        name = match["name"]
        return _literal(folder / name) if not Path(name).anchor and any(folder.glob(name)) else match[0]

    return _FILE_NAME.sub(whole, query)


def _literal(path: Path) -> str:
    return "'" + str(path).replace("'", "''") + "'"
