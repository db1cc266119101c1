"""Rows of a table, summed up in a message."""

import polars as pl

from ssoa.allocation.wording import amount, in_a_row, place

# Each may hold a long name.
_PLACES_SHOWN = 3


def units(rows: pl.DataFrame, column: str) -> str:
    total = float(rows[column].sum())
    return f"{amount(total)} unit{'' if total == 1 else 's'}"


def places(rows: pl.DataFrame, column: str) -> str:
    """The largest first."""
    largest = rows.sort(column, descending=True, maintain_order=True).iter_rows(named=True)
    places = (
        f"{place(row.get('supplier'), row['item'], row['period'], row.get('site'))} ({amount(row[column])})"
        for row in largest
    )
    return in_a_row(places, _PLACES_SHOWN)


def first(rows: pl.DataFrame, *columns: str) -> dict[str, str]:
    return rows.select(columns).row(0, named=True)
