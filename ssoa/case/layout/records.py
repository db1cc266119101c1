"""The rows under a header as records: a `line` and a cell for each column, whether the table is long or wide."""

import polars as pl

from ssoa.case.formats.grid import Grid, UnreadableError, cell, text_of
from ssoa.case.layout.header import Header
from ssoa.case.names import is_one_of, name_key
from ssoa.dictionary import Table
from ssoa.errors import Problem
from ssoa.settings.sources import TableSource
from ssoa.wording import counted, heading_key, suggestion

_DIAGONAL_FILLERS = ["1", "1.0", "1.00", "1,0", "1,00", "-", "–", "—", "x", "X"]
_NO_ROW = r"^[-–—]$"
_NO_OFFER = r"(?i)^([-–—]|n/a|no (bid|offer|quote))$"


def read_records(grid: Grid, header: Header, table: Table, source: TableSource) -> tuple[pl.DataFrame, list[Problem]]:
    wide = header.wide
    spread = (wide.across, wide.cells) if wide else ()
    filters = {name: _position_of(name, header, table) for name in source.exclude if name not in spread}
    positions = sorted({*header.positions.values(), *(wide.positions if wide else ()), *filters.values()})
    rows, problems = grid.below(header.row, positions)
    is_filled = pl.any_horizontal(text_of(str(position)).is_not_null() for position in positions)
    # A report that was printed in pages repeats its header, and a merged heading stands in two rows.
    is_header = pl.all_horizontal(text_of(str(p)).fill_null("") == header.row.cell(p) for p in positions)
    rows = rows.filter(is_filled & ~is_header)
    for name, position in filters.items():
        rows = _exclude(rows, str(position), name, table, source, problems)
    down = [pl.col(str(position)).alias(name) for name, position in header.positions.items()]
    records = _unpivot(rows, down, header, table) if wide else rows.select("line", *down)
    for name in source.exclude.keys() & spread:
        records = _exclude(records, name, name, table, source, problems)
    return records, problems


def _position_of(name: str, header: Header, table: Table) -> int:
    """An exclusion may name a column of the table, or any heading of the file."""
    headings = {heading_key(heading): position for position, heading in enumerate(header.row.cells) if heading}
    position = header.positions.get(name, headings.get(heading_key(name)))
    if position is None:
        message = f"There is no column {name!r} to exclude by. {suggestion(name, filter(None, header.row.cells))}"
        raise UnreadableError(message, [Problem(message, setting=f"tables.{table.name}.exclude")])
    return position


def _exclude(
    rows: pl.DataFrame, column: str, name: str, table: Table, source: TableSource, problems: list[Problem]
) -> pl.DataFrame:
    setting = f"tables.{table.name}.exclude"
    texts = rows.select(text_of(column).unique()).to_series()
    for value in filter(None, source.exclude[name]):
        if not pl.select(is_one_of(pl.lit(texts), [value]).any()).item():
            advice = suggestion(value, texts.drop_nulls().sort())
            problems.append(Problem(f"No row has {value!r} as its {name}. {advice}", "warning", setting=setting))
    excluded = pl.select(pl.lit(texts).filter(is_one_of(pl.lit(texts), source.exclude[name])).fill_null(""))
    kept = rows.filter(~text_of(column).fill_null("").is_in(excluded.to_series().to_list()))
    if kept.height < rows.height:
        problems.append(
            Problem(f"{counted(rows.height - kept.height, 'row')} left out by {name}.", "note", setting=setting)
        )
    return kept


def _unpivot(rows: pl.DataFrame, down: list[pl.Expr], header: Header, table: Table) -> pl.DataFrame:
    wide = header.wide
    assert wide is not None
    headings = pl.Series([header.row.cells[position] for position in wide.positions])
    row, place = pl.int_range(pl.len()) // headings.len(), pl.int_range(pl.len()) % headings.len()
    stacked = pl.concat([rows[str(position)] for position in wide.positions], rechunk=True).to_frame("cells")
    order = stacked.select(row=row, place=place, cell=place * rows.height + row)
    records = rows.select("line", *down)[order["row"]].with_columns(
        stacked["cells"].gather(order["cell"]).alias(wide.cells),
        cell(pl.lit(headings.gather(order["place"]))).alias(wide.across),
        *(cell(pl.lit(value)).alias(name) for name, value in wide.constants.items()),
    )
    if table.name == "comparisons":
        on_diagonal = name_key(text_of("element")) == name_key(text_of("other"))
        records = records.filter(~(on_diagonal & text_of("value").is_in(_DIAGONAL_FILLERS)).fill_null(False))
    if table.column(wide.cells).may_be_blank:
        return records
    # A dash for a limit, such as a capacity, could as well mean zero.
    if wide.cells in ("price", "quantity", "cost"):
        records = records.filter(~text_of(wide.cells).str.contains(_NO_OFFER if wide.cells == "price" else _NO_ROW))
    return records.filter(text_of(wide.cells).is_not_null())
