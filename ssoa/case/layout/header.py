"""Finds a table's header among title rows, and says what is missing from it."""

import re
import statistics
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain

from ssoa.case.cells.dates import is_month_or_date
from ssoa.case.cells.marks import Marks, read_marks
from ssoa.case.cells.units import is_unit
from ssoa.case.formats.grid import Row, UnreadableError
from ssoa.case.layout.bidders import with_bidders_as_headings
from ssoa.case.layout.headings import KnownNames, named_columns, resembled_column, split_unit, usual_columns
from ssoa.case.layout.mapping import Mapper
from ssoa.case.layout.margins import stated_in
from ssoa.case.layout.wide import FORMS, Candidate, Wide
from ssoa.dictionary import Column, Table
from ssoa.dictionary.tender import BID_SHEET
from ssoa.dictionary.trade import PRICES, UNIT_PRICES
from ssoa.errors import Problem
from ssoa.settings.sources import TableSource
from ssoa.wording import closest, heading_key, quoted

_UNIT_LABEL = re.compile(r"(?i)(currency|währung|devise|moneda):?")
_INSTEAD = {
    ("purchases", "due_date"): {"delivered_date", "order_date"},
    ("open_orders", "quantity"): {"outstanding"},
    ("price_breaks", "price"): set(PRICES),
    ("packages", "price"): set(PRICES),
}
"""The columns that make up for a required one."""


@dataclass(frozen=True)
class Header:
    row: Row
    positions: Mapping[str, int]
    """Where each column is that runs down the table."""
    wide: Wide | None = None
    constants: Mapping[str, tuple[int | None, str]] = field(default_factory=dict)
    """For a column that has one value for the whole file, the line that gives it, and the value."""
    units: Row | None = None
    """A row of units under the headings."""
    spares: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """For a column, others that fill its empty cells: a line that has no promised date has a requested one."""

    @property
    def line(self) -> int | None:
        """Parquet keeps its column names on no line."""
        return self.row.line or None

    @property
    def columns(self) -> set[str]:
        spread = (self.wide.across, self.wide.cells, *self.wide.constants) if self.wide else ()
        return {*self.positions, *self.constants, *spread}

    @property
    def used(self) -> set[int]:
        return {*self.positions.values(), *chain(*self.spares.values()), *(self.wide.positions if self.wide else ())}

    @property
    def unused(self) -> dict[int, str]:
        return {position: text for position, text in enumerate(self.row.cells) if text and position not in self.used}

    def heading(self, column: str) -> str:
        return self.row.cell(self.positions[column]) if column in self.positions else ""

    def unit_at(self, position: int) -> str:
        return split_unit(self.row.cell(position))[1] or (self.units.cell(position).strip("()[]") if self.units else "")

    def marks(self, column: Column) -> Marks | None:
        """What the column's heading says of its figures. None if that is not understood."""
        return read_marks(self.unit_at(self.positions[column.name]) if column.name in self.positions else "", column)


def find_header(top: Sequence[Row], table: Table, source: TableSource, known: KnownNames, owner: str = "") -> Header:
    """`owner` is the supplier of a sheet of prices that names none."""
    if not top:
        raise UnreadableError.because(f"This is empty. Give it a header with {quoted(required(table))}, or remove it.")
    row = likeliest_row(top, table, source)
    above, sample = [other for other in top if other.line < row.line], [other for other in top if other.line > row.line]
    may_be_a_tabulation = table.name == "offers" and table is not BID_SHEET
    if may_be_a_tabulation and not ({"supplier", "price"} & source.columns.keys() or source.across):
        row = with_bidders_as_headings(row, above[-1] if above else None)
    constants: dict[str, tuple[int | None, str]] = {**stated_in(above, table)}
    constants |= {name: (None, value) for name, value in source.fill.items()}
    if owner and "supplier" not in constants and _has_a_price(row, table, source):
        constants["supplier"] = (None, owner)
    positions = Mapper(row, sample, table, source, known).positions("supplier" in constants)
    named = dict.fromkeys(constants, -1) | positions
    ignored = set(map(heading_key, source.ignore or ()))
    shown = Row(row.line, tuple("" if heading_key(text) in ignored else _bare_period(text) for text in row.cells))
    wide = Candidate(table, shown, named, sample, known).as_wide(source)
    if wide:
        positions = {name: p for name, p in positions.items() if p not in wide.positions} | dict(wide.down)
    elif source.across or source.cells:
        message = f"tables.{table.name} says that this table is wide, but it is not. Check its `across` and `cells`."
        raise UnreadableError.because(message, row.line or None)
    constants = {name: entry for name, entry in constants.items() if name not in positions}
    dues = {"purchases": "due_date", "open_orders": "period"}.get(table.name, "")
    others = [p for p in usual_columns(shown, table).get(dues, ()) if p not in positions.values()]
    spares = {dues: others} if dues in positions and any(not line.cell(positions[dues]) for line in sample) else {}
    header = Header(row, positions, wide, constants, _units_row(row, sample, positions, wide, table), spares)
    needed = [name for name in table.readable if name in (*required(table), *source.columns)]
    instead = {name: _INSTEAD.get((table.name, name), set()) for name in needed if name not in source.columns}
    if missing := [name for name in needed if not {name, *instead.get(name, ())} & header.columns]:
        raise UnreadableError("A column is missing.", [_missing(header, name, table, source) for name in missing])
    return header


def _bare_period(heading: str) -> str:
    """`Jan 2027` for `Jan 2027 (kg)`."""
    name, unit = split_unit(heading)
    return name if unit and is_unit(unit) and is_month_or_date(name) else heading


def _has_a_price(row: Row, table: Table, source: TableSource) -> bool:
    """Else its other headings may be suppliers."""
    named = {*named_columns(row, table, source.columns), *usual_columns(row, table)}
    is_tiered = any(re.search(r"\d ?(\+|- ?\d)", text) for text in row.cells)
    return table.name in ("offers", "price_breaks") and (is_tiered or bool(named & set(UNIT_PRICES)))


def _units_row(
    row: Row, sample: Sequence[Row], positions: Mapping[str, int], wide: Wide | None, table: Table
) -> Row | None:
    """The row right under the header, if it names nothing and holds no figure."""
    if not sample or sample[0].line != row.line + 1:
        return None
    names = [position for name, position in positions.items() if table.column(name).kind == "text"]
    texts = {
        position: sample[0].cell(position) for position in (*positions.values(), *(wide.positions if wide else ()))
    }
    has_name = any(re.search(r"\w", texts[p]) and not (wide and _UNIT_LABEL.fullmatch(texts[p])) for p in names)
    # The 3 of m3 is no figure, nor is the 100 of EUR/100.
    has_figure = any(re.search(r"(^|[\W_])\d", re.sub(r"(/|per )[\d.,]+", "", text)) for text in texts.values())
    return None if has_name or has_figure or not any(texts.values()) else sample[0]


def required(table: Table) -> list[str]:
    return [column.name for column in table.columns if column.required]


def likeliest_row(top: Sequence[Row], table: Table, source: TableSource) -> Row:
    """The first row that names most columns. A title is narrower than the table, and counts only if it names all."""
    usual_extent = statistics.median_low(row.extent for row in top)
    may_span_time = table.name in FORMS and FORMS[table.name].across == "period"

    def fit(row: Row) -> tuple[int, bool, bool]:
        names, spans_table = count_named(row, table, source.columns), row.extent >= usual_extent
        heads_months = may_span_time and spans_table and sum(map(is_month_or_date, row.cells)) > 1
        # `Supplier:` is the label of a title. Among data, one cell that says `Product` or `Stock` is chance.
        is_label = names < 2 and sum(map(bool, row.cells)) == 2 < usual_extent
        is_chance = names == 1 and row is not top[0] and not heads_months and not _names_own(row, table, source)
        counts = (
            (spans_table or names >= len(required(table))) and not is_label and not (is_chance and _has_figure(row))
        )
        return names if counts else 0, heads_months, spans_table

    return max(top, key=fit)


def count_named(row: Row, table: Table, mapping: Mapping[str, str]) -> int:
    named = {**usual_columns(row, table), **named_columns(row, table, mapping)}
    # `Cancelled`, `Received` and `Active` are as often a status in a row of data.
    return len({places[0] for name, places in named.items() if name not in ("cancelled", "active", "returned")})


def _names_own(row: Row, table: Table, source: TableSource) -> bool:
    return bool(named_columns(row, table, source.columns).keys() & table.schema.keys())


def _has_figure(row: Row) -> bool:
    return any(re.fullmatch(r"[\d.,]+", text) for text in row.cells)


def _missing(header: Header, name: str, table: Table, source: TableSource) -> Problem:
    headings = f"The headings are {quoted(filter(None, header.row.cells), 40 if source.columns else 12)}."
    form = FORMS.get(table.name)
    if name in source.columns:
        guess = closest(source.columns[name], header.unused.values())
        advice = f"Did you mean {guess!r}?" if guess else headings
        message = f"No column is headed {source.columns[name]!r}, as tables.{table.name}.columns says. {advice}"
    elif guess := next((heading for heading in header.unused.values() if resembled_column(heading, [name])), None):
        message = f"This required column is missing. If it is {guess!r}, {how_to_map(table, name)}."
    elif form and name == form.cells and not {form.down, form.across} & header.columns:
        message = (
            f"This required column is missing. In a wide table, head the first column {form.down!r} or {form.across!r}."
        )
    else:
        message = f"This required column is missing. {headings} Add it, or {how_to_map(table, name)}."
    return Problem(message, column=name, line=header.line)


def how_to_map(table: Table, name: str) -> str:
    mapping = "" if table.name == "orders" else f", or give its heading as tables.{table.name}.columns.{name}"
    return f"head it {name!r}{mapping}"
