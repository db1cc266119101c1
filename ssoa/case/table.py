"""One table, from its grid to a draft: typed rows that remember their line."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from ssoa.case import limits
from ssoa.case.cells.columns import Dialect, Parsed, parse_columns
from ssoa.case.cells.dates import quarter_start
from ssoa.case.cells.percents import only_shares_in_percent, under_percent_heading
from ssoa.case.cells.statuses import State
from ssoa.case.cells.tiers import read_tier
from ssoa.case.drafts import IS_TIER, STATE, usual_of
from ssoa.case.formats.grid import Grid, text_of
from ssoa.case.layout.assumptions import assumptions, strays
from ssoa.case.layout.groups import fill_groups
from ssoa.case.layout.header import Header
from ssoa.case.layout.merges import sheet_problems
from ssoa.case.layout.records import read_records
from ssoa.case.layout.totals_and_notes import total_lines, under_bids
from ssoa.case.marking import marked_columns
from ssoa.case.states import row_states
from ssoa.dictionary import Column, Table
from ssoa.errors import Problem
from ssoa.settings.sources import TableSource
from ssoa.wording import counted, heading_key

_UNKNOWN = r"(?i)^(na|n/a|#n/a|nan|null|none|unknown|\?|-)$"
_ROUNDED = r"^\d([.,]\d+)?[Ee]\+\d\d$"

_SMALL_RATES = ("discount", "rate", "duty_rate", "price_adjustment")


def read_table(
    grid: Grid, header: Header, table: Table, source: TableSource, dialect: Dialect
) -> tuple[pl.DataFrame, list[Problem]]:
    """A cell that cannot be read is empty, and has a problem."""
    records, problems = read_records(grid, header, table, source)
    problems += [*strays(grid.top, header), *assumptions(header, table, source), *sheet_problems(grid, header, table)]
    columns = {name: column for name, column in table.readable.items() if name in records.columns}
    parsed = parse_columns({name: records[name] for name in columns}, columns, dialect)
    problems += _read_percents(parsed, records, header, table)
    marks, found = marked_columns(records, parsed, header, table)
    for column in (column for column in table.applied if column.name in parsed and column.is_numeric):
        parsed[column.name] = _within_limits(parsed[column.name], column, table)
    values = records.select("source_line", *(cells.values.alias(name) for name, cells in parsed.items()))
    totals, notes = total_lines(records, values, header, table), list(under_bids(records, header))
    problems += [Problem("Rows of totals, such as this one, are not read.", "note", line=line) for line in totals[:1]]
    not_data = [*totals, *(note.line for note in notes)]
    is_data = ~pl.col("source_line").is_in(not_data)
    values = values.with_columns(*marks, *_tier_marks(records)).filter(is_data)
    # A name that could not be read is not one that was left out.
    is_sound = not any(cells.faults.count() for name, cells in parsed.items() if columns[name].kind == "text")
    values, filled = fill_groups(values, header, table) if is_sound else (values, [])
    usual = [name for name in columns if usual_of(name) in records.columns and records.height]
    values = values.with_columns(pl.col(name).fill_null(pl.lit(records[usual_of(name)][0])) for name in usual)
    if {"status", "cancelled", "active"} & columns.keys():
        state, unknown = row_states(values, header, table, source)
        values, problems = values.with_columns(state.alias(STATE)), problems + unknown
        # Whatever stands in a row that is withdrawn does not matter.
        is_data &= ~pl.col("source_line").is_in(values["source_line"].filter(state == State.VOID.value).implode())
    for name, cells in parsed.items():
        if cells.faults.count():
            faults = records.select("source_line", text=text_of(name), fault=cells.faults).drop_nulls("fault")
            faults = faults.filter(is_data).rename({"source_line": "line"})
            problems += _fault_problems(faults, cells, columns[name], table, header)
    problems += [*found, *notes, *filled, *_mangled_names(values, table), *_quarters(records)]
    if values.is_empty() and not any(problem.severity == "error" for problem in problems):
        problems.append(Problem("This table has no rows.", "warning", line=header.line))
    absent = (pl.lit(None, dtype).alias(name) for name, dtype in table.schema.items() if name not in columns)
    return values.with_columns(absent), problems


def _within_limits(cells: Parsed, column: Column, table: Table) -> Parsed:
    """The suites check the columns that are kept. These are gone by then."""
    advice = ""
    if column.name == "discount":
        advice = f" If 5 means 5%, give the heading as tables.{table.name}.columns.discount_percent."
    return cells.refusing(~column.limits.hold_for(cells.values), f"This must be {column.limits}.{advice}")


def _tier_marks(records: pl.DataFrame) -> list[pl.Series]:
    if "min_quantity" not in records.columns:
        return []
    texts = records["min_quantity"].struct.field("text")
    return [texts.is_in([text for text in texts.drop_nulls().unique() if read_tier(text)]).alias(IS_TIER)]


def _quarters(records: pl.DataFrame) -> Iterator[Problem]:
    texts = records["period"].struct.field("text").drop_nulls().unique().sort() if "period" in records.columns else ()
    if quarters := [text for text in texts if quarter_start(text)]:
        message = f"A quarter is read as its first month: {quarters[0]} is {quarter_start(quarters[0])}."
        is_mixed = len(quarters) < len(texts)
        yield Problem(message, "warning" if is_mixed else "note", column="period")


def _read_percents(parsed: dict[str, Parsed], records: pl.DataFrame, header: Header, table: Table) -> list[Problem]:
    """Changes `parsed` where a percentage depends on the heading, or on another cell of the row."""
    problems = []
    for name in [name for name in parsed if table.column(name).takes_percent]:
        if name == "discount_percent":
            has_sign = records[name].struct.field("text").str.contains("%") | (
                records[name].struct.field("sign") == "%"
            )
            parsed[name] = parsed[name].scaled(pl.when(has_sign).then(100).otherwise(1))
        elif table.name == "rules":
            parsed[name] = only_shares_in_percent(parsed[name], records[name], parsed["measure"].values)
        elif name in header.positions and "%" in header.unit_at(header.positions[name]):
            parsed[name], doubt = under_percent_heading(parsed[name], records[name], is_small=name in _SMALL_RATES)
            problems += [Problem(doubt, "warning", column=name, line=header.line)] if doubt else []
    return problems


def _mangled_names(values: pl.DataFrame, table: Table) -> Iterator[Problem]:
    """Excel saves a long part number to CSV as 4.00638E+12, and with it many parts become one."""
    for name in (name for name in values.columns if name in table.schema and _is_name(table.column(name))):
        for line, text in values.select("source_line", name).filter(pl.col(name).str.contains(_ROUNDED)).head(1).rows():
            message = "A spreadsheet seems to have rounded this name. Format the column as text, and export it again."
            yield Problem(message, "warning", column=name, line=line, value=text)


def _is_name(column: Column) -> bool:
    return column.kind == "text" and (not column.passive or column.name == "order_number")


def _fault_problems(
    faults: pl.DataFrame, cells: Parsed, column: Column, table: Table, header: Header
) -> Iterator[Problem]:
    if header.wide and column.name == header.wide.across:
        faults = faults.unique("text", maintain_order=True).with_columns(line=pl.lit(header.line))
    is_gap = _is_gap(cells, column, table)
    if (gaps := faults.filter(is_gap)).height:
        kind = "number" if column.is_numeric else "date"
        message = f"{counted(gaps.height, 'cell')} with no {kind} in this column, taken as unknown. This is the first."
        yield Problem(message, "warning", column=column.name, line=gaps["line"][0], value=gaps["text"][0])
    errors = faults.filter(~is_gap)
    # One setting mends every ambiguous cell, so one example is enough.
    is_ambiguous = pl.col("text").is_in(cells.ambiguous)
    distinct = errors.filter(~is_ambiguous | is_ambiguous.is_first_distinct())
    shown = distinct.head(limits.LISTED_PROBLEMS)
    heading, place = header.heading(column.name), Problem("", column=column.name)
    under = f" Its heading is {heading!r}." if heading and heading_key(heading) != heading_key(column.name) else ""
    yield from (replace(place, message=fault + under, line=line, value=text) for line, text, fault in shown.rows())
    if summary := limits.unlisted(distinct.height):
        yield replace(place, message=summary)
    if more := errors.height - distinct.height:
        yield replace(place, message=f"The same setting decides {counted(more, 'more cell')} in this column.")


def _is_gap(cells: Parsed, column: Column, table: Table) -> pl.Expr:
    """Unreadable text means "unknown" only in a record of the past. In a limit or a cost it would mean "none"."""
    says_unknown = pl.col("text").str.contains(_UNKNOWN)
    if table.name == "purchases" and not column.required and column.kind != "text" and "discount" not in column.name:
        return says_unknown | pl.col("text").is_in(cells.unreadable)
    return says_unknown & column.may_be_blank
