"""One table, from the bytes of its source."""

import re
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from functools import cache
from pathlib import Path

import polars as pl

from ssoa.case.cells.columns import Dialect
from ssoa.case.cells.marks import in_working_days
from ssoa.case.drafts import empty_table
from ssoa.case.formats.columnar import ParquetGrid
from ssoa.case.formats.delimited import read_delimited
from ssoa.case.formats.encoding import find_encoding
from ssoa.case.formats.grid import FrameGrid, Grid, UnreadableError
from ssoa.case.formats.workbook import OTHER_FORMAT, Workbook, is_workbook
from ssoa.case.layout.header import Header, count_named, find_header, likeliest_row
from ssoa.case.layout.headings import KnownNames
from ssoa.case.layout.mapping import Mapper
from ssoa.case.patterns import supplier_in
from ssoa.case.sources import Source
from ssoa.case.table import read_table
from ssoa.dictionary import INPUTS, Table, Tables
from ssoa.dictionary.headings import HEADINGS
from ssoa.errors import Problem
from ssoa.settings import Settings
from ssoa.settings.sources import TableSource
from ssoa.wording import heading_key, quoted, suggestion


def load_table(
    data: bytes, source: Source, table: Table, settings: Settings, earlier: Tables
) -> tuple[pl.DataFrame, list[Problem]]:
    """The table's draft, and its problems. One that cannot be read at all has no rows."""
    stated = settings.tables.get(table.name, TableSource())
    frame, _, problems = load_source(data, source, table, stated, settings, earlier, _owner(source, stated, earlier))
    return frame, problems


def load_source(
    data: bytes, source: Source, table: Table, stated: TableSource, settings: Settings, earlier: Tables, owner: str
) -> tuple[pl.DataFrame, Header | None, list[Problem]]:
    """The same with its header. `owner` is the supplier of a sheet of prices that names none."""
    stated, header = _without_ignored(stated), None
    dialect = Dialect(
        stated.over(settings.reading),
        setting=f"tables.{table.name}" if table.name in INPUTS else "reading",
        rating_scale=settings.scoring.rating_scale,
    )
    if settings.calendar.lead_times == "working_days":
        table = replace(table, columns=tuple(map(in_working_days, table.columns)))
    problems: list[Problem] = []
    try:
        grid, source, problems = open_grid(data, source, table, stated, dialect)
        header = find_header(grid.top, table, stated, _known(earlier), owner)
        is_1904 = isinstance(grid, FrameGrid) and grid.counts_from_1904
        dialect = replace(dialect, usual_decimal=grid.usual_decimal, counts_from_1904=is_1904)
        frame, found = read_table(grid, header, table, stated, dialect)
        frame = frame.with_columns(source_file=pl.lit(str(source)))
    except UnreadableError as error:
        frame, found = empty_table(table), list(error.problems)
    return frame, header, [replace(problem, table=table.name, file=str(source)) for problem in problems + found]


def lay_out(data: bytes, source: Source, table: Table, settings: Settings, earlier: Tables) -> tuple[Grid, Header]:
    """Which heading is taken for which column. Where a column is missing, those that are found all the same."""
    stated = _without_ignored(settings.tables.get(table.name, TableSource()))
    grid = open_grid(data, source, table, stated, Dialect(stated.over(settings.reading)))[0]
    with suppress(UnreadableError):
        return grid, find_header(grid.top, table, stated, _known(earlier), _owner(source, stated, earlier))
    if not grid.top:
        raise UnreadableError.because("This is empty.")
    row = likeliest_row(grid.top, table, stated)
    mapper = Mapper(row, [other for other in grid.top if other.line > row.line], table, stated, _known(earlier))
    with suppress(UnreadableError):
        return grid, Header(row, mapper.positions(has_supplier=False))
    return grid, Header(row, {})


def _owner(source: Source, stated: TableSource, earlier: Tables) -> str:
    listed = earlier["suppliers"]["supplier"].drop_nulls() if "suppliers" in earlier else ()
    name = source.sheet if source.sheet and source.sheet != stated.sheet else Path(source.file).stem
    return supplier_in(name, list(listed)) if source.is_one_of_many else ""


def _without_ignored(stated: TableSource) -> TableSource:
    """A heading that is set aside is no longer mapped."""
    ignored = set(map(heading_key, stated.ignore or ()))
    kept = {name: heading for name, heading in stated.columns.items() if heading_key(heading) not in ignored}
    return stated.model_copy(update={"columns": kept})


def open_grid(
    data: bytes, source: Source, table: Table, stated: TableSource, dialect: Dialect
) -> tuple[Grid, Source, list[Problem]]:
    """The format is told by the content, because exports often carry the wrong extension."""
    suffix = Path(source.file).suffix.lower()
    _refuse_other_formats(data, dialect)
    if is_workbook(data) or suffix in (".xlsx", ".xlsm"):
        book = Workbook(data)
        sheet = book.sheet_named(source.sheet or table.name)
        if source.sheet and sheet is None:
            raise UnreadableError.because(
                f"There is no sheet {source.sheet!r}. {suggestion(source.sheet, book.sheets)}"
            )
        sheet = sheet or _likeliest_sheet(book, table, stated.columns, dialect)
        return book.grid(sheet), Source(source.file, sheet), []
    if source.sheet:
        raise UnreadableError.because(f"Only a workbook has sheets. Remove {dialect.setting}.sheet.")
    if data[:4] == data[-4:] == b"PAR1" or suffix == ".parquet":
        return ParquetGrid(data), source, []
    remedy = f"Save the file as UTF-8, or set {dialect.setting}.encoding."
    encoding, warnings = find_encoding(data, dialect.stated.encoding, remedy)
    expected = {heading_key(stated.columns.get(name, name)) for name in table.readable}
    return read_delimited(data, encoding, expected | _usual_headings(table.name)), source, warnings


@cache
def _usual_headings(table: str) -> frozenset[str]:
    return frozenset(heading_key(heading) for headings in HEADINGS.get(table, {}).values() for heading in headings)


def _refuse_other_formats(data: bytes, dialect: Dialect) -> None:
    if not data:
        raise UnreadableError.because("The file is empty. Export it again, or remove it.")
    if data[8:12] == b"DUCK" or data.startswith(b"SQLite format 3"):
        raise UnreadableError.because(f"This is a database. Say what to take from it with {dialect.setting}.query.")
    if re.match(rb"(?i)\W*<(\?xml|!doctype|html|table)", data[:100]):
        raise UnreadableError.because(OTHER_FORMAT)


def _likeliest_sheet(book: Workbook, table: Table, mapping: Mapping[str, str], dialect: Dialect) -> str:
    """The only sheet in view, or the only one with the table's headings."""
    visible = [sheet for sheet in book.sheets if sheet not in book.hidden]
    if len(visible) == 1:
        return visible[0]
    tops = {sheet: top for sheet in visible if (top := book.grid(sheet).top)}
    named = {sheet: max(count_named(row, table, mapping) for row in top) for sheet, top in tops.items()}
    enough = min(max(named.values(), default=0), sum(column.required for column in table.columns))
    fitting = [sheet for sheet, count in named.items() if count >= enough]
    if len(fitting) == 1:
        return fitting[0]
    setting = f", or set {dialect.setting}.sheet" if table.name in INPUTS else ""
    raise UnreadableError.because(
        f"It is not clear which sheet holds the table: {quoted(fitting or book.sheets)}. Call it {table.name}{setting}."
    )


def _known(tables: Tables) -> KnownNames:
    def keys(*places: tuple[str, str]) -> set[str]:
        columns = (tables[table][column] for table, column in places if table in tables)
        return {heading_key(name) for column in columns for name in column.drop_nulls().unique()}

    suppliers, criteria = keys(("suppliers", "supplier"), ("offers", "supplier")), keys(("criteria", "criterion"))
    return {
        "supplier": suppliers,
        "item": keys(("items", "item"), ("offers", "item")),
        "product": keys(("products", "product")),
        "criterion": criteria,
        "element": suppliers,
        "context": criteria | {"goal"},
    }
