"""The rows under a header as records: a `line` and a cell for each column, whether the table is long or wide."""

import re

import polars as pl

from ssoa.case.cells.dates import is_period
from ssoa.case.cells.marks import read_marks
from ssoa.case.drafts import usual_of
from ssoa.case.formats.grid import Grid, Row, UnreadableError, cell, text_of
from ssoa.case.layout.header import Header
from ssoa.case.layout.headings import split_unit
from ssoa.case.layout.leftovers import doubtful, leftovers
from ssoa.case.layout.mapping import STAND_INS
from ssoa.case.layout.margins import Statements, footnotes, stated_in, unheeded
from ssoa.case.names import is_one_of, name_key
from ssoa.dictionary import Table
from ssoa.dictionary.trade import UNIT_PRICES
from ssoa.errors import Problem
from ssoa.settings.sources import TableSource
from ssoa.wording import counted, heading_key, suggestion

_DIAGONAL_FILLERS = ["1", "1.0", "1.00", "1,0", "1,00", "-", "–", "—", "x", "X"]
_NO_ROW = r"^[-–—]$"
_NO_OFFER = (
    r"(?i)^([-–—]+|n/?a|n\.a\.|n/?[bq]|k\.?a\.?|no[ -]?(bid|offer|quote)|not (quoted|offered|available)|declined|"
    r"kein angebot|pas d'offre|sin oferta)$"
)


def read_records(grid: Grid, header: Header, table: Table, source: TableSource) -> tuple[pl.DataFrame, list[Problem]]:
    wide = header.wide
    spread = (wide.across, wide.cells) if wide else ()
    filters = {name: _position_of(name, header, table) for name in source.exclude if name not in spread}
    positions, doubts = sorted({*header.used, *filters.values()}), doubtful(header, table, source)
    rows, problems = grid.below(header.row, sorted({*positions, *doubts}))
    is_filled = pl.any_horizontal(False, *(text_of(str(position)).is_not_null() for position in positions))
    # A report that was printed in pages repeats its header, and a merged heading stands in two rows.
    is_header = pl.all_horizontal(True, *(text_of(str(p)).fill_null("") == header.row.cell(p) for p in positions))
    rows = rows.filter(is_filled & ~is_header & (pl.col("line") != (header.units.line if header.units else -1)))
    names = [str(p) for name, p in header.positions.items() if name in (*STAND_INS, *STAND_INS.values())]
    notes = footnotes(rows.select("line", *map(str, positions)), table, names, is_wide=wide is not None)
    rows = rows.filter(~pl.col("line").is_in([note.line for note in notes])) if notes else rows
    for name, position in filters.items():
        rows = _exclude(rows, str(position), name, table, source, problems)
    problems += leftovers(header, table, source, doubts, rows)
    said, of_empty_cells = _from_margins(grid, header, notes, table, problems)
    # An order has a `line` too.
    rows = rows.rename({"line": "source_line"})
    for name, spares in header.spares.items():
        cells = [pl.when(text_of(str(p)).is_not_null()).then(str(p)) for p in (header.positions[name], *spares)]
        own = str(header.positions[name])
        rows = rows.with_columns(pl.coalesce(*cells, own).alias(own))
    down = [pl.col(str(position)).alias(name) for name, position in header.positions.items()]
    records = _unpivot(rows, down, header, table) if wide else rows.select("source_line", *down)
    constants = {**said, **header.constants}
    records = records.with_columns(cell(pl.lit(value)).alias(name) for name, (_, value) in constants.items())
    records = records.with_columns(pl.lit(value).alias(usual_of(name)) for name, (_, value) in of_empty_cells.items())
    for name in source.exclude.keys() & spread:
        records = _exclude(records, name, name, table, source, problems)
    return _with_no_bid_as_zero(_with_years(_with_stand_ins(records, header, table), header), table), problems


def _from_margins(
    grid: Grid, header: Header, notes: list[Row], table: Table, problems: list[Problem]
) -> tuple[Statements, Statements]:
    """What the footnotes say of columns that the table lacks, and what they or the titles say of its empty cells."""
    titles = [row for row in grid.top if row.line < header.row.line]
    lacking = {name: entry for name, entry in stated_in(notes, table).items() if name not in header.columns}
    fillable = header.positions.keys() & {"currency", "price_unit"}
    usual = {name: entry for name, entry in stated_in([*titles, *notes], table).items() if name in fillable}
    for name, (line, value) in (lacking | usual).items():
        rows = "every row that gives none" if name in usual else "every row"
        problems.append(Problem(f"From this line, the {name} of {rows} is {value!r}.", "note", line=line))
    heeded = [*header.constants.values(), *lacking.values(), *usual.values()]
    problems += [*unheeded(titles, heeded, table, all_of_them=False), *unheeded(notes, heeded, table, all_of_them=True)]
    return lacking, usual


def _with_stand_ins(records: pl.DataFrame, header: Header, table: Table) -> pl.DataFrame:
    for name, other in STAND_INS.items():
        has_both = name in header.positions and other in records.columns and table.column(name).required
        if has_both and records[name].struct.field("text").has_nulls():
            records = records.with_columns(pl.when(text_of(name).is_null()).then(other).otherwise(name).alias(name))
    return records


def _with_years(records: pl.DataFrame, header: Header) -> pl.DataFrame:
    """`2027` beside `5` or `May` is one period. Under the heading `period` a number is only a number."""
    if "year" not in records.columns:
        return records
    heading, text = heading_key(header.heading("period")), text_of("period")
    mark = "W" if re.match("week|woche|sem", heading) else "Q" if heading.startswith("quart") else ""
    is_part = text.str.contains(r"^(\pL{3,}\.?|[QW]\d\d?)$") | (text.str.contains(r"^\d\d?$") & (heading != "period"))
    whole = pl.concat_str(text_of("year"), pl.lit("-"), text.str.replace(r"^(\d)", f"{mark}${{1}}"))
    return records.with_columns(period=pl.when(is_part & whole.is_not_null()).then(cell(whole)).otherwise("period"))


def _with_no_bid_as_zero(records: pl.DataFrame, table: Table) -> pl.DataFrame:
    """A price of zero is no offer, and so "no bid" needs no path of its own."""
    prices = [name for name in UNIT_PRICES if name in records.columns and table.name in ("offers", "price_breaks")]
    return records.with_columns(
        pl.when(text_of(name).str.contains(_NO_OFFER)).then(cell(pl.lit("0"))).otherwise(name).alias(name)
        for name in prices
    )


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


def _unit_over(position: int, header: Header, table: Table) -> str:
    """`Birch (GBP)` is Birch, whose cells are in pounds. `Resin (25 kg)` is an item, and `Jan/10` a month."""
    assert header.wide is not None
    heading, unit, column = header.row.cell(position), header.unit_at(position), table.column(header.wide.cells)
    is_in_the_name = split_unit(heading)[1] and (header.wide.across in ("item", "target") or is_period(heading))
    marks = read_marks(unit, column) if column.unit and not is_in_the_name else None
    if marks and marks.scale != 1 and column.is_money:
        raise UnreadableError.because(f"The figures under {heading!r} are scaled. Write them in full.", header.line)
    return unit if marks else ""


def _unpivot(rows: pl.DataFrame, down: list[pl.Expr], header: Header, table: Table) -> pl.DataFrame:
    wide = header.wide
    assert wide is not None
    units = {position: _unit_over(position, header, table) for position in wide.positions}
    signs = {position: unit for position, unit in units.items() if unit}
    names = {p: split_unit(header.row.cell(p))[0] if p in signs else header.row.cell(p) for p in wide.positions}
    headings = pl.Series([wide.labels.get(position, name) for position, name in names.items()])
    rows = rows.with_columns(
        pl.col(str(p)).struct.with_fields(sign=pl.lit(sign, pl.Categorical)) for p, sign in signs.items()
    )
    row, place = pl.int_range(pl.len()) // headings.len(), pl.int_range(pl.len()) % headings.len()
    stacked = pl.concat([rows[str(position)] for position in wide.positions], rechunk=True).to_frame("cells")
    order = stacked.select(row=row, place=place, cell=place * rows.height + row)
    records = rows.select("source_line", *down)[order["row"]].with_columns(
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
