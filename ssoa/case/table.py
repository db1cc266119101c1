"""One table, from its grid to typed rows that remember their file and line."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from ssoa.case import limits
from ssoa.case.cells.columns import Dialect, Parsed, parse_columns
from ssoa.case.formats.grid import Grid, text_of
from ssoa.case.layout.header import Header, doubts, find_header
from ssoa.case.layout.headings import is_total, split_unit
from ssoa.case.layout.records import read_records
from ssoa.case.layout.wide import KnownNames
from ssoa.case.names import counted, heading_key
from ssoa.dictionary import Column, Table
from ssoa.errors import Problem
from ssoa.settings.sources import TableSource

_UNKNOWN = r"(?i)^(na|n/a|#n/a|nan|null|none|unknown|\?|-)$"

# A printed total is rounded, and so are the figures that it adds.
_TOTAL_TOLERANCE = 0.005


def read_table(
    grid: Grid, table: Table, source: TableSource, dialect: Dialect, known: KnownNames
) -> tuple[pl.DataFrame, list[Problem]]:
    """Every column of the table and `source_line`. A cell that cannot be read is empty, and has a problem."""
    header = find_header(grid.top, table, source, known)
    records, problems = read_records(grid, header, table, source)
    columns = {name: table.column(name) for name in table.schema if name in records.columns}
    parsed = parse_columns({name: records[name] for name in columns}, columns, dialect)
    parsed = {name: _in_context(cells, columns[name], records, header) for name, cells in parsed.items()}
    values = records.select("line", *(cells.values.alias(name) for name, cells in parsed.items()))
    totals = _total_lines(records, values, table)
    problems += doubts(header, table, source)
    problems += [Problem("This row of totals is not read.", "note", line=line) for line in totals[:1]]
    for name, cells in parsed.items():
        faults = records.select("line", text=text_of(name), fault=cells.faults)
        faults = faults.filter(pl.col("fault").is_not_null() & ~pl.col("line").is_in(totals))
        problems += _fault_problems(faults, columns[name], table, header)
    values = values.filter(~pl.col("line").is_in(totals))
    return table.frame(values.drop("line")).with_columns(source_line=values["line"]), problems


def _in_context(cells: Parsed, column: Column, records: pl.DataFrame, header: Header) -> Parsed:
    """Percentages whose meaning depends on the heading, or on another cell of the row."""
    has_sign = records.select(text_of(column.name).str.contains("%", literal=True)).to_series()
    if "measure" in records.columns and column.is_numeric:
        is_wrong = has_sign & ~records.select(text_of("measure").str.contains("(?i)share")).to_series()
        return _refuse(cells, is_wrong, "Only a share can be a percentage. Use the measure share or spend_share.")
    if column.is_numeric and not column.unit and "%" in split_unit(header.heading(column.name))[1]:
        if (cells.values.filter(~has_sign) > 1).any():
            hundredths = pl.when(has_sign).then(cells.values).otherwise((cells.values / 100).round_sig_figs(15))
            return Parsed(pl.select(hundredths).to_series(), cells.faults)
        # A spreadsheet stores the cell that it shows as 2% as 0.02.
        is_text = records[column.name].struct.field("number").is_null()
        message = (
            "Under this heading it could be a fraction or a percentage. Add % to the cells, or take it off the heading."
        )
        return _refuse(cells, is_text & ~has_sign & (cells.values != 0), message)
    return cells


def _refuse(cells: Parsed, is_wrong: pl.Series, fault: str) -> Parsed:
    value = pl.when(is_wrong).then(None).otherwise(cells.values)
    return Parsed(*pl.select(value=value, fault=pl.when(is_wrong).then(pl.lit(fault)).otherwise(cells.faults)))


def _total_lines(records: pl.DataFrame, values: pl.DataFrame, table: Table) -> list[int]:
    """Rows that say "Total" and either lack a required cell or add up the others. A supplier may be called Total."""
    names = [name for name in values.columns[1:] if not table.column(name).is_numeric]
    short = pl.concat(
        [records.select(text_of(name).filter(text_of(name).str.contains("(?i)total|sum|gesamt"))) for name in names]
    )
    words = [text for text in short.to_series().unique() if is_total(text)]
    if not words:
        return []
    says_total = (
        records.select(pl.any_horizontal(text_of(name).is_in(words) for name in names)).to_series().fill_null(False)
    )
    marked, others = values.filter(says_total), values.filter(~says_total)
    required = [column.name for column in table.columns if column.must_be_filled]
    lacking = marked.filter(pl.any_horizontal(pl.col(required).is_null()))["line"]
    sums = marked.group_by("line").agg(pl.exclude(names).sum())
    adds_up = (
        (pl.col(name) != 0) & pl.col(name).is_close(float(others[name].sum()), rel_tol=_TOTAL_TOLERANCE)
        for name in sums.columns[1:]
        if others[name].count() > 1
    )
    return sorted({*lacking, *sums.filter(pl.any_horizontal(False, *adds_up))["line"]})


def _fault_problems(faults: pl.DataFrame, column: Column, table: Table, header: Header) -> Iterator[Problem]:
    if header.wide and column.name == header.wide.across:
        faults = faults.unique("text", maintain_order=True).with_columns(line=header.row.line)
    is_gap = pl.col("text").str.contains(_UNKNOWN) & column.may_be_blank
    if table.name == "purchases" and not column.required:
        # An export is full of remarks where a figure is unknown. A figure in doubt is still an error.
        is_gap = pl.col("fault").str.starts_with("This is not") | pl.col("text").str.contains(_UNKNOWN)
    if (gaps := faults.filter(is_gap)).height:
        kind = "number" if column.is_numeric else "date"
        message = f"{counted(gaps.height, 'cell')} with no {kind} in this column, taken as unknown. This is the first."
        yield Problem(message, "warning", column=column.name, line=gaps["line"][0], value=gaps["text"][0])
    heading = header.heading(column.name)
    under = f" Its heading is {heading!r}." if heading and heading_key(heading) != heading_key(column.name) else ""
    errors = faults.filter(~is_gap)
    # One setting mends every ambiguous cell, so one example is enough.
    is_ambiguous = pl.col("fault").str.contains("could be")
    shown = errors.filter(~is_ambiguous | is_ambiguous.is_first_distinct()).head(limits.LISTED_PROBLEMS)
    problems = [Problem(fault + under, column=column.name, line=line, value=text) for line, text, fault in shown.rows()]
    yield from problems
    if more := errors.height - shown.height:
        message = f"{counted(more, 'more cell')} in this column cannot be read."
        yield replace(problems[0], message=message, line=None, value=None)
