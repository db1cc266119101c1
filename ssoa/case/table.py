"""One table, from its grid to typed rows that remember their line."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from ssoa.case import limits
from ssoa.case.cells.columns import Dialect, Parsed, parse_columns
from ssoa.case.cells.percents import only_shares_in_percent, under_percent_heading
from ssoa.case.formats.grid import Grid, text_of
from ssoa.case.layout.asides import total_lines, units_line
from ssoa.case.layout.header import Header, doubts, find_header, strays
from ssoa.case.layout.headings import split_unit
from ssoa.case.layout.merges import sheet_problems
from ssoa.case.layout.records import read_records
from ssoa.case.layout.wide import KnownNames
from ssoa.dictionary import Column, Table
from ssoa.errors import Problem
from ssoa.settings.sources import TableSource
from ssoa.wording import counted, heading_key

_UNKNOWN = r"(?i)^(na|n/a|#n/a|nan|null|none|unknown|\?|-)$"
_ROUNDED = r"^\d([.,]\d+)?[Ee]\+\d\d$"


def read_table(
    grid: Grid, table: Table, source: TableSource, dialect: Dialect, known: KnownNames
) -> tuple[pl.DataFrame, list[Problem]]:
    """Every column of the table, and `source_line`. A cell that cannot be read is empty, and has a problem."""
    header = find_header(grid.top, table, source, known)
    records, problems = read_records(grid, header, table, source)
    problems += [*strays(grid.top, header), *doubts(header, table, source), *sheet_problems(grid, header, table)]
    columns = {name: table.column(name) for name in table.schema if name in records.columns}
    parsed = parse_columns({name: records[name] for name in columns}, columns, dialect)
    problems += _read_percents(parsed, records, header, table)
    values = records.select("line", *(cells.values.alias(name) for name, cells in parsed.items()))
    totals, units = total_lines(records, values, header, table), units_line(records, header, table)
    problems += [Problem("Rows of totals, such as this one, are not read.", "note", line=line) for line in totals[:1]]
    message = "This row of units is not read. Check that the figures are in the units that their columns ask for."
    problems += [Problem(message, "warning", line=line) for line in units]
    is_data = ~pl.col("line").is_in([*totals, *units])
    for name, cells in parsed.items():
        faults = records.select("line", text=text_of(name), fault=cells.faults).drop_nulls("fault").filter(is_data)
        problems += _fault_problems(faults, cells, columns[name], table, header) if faults.height else ()
    values = values.filter(is_data)
    problems += _mangled_names(values, table)
    if values.is_empty() and not any(problem.severity == "error" for problem in problems):
        problems.append(Problem("This table has no rows.", "warning", line=header.line))
    return table.frame(values.drop("line")).with_columns(source_line=values["line"]), problems


def empty_table(table: Table) -> pl.DataFrame:
    return pl.DataFrame(schema={**table.schema, "source_file": pl.String, "source_line": pl.Int64})


def _read_percents(parsed: dict[str, Parsed], records: pl.DataFrame, header: Header, table: Table) -> list[Problem]:
    """Changes `parsed` where a percentage depends on the heading, or on another cell of the row."""
    problems = []
    for name in [name for name in parsed if table.column(name).takes_percent]:
        if table.name == "rules":
            parsed[name] = only_shares_in_percent(parsed[name], records[name], parsed["measure"].values)
        elif "%" in split_unit(header.heading(name))[1]:
            parsed[name], doubt = under_percent_heading(parsed[name], records[name])
            problems += [Problem(doubt, "warning", column=name, line=header.line)] if doubt else []
    return problems


def _mangled_names(values: pl.DataFrame, table: Table) -> Iterator[Problem]:
    """Excel saves a long part number to CSV as 4.00638E+12, and with it many parts become one."""
    for name in (name for name in values.columns[1:] if table.column(name).kind == "text"):
        for line, text in values.select("line", name).filter(pl.col(name).str.contains(_ROUNDED)).head(1).rows():
            message = "A spreadsheet seems to have rounded this name. Format the column as text, and export it again."
            yield Problem(message, "warning", column=name, line=line, value=text)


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
    if table.name == "purchases" and not column.required and column.kind != "text":
        return says_unknown | pl.col("text").is_in(cells.unreadable)
    return says_unknown & column.may_be_blank
