"""Rows among the data that are not data: totals, and units under the headings."""

import polars as pl

from ssoa.case.formats.grid import text_of
from ssoa.case.layout.header import Header
from ssoa.case.layout.headings import TOTAL, is_total
from ssoa.dictionary import Table

# A printed total is rounded, and so are the figures that it adds.
_TOTAL_TOLERANCE = 0.005


def total_lines(records: pl.DataFrame, values: pl.DataFrame, header: Header, table: Table) -> list[int]:
    """Rows that say "Total", and either cannot be data or else end the table and add it up.

    The word alone is not enough, because a supplier may be called Total.
    """
    labels = [name for name in header.positions if not table.column(name).is_numeric]
    says_total = (_says_total(records.select(text_of(name)).to_series()) for name in labels)
    lines = records.filter(pl.any_horizontal(False, *says_total).fill_null(False))["line"].to_list()
    if not lines:
        return []
    marked, others = values.filter(pl.col("line").is_in(lines)), values.filter(~pl.col("line").is_in(lines))
    required = [name for name in labels if table.column(name).required]
    lacking = set(marked.filter(_cannot_be_data(required, header))["line"])
    last = marked.filter(line=values["line"].max())
    adds_up = len(required) == 1 and any(
        others[name].count() > 1 and abs(float(last[name].sum()) - total) <= _TOTAL_TOLERANCE * abs(total)
        for name in values.columns[1:]
        if table.column(name).is_numeric and (total := float(others[name].sum()))
    )
    return sorted(lacking | set(last["line"] if adds_up else ()))


def _says_total(texts: pl.Series) -> pl.Series:
    """`Total`, or `Acme Total` beside rows for `Acme`, as Excel writes subtotals."""
    distinct = texts.drop_nulls().unique()
    group = distinct.str.extract(r"(?i)^(.+) total$")
    return texts.is_in(distinct.filter(distinct.str.contains(TOTAL) | group.is_in(distinct.implode())).implode())


def _cannot_be_data(required: list[str], header: Header) -> pl.Expr:
    """A name or date is missing, or the total stands for an item, or for a row of a square that has no such column."""
    signs = [pl.col(name).is_null() for name in required]
    if "item" in required:
        signs.append(pl.col("item").str.contains(TOTAL))
    if (
        (wide := header.wide)
        and wide.across == "other"
        and not any(is_total(header.row.cell(p)) for p in wide.positions)
    ):
        signs += [pl.col(name).str.contains(TOTAL) for name in required]
    return pl.any_horizontal(False, *signs)


def units_line(records: pl.DataFrame, header: Header, table: Table) -> list[int]:
    """The row right under the header, if it names nothing and holds no figure."""
    first = records.filter(line=header.row.line + 1)
    names = [name for name in header.positions if table.column(name).kind == "text"]
    others = [name for name in (*header.positions, *([header.wide.cells] if header.wide else ())) if name not in names]
    has_name = (text_of(name).str.contains(r"\w").any() for name in names)
    has_figure = (text_of(name).str.contains(r"(^|[^\pL])\d").any() for name in others)  # the 3 of m3 is none
    is_data = first.select(pl.any_horizontal(*has_name, *has_figure)).item()
    return [] if is_data or first.is_empty() else [header.row.line + 1]
