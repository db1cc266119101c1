"""Finds a table's header among title rows, and says what is missing from it or doubtful in it."""

import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ssoa.case.cells.numbers import CURRENCY
from ssoa.case.formats.grid import Row, UnreadableError
from ssoa.case.layout.headings import is_total, named_columns, resembled_column, split_unit
from ssoa.case.layout.wide import KnownNames, Wide, wide_form
from ssoa.case.names import closest, heading_key, listed
from ssoa.dictionary import SOURCE_COLUMNS, Column, Table
from ssoa.errors import Problem
from ssoa.settings.sources import TableSource

_PLAIN_UNITS = {"", "units", "unit", "pcs", "pieces", "each", "perunit", "optional", "required"}


@dataclass(frozen=True)
class Header:
    row: Row
    positions: Mapping[str, int]
    """Where each column is that runs down the table."""
    wide: Wide | None = None

    def heading(self, column: str) -> str:
        return self.row.cell(self.positions[column]) if column in self.positions else ""


def find_header(top: Sequence[Row], table: Table, source: TableSource, known: KnownNames) -> Header:
    if not top:
        raise UnreadableError.because(f"This is empty. Give it a header with {listed(_required(table))}, or remove it.")
    row = _likeliest_row(top, table, source)
    named = named_columns(row, table, source.columns)
    if repeated := {name: positions for name, positions in named.items() if len(positions) > 1}:
        raise UnreadableError("", [_repeated(row, name, positions) for name, positions in repeated.items()])
    positions = {name: found[0] for name, found in named.items()}
    wide = wide_form(row, positions, table, source, known)
    header = Header(row, positions | dict(wide.down if wide else {}), wide)
    given = {*header.positions, *((wide.across, wide.cells, *wide.constants) if wide else ())}
    if missing := [name for name in table.schema if name in (*_required(table), *source.columns) and name not in given]:
        raise UnreadableError("", [_missing(header, name, table, source) for name in missing])
    return header


def doubts(header: Header, table: Table, source: TableSource) -> Iterator[Problem]:
    """What the user may have meant otherwise: units in headings, and columns that are passed over."""
    line, wide = header.row.line or None, header.wide
    for name in sorted(header.positions.keys() - source.columns.keys()):
        if unit := _foreign_unit(header.heading(name), table.column(name)):
            meant = f"in {table.column(name).unit}" if table.column(name).unit else "as they stand"
            message = f"The heading says {unit!r}, but the figures are read {meant}. Convert them if that differs."
            yield Problem(message, "warning", column=name, line=line)
    absent = [name for name in table.schema if name not in header.positions and not (wide and name == wide.cells)]
    ignored = []
    for heading in _unused(header):
        if heading_key(heading) in map(heading_key, (*source.exclude, *SOURCE_COLUMNS)) or is_total(heading):
            continue
        if name := resembled_column(heading, [name for name in absent if not (wide and name == wide.across)]):
            message = f"This column is not read. If it is {name}, {_how_to_map(table, name)}."
            yield Problem(message, "warning", column=heading, line=line)
        else:
            ignored.append(heading)
    if ignored:
        yield Problem(f"Columns that are not read: {listed(ignored, 6)}.", "note", line=line)
    if wide and wide.across != "period":
        message = f"Read as a wide table: each heading is a {wide.across}, and each cell a {wide.cells}."
        yield Problem(
            message.replace("a other", "compared with the row").replace("a item", "an item"), "note", line=line
        )


def _required(table: Table) -> list[str]:
    return [column.name for column in table.columns if column.required]


def _likeliest_row(top: Sequence[Row], table: Table, source: TableSource) -> Row:
    """The row that names most columns. Titles are narrower than the table, so among equals a wide row wins."""
    usual_extent = statistics.median_low(row.extent for row in top)

    def fit(row: Row) -> tuple[int, bool]:
        names, is_wide = len(named_columns(row, table, source.columns)), row.extent >= usual_extent
        return names if is_wide or names >= len(_required(table)) else 0, is_wide

    return max(top, key=fit)


def _unused(header: Header) -> list[str]:
    used = {*header.positions.values(), *(header.wide.positions if header.wide else ())}
    return [heading for position, heading in enumerate(header.row.cells) if heading and position not in used]


def _repeated(row: Row, name: str, positions: list[int]) -> Problem:
    headings = listed(row.cells[position] for position in positions)
    return Problem(
        f"Several columns have this name: {headings}. Rename all but one.", column=name, line=row.line or None
    )


def _missing(header: Header, name: str, table: Table, source: TableSource) -> Problem:
    unused = _unused(header)
    if name in source.columns:
        guess = closest(source.columns[name], unused)
        advice = (
            f"Did you mean {guess!r}?" if guess else f"The headings are {listed(filter(None, header.row.cells), 40)}."
        )
        message = f"No column is headed {source.columns[name]!r}, as tables.{table.name}.columns says. {advice}"
    elif guess := next((heading for heading in unused if resembled_column(heading, [name])), None):
        message = f"This required column is missing. If it is {guess!r}, {_how_to_map(table, name)}."
    else:
        headings = listed(filter(None, header.row.cells))
        message = (
            f"This required column is missing: the headings are {headings}. Add it, or {_how_to_map(table, name)}."
        )
    return Problem(message, column=name, line=header.row.line or None)


def _how_to_map(table: Table, name: str) -> str:
    mapping = "" if table.name == "orders" else f", or give its heading as tables.{table.name}.columns.{name}"
    return f"head it {name!r}{mapping}"


def _foreign_unit(heading: str, column: Column) -> str | None:
    unit = split_unit(heading)[1]
    key = heading_key(CURRENCY.sub("", unit))
    return unit if column.is_numeric and key not in _PLAIN_UNITS and key not in heading_key(column.unit) else None
