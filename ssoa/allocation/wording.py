"""Figures, places and input rows as they appear in messages."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import polars as pl

from ssoa.dictionary import TABLES, Tables
from ssoa.errors import Problem


def amount(value: float) -> str:
    """`1,200`, `7.5` or `0.0125`: two decimals at most, unless the figure is small."""
    text = f"{value:,.2f}" if abs(value) >= 1 else f"{value:.4f}"
    return text.rstrip("0").rstrip(".")


def percent(share: float) -> str:
    return f"{amount(100 * share)}%"


def place(
    supplier: str | None = None, item: str | None = None, period: str | None = None, site: str | None = None
) -> str:
    """`supplier S1, item A, site North, 2027-03`, of the parts that are given."""
    when = period and (f"period {period}" if period.lstrip("-").isdigit() else period)
    return ", ".join(
        filter(None, [supplier and f"supplier {supplier}", item and f"item {item}", site and f"site {site}", when])
    )


def in_a_row(names: Iterable[str], most: int = 5) -> str:
    """`A; B; C`, without repeats, and cut short if it is long. Names may hold commas."""
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return "; ".join(distinct[:most]) + more


def each_row(table: str, rows: pl.DataFrame, column: str) -> Iterator[tuple[dict[str, Any], Callable[..., Problem]]]:
    """Each row, with a function that makes a problem about its cell from a message and a severity."""
    for row in rows.iter_rows(named=True):
        yield row, partial(Problem, table=table, row={key: row[key] for key in TABLES[table].key}, column=column)


def mixed_choices(table: str, tiers: pl.DataFrame, key: Sequence[str], column: str, noun: str) -> Iterator[Problem]:
    """Tiers with the same `key` must agree in this column, as far as they fill it."""
    tiers = tiers.with_columns(usual=pl.col(column).drop_nulls().first().over(key))
    for row, blame in each_row(table, tiers.filter(pl.col(column) != pl.col("usual")), column):
        yield blame(f"Another tier of this {noun} has the {column} {row['usual']}. Give all of them the same.")


def lots_above_capacity(tables: Tables, column: str, noun: str) -> Iterator[Problem]:
    overall = tables["suppliers"].select("supplier", overall="capacity")
    offers = tables["offers"].join(overall, on="supplier", how="left", maintain_order="left")
    offers = offers.with_columns(capacity=pl.min_horizontal("capacity", "overall"))
    for row, blame in each_row(
        "offers", offers.filter(pl.col("capacity") > 0, pl.col(column) > pl.col("capacity")), column
    ):
        above = f"The {noun} of {amount(row[column])} is above the capacity of {amount(row['capacity'])}"
        yield blame(f"{above}, so nothing can be ordered from this offer. Lower the one or raise the other.", "warning")


def missing_sizes(items: pl.DataFrame, column: str, fills: str) -> Iterator[Problem]:
    if items[column].count() == 0:
        yield Problem(f"No item has a {column}, so each unit counts as 1 in {fills}.", "note", "items")
    elif len(empty := items.filter(pl.col(column).is_null())["item"]):
        message = f"These items have no {column}, so they take no room in {fills}: {in_a_row(empty)}."
        yield Problem(message, "warning", "items", {"item": empty[0]}, column)


def not_for_scenarios(column: str) -> str:
    return (
        f"`plan_for: scenarios` cannot plan with a {column}. Plan for the mean, with a safety stock: "
        "the simulation then shows how that plan fares."
    )
