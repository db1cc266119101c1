"""What was assumed or passed over in reading a header, where the user may have meant otherwise."""

import re
from collections.abc import Iterator, Sequence

from ssoa.case.formats.grid import Row
from ssoa.case.layout.header import Header
from ssoa.case.layout.headings import split_unit
from ssoa.dictionary import Column, Table
from ssoa.errors import Problem
from ssoa.settings.sources import TableSource
from ssoa.wording import heading_key, listed, quoted

_PLAIN_UNITS = {
    *("", "units", "unit", "pcs", "pieces", "each", "perunit", "qty", "items"),
    *("net", "optional", "required", "foreigncurrency", "transactioncurrency"),
}


def strays(top: Sequence[Row], header: Header) -> Iterator[Problem]:
    """What looks like data, but is under no heading."""
    yield from _rows_above(top, header)
    # What stands to the left of the table is a row number.
    first = min(header.used, default=0)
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


def assumptions(header: Header, table: Table, source: TableSource) -> Iterator[Problem]:
    own = {name: header.heading(name) for name in header.positions if name not in source.columns}
    for name in own:
        if unit := foreign_unit(header, table.column(name), table):
            meant = f"in {table.column(name).unit}" if table.column(name).unit else "as they stand"
            message = f"The heading says {unit!r}, but the figures are read {meant}. Convert them if that differs."
            # A rate "per EUR" is the wrong way round.
            is_inverse = name == "rate" and re.match(r"(?i)per\b|/", unit)
            message += " A rate is what one of the row's currency costs." if is_inverse else ""
            yield Problem(message, "error" if is_inverse else "warning", column=name, line=header.line)
    down = header.wide.down if header.wide else {}
    if mapped := [f"{text!r} as {name}" for name, text in own.items() if name not in down and _differs(text, name)]:
        yield Problem(f"Headings were read: {listed(mapped, len(mapped))}.", "note", line=header.line)
    for name, (line, value) in header.constants.items():
        if name not in source.fill:
            origin = "this line" if line else "the file's name"
            yield Problem(f"From {origin}, the {name} of every row is {value!r}.", "note", line=line)
    if header.wide and (header.wide.across != "period" or down):
        places = {name: header.heading(name) and f"under {header.heading(name)!r}" for name in down}
        headings = quoted(map(header.row.cell, header.wide.positions), 8)
        places |= {header.wide.across: f"in the headings ({headings})", header.wide.cells: "in the cells"}
        reading = ", ".join(f"{name} {place or 'on the left'}" for name, place in places.items())
        yield Problem(f"Read as a wide table: {reading}.", "note", line=header.line)


def _differs(heading: str, column: str) -> bool:
    return heading_key(column) not in (heading_key(heading), heading_key(split_unit(heading)[0]))


def foreign_unit(header: Header, column: Column, table: Table) -> str | None:
    """What a heading says of its figures, if that is not understood."""
    unit, marks = header.unit_at(header.positions[column.name]), header.marks(column)
    if marks and (not marks.unit or "unit" in table.readable):
        return None
    key = heading_key(unit)
    is_plain = (key in _PLAIN_UNITS or key in heading_key(column.unit)) and (column.takes_percent or "%" not in unit)
    return unit if column.is_numeric and not is_plain else None
