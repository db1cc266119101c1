"""The stock that the plan starts from, and how it came about."""

from collections.abc import Iterator

import polars as pl

from ssoa.report.page.blocks import Section, Table
from ssoa.report.page.tables import MOST_ROWS
from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Grid, Row, first_rows, grid
from ssoa.store.run import Run

_MOVES = {
    "opening": "Opening",
    "delivered": "Delivered",
    "assumed_delivered": "Taken as delivered",
    "used": "Used",
    "unmet": "Unmet",
    "written_off": "Written off",
    "closing": "Closing",
}


def section(run: Run) -> Iterator[Section]:
    opening = run["opening_stock"].filter(pl.col("projected") | (pl.col("quantity") != 0) | (pl.col("count") != 0))
    if opening.is_empty():
        return
    projected, items = opening.filter("projected")["item"].n_unique(), opening["item"].n_unique()
    headline = "The opening stock rests on counts and recorded movements"
    if projected:
        headline = f"The opening stock is projected for {projected:,} of {phrases.counted(items, 'item')}"
    lead = "A projected figure rests on a forecast, or on orders that are not known to have come. A count replaces it."
    tables = [Table("At the start of the plan", _opening_grid(opening))]
    if len(ledger := run["stock_ledger"]):
        tables.append(Table("Since the count", _ledger_grid(ledger)))
    yield Section("Stock", headline, lead, tables)


def _opening_grid(opening: pl.DataFrame) -> Grid:
    rows = [
        [
            *_named(row),
            phrases.period(str(row["counted_on"]))
            if row["counted_on"]
            else f"Start of {phrases.period(row['counted_in'])}",
            phrases.number(row["count"]),
            phrases.number(row["quantity"]),
            phrases.number(row["overdue"] or None),
        ]
        for row in opening.head(MOST_ROWS).iter_rows(named=True)
    ]
    headings = ["Item", "Site", "Basis", "Rolled from", "Stock then", "Opening stock", "Of that, overdue"]
    return grid(headings, rows, 4, first_rows(len(rows), len(opening), "opening_stock"))


def _ledger_grid(ledger: pl.DataFrame) -> Grid:
    rows = [
        [
            *_named(row),
            phrases.period(row["period"]),
            *(phrases.number(row[name] if name in ("opening", "closing") else row[name] or None) for name in _MOVES),
        ]
        for row in ledger.head(MOST_ROWS).iter_rows(named=True)
    ]
    headings = ["Item", "Site", "Basis", "Period", *_MOVES.values()]
    return grid(headings, rows, 4, first_rows(len(rows), len(ledger), "stock_ledger"))


def _named(row: Row) -> list[str]:
    return [row["item"], row["site"] or "", "Projected" if row["projected"] else "Recorded"]
