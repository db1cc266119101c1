"""Rows among the data that are not data: totals, and the remarks under a bid tabulation."""

import re
from collections.abc import Iterator

import polars as pl

from ssoa.case.formats.grid import text_of
from ssoa.case.layout.bidders import is_no_bidder
from ssoa.case.layout.header import Header
from ssoa.case.layout.headings import TOTAL, is_total
from ssoa.case.names import folded
from ssoa.dictionary import Table
from ssoa.errors import Problem

# A printed total is rounded, and so are the figures that it adds.
_TOTAL_TOLERANCE = 0.005
_IS_LAST = pl.col("source_line") == pl.col("source_line").max()
_TERMS = r"(discount|rebate|freight|shipping|surcharge|currency|lead time|delivery( time)?|moq|rabatt|fracht)\W*(\(.*)?"
_REMARKS = r"(payment( terms)?|terms|incoterms?|warranty|notes?|remarks|comments|vat|tax)\W*(\(.*)?"


def total_lines(records: pl.DataFrame, values: pl.DataFrame, header: Header, table: Table) -> list[int]:
    """Rows that say "Total", and either cannot be data or else end the table and add it up.

    The word alone is not enough, because a supplier may be called Total.
    """
    labels = [name for name in header.positions if not table.column(name).is_numeric]
    required = [name for name in labels if table.column(name).required]
    lines = {*_unlabelled_total(records, values, header, table, required)}
    could_be = values.select(_cannot_be_data(required, header).fill_null(False) | _IS_LAST).to_series()
    says_total = (_says_total(records[name].struct.field("text"), could_be) for name in labels)
    is_total_row = pl.select(pl.any_horizontal(pl.repeat(False, int(could_be.sum())), *says_total)).to_series()
    if labelled := records["source_line"].filter(could_be).filter(is_total_row).to_list():
        is_labelled = pl.col("source_line").is_in(labelled)
        marked, others = values.filter(is_labelled), values.filter(~is_labelled)
        lines |= set(marked.filter(_cannot_be_data(required, header))["source_line"])
        last = marked.filter(source_line=values["source_line"].max())
        lines |= set(last["source_line"] if len(required) == 1 and _adds_up(last, others, table) else ())
    return sorted(lines)


def under_bids(records: pl.DataFrame, header: Header) -> Iterator[Problem]:
    """Under the items of a tabulation stand ranks and averages, and at times each bidder's terms."""
    if not (header.wide and header.wide.across == "supplier" and header.wide.cells == "price"):
        return
    labels = records.select("source_line", text=text_of("item")).unique(maintain_order=True).drop_nulls()
    for line, text in reversed(labels.tail(20).rows()):
        if re.fullmatch(_TERMS, folded(text)):
            message = "This row holds terms, not an item's prices. Give each offer a row, with the terms in columns."
            yield Problem(message, line=line, value=text)
        elif is_no_bidder(text) or re.fullmatch(_REMARKS, folded(text)) or re.match(r"(?i)total\b", text):
            yield Problem("This row is taken for a sum or a remark, and is not read.", "warning", line=line, value=text)
        else:
            return


def _unlabelled_total(
    records: pl.DataFrame, values: pl.DataFrame, header: Header, table: Table, required: list[str]
) -> list[int]:
    """A last row that names nothing, and adds up the others."""
    if (
        not required
        or records.tail(1).select(pl.any_horizontal(text_of(n).is_not_null() for n in required)).sum().item()
    ):
        return []
    last, others = values.filter(_IS_LAST), values.filter(~_IS_LAST)
    if header.wide and "min_quantity" in header.positions:
        others = others.with_columns(pl.col(header.wide.cells) * pl.col("min_quantity"))
        if _adds_up(last, others, table):
            return last["source_line"].to_list()[:1]
    return last["source_line"].to_list()[:1] if _adds_up(last, values.filter(~_IS_LAST), table) else []


def _adds_up(last: pl.DataFrame, others: pl.DataFrame, table: Table) -> bool:
    return any(
        others[name].count() > 1 and abs(float(last[name].sum()) - total) <= _TOTAL_TOLERANCE * abs(total)
        for name in last.columns[1:]
        if table.column(name).is_numeric and (total := float(others[name].sum()))
    )


def _says_total(column: pl.Series, among: pl.Series) -> pl.Series:
    """`Total`, or `Acme Total` beside rows for `Acme`, as Excel writes subtotals."""
    texts = column.filter(among)
    likely = texts.filter(texts.str.contains("(?i)total|sum|gesamt")).unique()
    if likely.is_empty():
        return pl.repeat(False, texts.len(), eager=True)
    group = likely.str.extract_groups(r"(?i)^(?:(.+) total|total(?: for| -|:)? (.+))$").struct.unnest()
    is_subtotal = pl.select(pl.coalesce(group.get_columns())).to_series().is_in(column.unique().implode())
    return texts.is_in(likely.filter(likely.str.contains(TOTAL) | is_subtotal).implode()).fill_null(False)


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
