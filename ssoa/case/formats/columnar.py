"""Parquet files and DuckDB queries. Their "line" is the row's number, counted from 1."""

import io
from pathlib import Path

import polars as pl

from ssoa.case import limits
from ssoa.case.formats.grid import FrameGrid, Row, UnreadableError, cell, number_as_text


def read_parquet(data: bytes) -> FrameGrid:
    try:
        scan = pl.scan_parquet(io.BytesIO(data))
        rows = scan.select(pl.len()).collect().item()
        if rows > limits.TABLE_ROWS or rows * len(scan.collect_schema()) > limits.TABLE_CELLS:
            raise UnreadableError.because(
                f"The table has more than {limits.TABLE_ROWS:,} rows or {limits.TABLE_CELLS:,} cells. "
                "Keep only the rows and columns that are needed."
            )
        frame = scan.collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException, OSError) as error:
        raise UnreadableError.because(f"This is not a readable Parquet file ({error}). Export it again.") from None
    cells = [_cells(pl.nth(position), dtype).alias(str(position)) for position, dtype in enumerate(frame.dtypes)]
    lines = pl.int_range(1, pl.len() + 1).alias("line")
    return FrameGrid(frame.select(lines, *cells), "point", Row(0, tuple(name.strip() for name in frame.columns)))


def _cells(column: pl.Expr, dtype: pl.DataType) -> pl.Expr:
    if dtype.is_float():
        # By way of its shortest text, a 32-bit 0.1 becomes 0.1 and not 0.10000000149.
        return cell(number_as_text(column), column.cast(pl.String).cast(pl.Float64))
    if dtype.is_numeric():
        return cell(column, column.cast(pl.String).cast(pl.Float64))
    if isinstance(dtype, pl.Datetime):
        return cell(column.dt.date())
    if isinstance(dtype, pl.Duration):
        days = column.dt.total_seconds() / 86_400
        return cell(number_as_text(days), days)
    if dtype.is_nested() or dtype in (pl.Binary, pl.Object):
        return cell(pl.when(column.is_not_null()).then(pl.lit(f"<{dtype}>")))
    return cell(column)


def run_query(query: str, database: Path | None, folder: Path) -> bytes:
    """The query's result as Parquet. It can read `database` and the files in `folder`, and can write nothing."""
    import duckdb

    config: dict[str, str | bool | int | float | list[str]] = {
        "autoinstall_known_extensions": False,
        "autoload_known_extensions": False,
    }
    try:
        with duckdb.connect(config=config) as connection:
            statements = connection.extract_statements(query)
            if [statement.type for statement in statements] != [duckdb.StatementType.SELECT]:
                raise UnreadableError.because("The query must be one SELECT statement.")
            if database:
                connection.execute(f"attach {_literal(database)} as source (read_only); use source")
            connection.execute(f"set file_search_path = {_literal(folder)}")
            connection.execute(f"set allowed_directories = [{_literal(folder)}]")
            connection.execute("set enable_external_access = false; set enable_progress_bar = false")
            frame = connection.sql(query).limit(limits.TABLE_ROWS + 1).pl()
    except (duckdb.Error, pl.exceptions.PolarsError) as error:
        raise UnreadableError.because(f"The query failed: {error}") from None
    result = io.BytesIO()
    frame.write_parquet(result)
    return result.getvalue()


def _literal(path: Path) -> str:
    return "'" + str(path).replace("'", "''") + "'"
