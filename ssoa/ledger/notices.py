"""What the buyer is told about the ledger."""

from collections.abc import Iterator

import polars as pl

from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.ledger.counts import later_counts
from ssoa.ledger.exports import covered_periods
from ssoa.ledger.timeline import Timeline
from ssoa.periods import position
from ssoa.wording import counted, listed


def summary(opening: pl.DataFrame) -> str:
    held, projected = (rows["item"].n_unique() for rows in (opening.remove(quantity=0), opening.filter("projected")))
    return f"{counted(held, 'item')} with opening stock" + (f"; projected for {projected:,}" if projected else "")


def ledger_notices(tables: Tables, written: Tables, timeline: Timeline) -> Iterator[Problem]:
    opening, book = written["opening_stock"], written["order_book"]
    if len(later := later_counts(tables["stock"], timeline)):
        message = f"Counts dated after the first period, {timeline.start}, are not used: {_items(later)}."
        yield _at(later, "stock", "date", f"{message} Give a later --as-of to plan from them.")
    if timeline.start_day is None and tables["stock"]["date"].count():
        message = "Numbered periods have no days, so each item's latest count holds at the start of the first."
        yield Problem(message, "note", "stock", column="date")
    if len(unknown := written["stock_ledger"].filter("projected", demand_source="unknown")):
        message = f"Nothing tells what was used between the count and {timeline.start}, so nothing was taken off"
        yield _at(unknown, "stock", "date", f"{message}: {_items(unknown)}. Give a later count, or `demand_history`.")
    if len(overdue := book.filter(pl.col("quantity") > 0, state="overdue")):
        message = f"Open orders due before {timeline.start} are overdue, and count as still coming: {_orders(overdue)}."
        yield _at(overdue, "open_orders", "period", f"{message} Remove those that have come.")
    if len(unseen := _not_exported(tables, book, timeline)):
        message = f"Approved orders that no export shows count as placed: {_orders(unseen)}."
        yield Problem(f"{message} If one was not placed, list it in `open_orders` with the quantity 0.", "warning")
    if len(strays := _not_at_a_site(book, opening)):
        message = f"These orders name no site that needs their item, and are in no stock: {_orders(strays)}."
        yield Problem(message, "warning")
    if len(projected := opening.filter("projected")):
        message = f"The opening stock is projected, not counted, for {_items(projected)}."
        yield Problem(f"{message} `stock_ledger` shows how. A count in `stock` replaces it.", "note")


def _not_exported(tables: Tables, book: pl.DataFrame, timeline: Timeline) -> pl.DataFrame:
    """Only where the case has an export in which they are to be expected."""
    has_export = tables["open_orders"].height or tables["purchases"].height
    covered = covered_periods(tables["purchases"], timeline)
    shown = [period for period in book["period"].unique() if position(period) in covered]
    is_expected = (pl.col("state") == "open") | pl.col("period").is_in(shown)
    return book.filter(is_expected & bool(has_export), source="approved")


def _not_at_a_site(book: pl.DataFrame, opening: pl.DataFrame) -> pl.DataFrame:
    overdue = book.filter(state="overdue").join(opening, on="item", how="semi")
    return overdue.join(opening, on=["item", "site"], how="anti", nulls_equal=True)


def _at(rows: pl.DataFrame, table: str, column: str, message: str) -> Problem:
    return Problem(message, "warning", table, {"item": rows["item"][0]}, column)


def _items(rows: pl.DataFrame) -> str:
    return listed(rows["item"].unique().sort())


def _orders(rows: pl.DataFrame) -> str:
    lines = rows.select("quantity", "item", "supplier", "period").iter_rows()
    return listed(f"{counted(units, 'unit')} of {item} from {name} in {period}" for units, item, name, period in lines)
