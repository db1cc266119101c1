"""Reads every table of a case, and a buyer's own orders."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path

import polars as pl

from ssoa.case.cells.columns import Dialect
from ssoa.case.edits import edit_tables
from ssoa.case.formats.columnar import read_parquet
from ssoa.case.formats.delimited import read_delimited
from ssoa.case.formats.encoding import find_encoding
from ssoa.case.formats.grid import Grid, UnreadableError
from ssoa.case.formats.workbook import Workbook
from ssoa.case.layout.headings import named_columns
from ssoa.case.layout.wide import KnownNames
from ssoa.case.names import heading_key, listed
from ssoa.case.opening import Case
from ssoa.case.sources import WORKBOOK_SUFFIXES, Source, read_file, sheet_of
from ssoa.case.spelling import PLANNING_TABLES, unify_names, unify_periods
from ssoa.case.table import read_table
from ssoa.dictionary import INPUTS, SOURCE_COLUMNS, Table, Tables
from ssoa.errors import Problem
from ssoa.settings import Settings
from ssoa.settings.sources import Conventions, TableSource

READING_SETTINGS = ("tables", "reading", "edits", "scoring.rating_scale")

_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_LISTS = ("suppliers", "items", "criteria", "products", "sites")


@dataclass(frozen=True)
class Reading:
    tables: dict[str, pl.DataFrame]
    """The tables that the case gives, each with all its columns, `source_file` and `source_line`."""
    problems: list[Problem]

    @property
    def damaged(self) -> frozenset[str]:
        """The tables with errors. Some of their cells or rows are missing."""
        return frozenset(problem.table for problem in self.problems if problem.severity == "error" and problem.table)


def read_tables(case: Case) -> Reading:
    """The case's tables with its edits made. Bad cells and bad files do not raise: they are all in `problems`."""
    tables: dict[str, pl.DataFrame] = {}
    problems = list(case.warnings)
    # The tables that list names come first, because they tell which way round a wide table is.
    for name in sorted(case.sources, key=lambda name: name not in _LISTS):
        source = case.sources[name]
        tables[name], found = _read(case.contents[source.file], source, INPUTS[name], case.settings, _known(tables))
        problems += found
    if not tables:
        message = f"The case has no tables. Name each file or sheet after its table: {listed(INPUTS, 5)}."
        problems.append(Problem(message, file=case.path.name))
    tables, notes = unify_names(unify_periods(tables))
    as_read = Reading(tables, problems + notes)
    # An edit cannot be judged on a table that is partly unread.
    edited, found = (tables, []) if as_read.damaged else edit_tables(tables, case.settings, case.locate_setting)
    return Reading(edited, [case.origins.place(problem) for problem in as_read.problems + found])


def read_orders(path: str | Path, case: Case) -> tuple[pl.DataFrame, list[Problem]]:
    """A buyer's order lines, with names and periods spelt as the case spells them. A line may repeat."""
    path = Path(path).expanduser()
    orders = replace(INPUTS["open_orders"], name="orders")
    orders = replace(orders, columns=tuple(map(orders.column, ("supplier", "item", "period", "quantity"))))
    try:
        data = read_file(path, path.name)
    except UnreadableError as error:
        return _empty(orders), list(error.problems)
    tables = read_tables(case).tables
    frame, problems = _read(data, Source(path.name), orders, case.settings, _known(tables))
    planned = [tables[name].select("period") for name in PLANNING_TABLES if name in tables]
    periods = unify_periods({"orders": pl.concat([frame.select("period"), *planned])})["orders"]
    frame = frame.with_columns(periods["period"].head(frame.height))
    unified, notes = unify_names({**tables, "orders": frame}, {**INPUTS, "orders": orders})
    return unified["orders"], [*problems, *notes, *_unusable_orders(frame, problems)]


def _unusable_orders(orders: pl.DataFrame, already: list[Problem]) -> list[Problem]:
    unread = {(problem.column, problem.line) for problem in already if problem.severity == "error"}
    problems = []
    for row in orders.iter_rows(named=True):
        place = Problem("", table="orders", file=row["source_file"], line=row["source_line"])
        empty = [
            name for name, value in row.items() if value is None and not {(name, place.line), (name, None)} & unread
        ]
        problems += [
            replace(place, message="This cell is empty. Fill it, or delete the row.", column=name) for name in empty
        ]
        if (row["quantity"] or 0) < 0:
            value = f"{row['quantity']:.15g}"
            problems.append(replace(place, message="This must be at least 0.", column="quantity", value=value))
    return problems


def _read(
    data: bytes, source: Source, table: Table, settings: Settings, known: KnownNames
) -> tuple[pl.DataFrame, list[Problem]]:
    stated = settings.tables.get(table.name, TableSource())
    own = stated.model_dump(include=set(Conventions.model_fields), exclude_none=True)
    dialect = Dialect(
        settings.reading.model_copy(update=own),
        setting=f"tables.{table.name}" if table.name in INPUTS else "reading",
        rating_scale=settings.scoring.rating_scale,
    )
    problems: list[Problem] = []
    try:
        grid, source, problems = _grid(data, source, table, stated, dialect)
        frame, found = read_table(grid, table, stated, replace(dialect, usual_decimal=grid.usual_decimal), known)
        frame = frame.with_columns(source_file=pl.lit(str(source))).select(*table.schema, *SOURCE_COLUMNS)
    except UnreadableError as error:
        frame, found = _empty(table), list(error.problems)
    return frame, [replace(problem, table=table.name, file=str(source)) for problem in problems + found]


def _grid(
    data: bytes, source: Source, table: Table, stated: TableSource, dialect: Dialect
) -> tuple[Grid, Source, list[Problem]]:
    """The format is told by the content, because exports often carry the wrong extension."""
    suffix = Path(source.file).suffix.lower()
    if data.startswith(_OLD_WORKBOOK):
        raise UnreadableError.because("This workbook is in the old .xls format, or has a password. Save it as .xlsx.")
    if data.startswith(b"PK\x03\x04") or suffix in WORKBOOK_SUFFIXES:
        book = Workbook(data)
        sheet = sheet_of(source, book, table.name) or _likeliest_sheet(book, table, stated.columns, dialect)
        return book.grid(sheet), Source(source.file, sheet), []
    if source.sheet:
        raise UnreadableError.because(f"Only a workbook has sheets. Remove {dialect.setting}.sheet.")
    if data.startswith(b"PAR1") or suffix == ".parquet":
        return read_parquet(data), source, []
    remedy = f"Save the file as UTF-8, or set {dialect.setting}.encoding."
    encoding, warnings = find_encoding(data, dialect.stated.encoding, remedy)
    expected = {heading_key(stated.columns.get(name, name)) for name in table.schema}
    return read_delimited(data, encoding, expected), source, warnings


def _likeliest_sheet(book: Workbook, table: Table, mapping: Mapping[str, str], dialect: Dialect) -> str:
    """The only sheet, or the only one with the table's headings."""
    if len(book.sheets) == 1:
        return next(iter(book.sheets))
    tops = {sheet: top for sheet in book.sheets if (top := book.grid(sheet).top)}
    named = {sheet: max(len(named_columns(row, table, mapping)) for row in top) for sheet, top in tops.items()}
    enough = min(max(named.values(), default=0), sum(column.required for column in table.columns))
    fitting = [sheet for sheet, count in named.items() if count >= enough]
    if len(fitting) == 1:
        return fitting[0]
    setting = f", or set {dialect.setting}.sheet" if table.name in INPUTS else ""
    raise UnreadableError.because(
        f"It is not clear which sheet holds the table: {listed(fitting or book.sheets)}. Call it {table.name}{setting}."
    )


def _empty(table: Table) -> pl.DataFrame:
    return pl.DataFrame(schema={**table.schema, "source_file": pl.String, "source_line": pl.Int64})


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
