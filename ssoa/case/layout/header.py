"""Finds a table's header among title rows, and says what is missing from it or doubtful in it."""

import statistics
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass

from ssoa.case.cells.numbers import CURRENCY
from ssoa.case.formats.grid import Row, UnreadableError
from ssoa.case.layout.headings import is_remark, is_summary, named_columns, resembled_column, split_unit
from ssoa.case.layout.wide import FORMS, Candidate, KnownNames, Wide, is_month_or_date
from ssoa.dictionary import SOURCE_COLUMNS, Column, Table
from ssoa.errors import Problem
from ssoa.settings.sources import TableSource
from ssoa.wording import closest, heading_key, quoted

_PLAIN_UNITS = {"", "units", "unit", "pcs", "pieces", "each", "perunit", "optional", "required"}


@dataclass(frozen=True)
class Header:
    row: Row
    positions: Mapping[str, int]
    """Where each column is that runs down the table."""
    wide: Wide | None = None

    @property
    def line(self) -> int | None:
        """Parquet keeps its column names on no line."""
        return self.row.line or None

    @property
    def columns(self) -> set[str]:
        return {*self.positions, *((self.wide.across, self.wide.cells, *self.wide.constants) if self.wide else ())}

    @property
    def unused(self) -> list[str]:
        used = {*self.positions.values(), *(self.wide.positions if self.wide else ())}
        return [heading for position, heading in enumerate(self.row.cells) if heading and position not in used]

    def heading(self, column: str) -> str:
        return self.row.cell(self.positions[column]) if column in self.positions else ""


def find_header(top: Sequence[Row], table: Table, source: TableSource, known: KnownNames) -> Header:
    if not top:
        raise UnreadableError.because(f"This is empty. Give it a header with {quoted(_required(table))}, or remove it.")
    row = _likeliest_row(top, table, source)
    named = named_columns(row, table, source.columns)
    if repeated := {name: positions for name, positions in named.items() if len(positions) > 1}:
        raise UnreadableError("A heading is repeated.", [_repeated(row, *entry) for entry in repeated.items()])
    positions = {name: found[0] for name, found in named.items()}
    sample = [other for other in top if other.line > row.line]
    wide = Candidate(table, row, positions, sample, known).as_wide(source)
    header = Header(row, positions | dict(wide.down if wide else {}), wide)
    if (source.across or source.cells) and not wide:
        message = f"tables.{table.name} says that this table is wide, but it is not. Check its `across` and `cells`."
        raise UnreadableError.because(message, header.line)
    needed = [name for name in table.schema if name in (*_required(table), *source.columns)]
    if missing := [name for name in needed if name not in header.columns]:
        raise UnreadableError("A column is missing.", [_missing(header, name, table, source) for name in missing])
    return header


def strays(top: Sequence[Row], header: Header) -> Iterator[Problem]:
    """What looks like data, but is under no heading."""
    yield from _rows_above(top, header)
    # What stands to the left of the table is a row number.
    first = min((*header.positions.values(), *(header.wide.positions if header.wide else ())))
    for position in (p for p in range(first + 1, len(header.row.cells)) if not header.row.cells[p]):
        rows = (row for row in top if row.line > header.row.line and any(map(str.isdigit, row.cell(position))))
        if position not in header.positions.values() and (row := next(rows, None)):
            message = f"Column {position + 1} has no heading, and is not read."
            yield Problem(message, "warning", line=row.line, value=row.cell(position))


def _rows_above(top: Sequence[Row], header: Header) -> Iterator[Problem]:
    """Titles are narrow. Rows as full as the table's own are data, as where two exports were pasted together."""
    least = max(3, min(len(header.positions), header.row.extent - 2))
    full = [row for row in top if row.line < header.row.line and sum(map(bool, row.cells)) >= least]
    if len(full) > 1:
        message = f"The header is taken to be on line {header.row.line}, so the rows from here to there are not read."
        yield Problem(message, "warning", line=full[0].line or None)


def doubts(header: Header, table: Table, source: TableSource) -> Iterator[Problem]:
    """What the user may have meant otherwise: units in headings, columns that are passed over, a wide reading."""
    for name in sorted(header.positions.keys() - source.columns.keys()):
        if unit := _foreign_unit(header.heading(name), table.column(name)):
            meant = f"in {table.column(name).unit}" if table.column(name).unit else "as they stand"
            message = f"The heading says {unit!r}, but the figures are read {meant}. Convert them if that differs."
            yield Problem(message, "warning", column=name, line=header.line)
    yield from _unused_columns(header, table, source)
    if header.wide and (header.wide.across != "period" or header.wide.down):
        places = {name: header.heading(name) and f"under {header.heading(name)!r}" for name in header.wide.down}
        headings = quoted(map(header.row.cell, header.wide.positions), 8)
        places |= {header.wide.across: f"in the headings ({headings})", header.wide.cells: "in the cells"}
        reading = ", ".join(f"{name} {place or 'on the left'}" for name, place in places.items())
        yield Problem(f"Read as a wide table: {reading}.", "note", line=header.line)


def _unused_columns(header: Header, table: Table, source: TableSource) -> Iterator[Problem]:
    absent = [name for name in table.schema if name not in header.columns]
    expected = {heading_key(name) for name in (*source.exclude, *SOURCE_COLUMNS)}
    ignored = []
    for heading in (heading for heading in header.unused if heading_key(heading) not in expected):
        if name := resembled_column(heading, absent):
            message = f"This column is not read. If it is {name}, {_how_to_map(table, name)}."
            yield Problem(message, "warning", column=heading, line=header.line)
        elif header.wide and (doubt := _why_passed_over(heading, header.wide.across)):
            yield Problem(doubt, "warning", column=heading, line=header.line)
        else:
            ignored.append(heading)
    if ignored:
        yield Problem(f"Columns that are not read: {quoted(ignored, 6)}.", "note", line=header.line)


def _why_passed_over(heading: str, across: str) -> str | None:
    """For a column of a wide table that may have been meant as data."""
    if is_summary(heading):
        message = "This column is taken for a summary, and is not read. If it is a supplier, list it in suppliers."
        return message if across == "supplier" else None
    may_be_data = any(map(str.isdigit, heading)) if across == "period" else not is_remark(heading)
    return f"This column is not read, because it does not look like one {across}'s figures." if may_be_data else None


def _required(table: Table) -> list[str]:
    return [column.name for column in table.columns if column.required]


def _likeliest_row(top: Sequence[Row], table: Table, source: TableSource) -> Row:
    """The first row that names most columns. A title is narrower than the table, and counts only if it names all."""
    usual_extent = statistics.median_low(row.extent for row in top)
    may_span_time = table.name in FORMS and FORMS[table.name].across == "period"

    def fit(row: Row) -> tuple[int, bool, bool]:
        names, spans_table = len(named_columns(row, table, source.columns)), row.extent >= usual_extent
        heads_months = may_span_time and spans_table and sum(map(is_month_or_date, row.cells)) > 1
        return names if spans_table or names >= len(_required(table)) else 0, heads_months, spans_table

    return max(top, key=fit)


def _repeated(row: Row, name: str, positions: list[int]) -> Problem:
    message = f"Several columns have this name: {quoted(row.cells[p] for p in positions)}. Rename all but one."
    return Problem(message, column=name, line=row.line or None)


def _missing(header: Header, name: str, table: Table, source: TableSource) -> Problem:
    headings = f"The headings are {quoted(filter(None, header.row.cells), 40 if source.columns else 12)}."
    form = FORMS.get(table.name)
    if name in source.columns:
        guess = closest(source.columns[name], header.unused)
        advice = f"Did you mean {guess!r}?" if guess else headings
        message = f"No column is headed {source.columns[name]!r}, as tables.{table.name}.columns says. {advice}"
    elif guess := next((heading for heading in header.unused if resembled_column(heading, [name])), None):
        message = f"This required column is missing. If it is {guess!r}, {_how_to_map(table, name)}."
    elif form and name == form.cells and not {form.down, form.across} & header.columns:
        message = (
            f"This required column is missing. In a wide table, head the first column {form.down!r} or {form.across!r}."
        )
    else:
        message = f"This required column is missing. {headings} Add it, or {_how_to_map(table, name)}."
    return Problem(message, column=name, line=header.line)


def _how_to_map(table: Table, name: str) -> str:
    mapping = "" if table.name == "orders" else f", or give its heading as tables.{table.name}.columns.{name}"
    return f"head it {name!r}{mapping}"


def _foreign_unit(heading: str, column: Column) -> str | None:
    unit = split_unit(heading)[1]
    key = heading_key(CURRENCY.sub("", unit))
    is_plain = (key in _PLAIN_UNITS or key in heading_key(column.unit)) and (column.takes_percent or "%" not in unit)
    return unit if column.is_numeric and not is_plain else None
