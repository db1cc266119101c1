"""A buyer's own orders, to be priced and checked against a case."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import polars as pl

from ssoa.case.drafts import empty_table, finished
from ssoa.case.formats.grid import UnreadableError
from ssoa.case.loading import load_table
from ssoa.case.opening import Case
from ssoa.case.reading import read_tables
from ssoa.case.rows import problems_at, was_unreadable
from ssoa.case.sources import Source, read_file
from ssoa.case.spelling import PLANNING_TABLES, unify_names, unify_periods
from ssoa.case.tidying.aliases import apply_aliases
from ssoa.case.tidying.descriptions import join_descriptions
from ssoa.case.tidying.quantities import to_item_units
from ssoa.dictionary import INPUTS, RESULTS, Table
from ssoa.errors import Problem

_ORDERS = Table(
    "orders",
    "Order lines. A line may repeat.",
    tuple(map(INPUTS["open_orders"].column, ("supplier", "item", "period", "quantity", "site"))),
    applied=tuple(map(INPUTS["open_orders"].column, ("unit", "supplier_name", "description"))),
)
_PRICE = RESULTS["orders"].column("unit_price")


def read_orders(path: str | Path, case: Case, *, priced: bool = False) -> tuple[pl.DataFrame, list[Problem]]:
    """The order lines of a file in any format, with names and periods spelt as the case spells them."""
    path, table = Path(path).expanduser(), replace(_ORDERS, columns=(*_ORDERS.columns, _PRICE)) if priced else _ORDERS
    try:
        data = read_file(path, path.name)
    except UnreadableError as error:
        return empty_table(table), list(error.problems)
    tables = read_tables(case).tables
    orders, problems = load_table(data, Source(path.name), table, case.settings, tables)
    # The case's periods join in, because they tell whether the 1st of May is a day or a month.
    planned = [tables[name].select("period") for name in PLANNING_TABLES if name in tables]
    periods = unify_periods({"orders": pl.concat([orders.select("period"), *planned])})["orders"]
    orders = orders.with_columns(periods["period"].head(orders.height))
    tables, definitions = {**tables, "orders": orders}, {**INPUTS, "orders": table}
    apply_aliases(tables, definitions)
    join_descriptions(tables, definitions)
    tables, notes = unify_names(tables, definitions)
    notes += to_item_units(tables, definitions)[1]
    errors = [problem for problem in problems if problem.severity == "error"]
    return finished(tables["orders"], table), [*problems, *notes, *_unusable_lines(orders, errors)]


def in_orders(breach: Problem, orders: pl.DataFrame) -> Problem:
    """A breach that concerns an order, not a limit of the case, gets its line in the buyer's file."""
    if breach.table == "orders":
        for line in orders.filter(**breach.row).head(1).iter_rows(named=True):
            return replace(breach, file=line["source_file"], line=line["source_line"])
    return breach


def _unusable_lines(orders: pl.DataFrame, errors: list[Problem]) -> Iterator[Problem]:
    for name in (column.name for column in _ORDERS.columns if column.required):
        empty = orders.filter(pl.col(name).is_null() & ~was_unreadable(orders, "orders", name, errors))
        yield from problems_at(empty, "orders", name, lambda _: "This cell is empty. Fill it, or delete the row.")
    yield from problems_at(
        orders.filter(pl.col("quantity") < 0), "orders", "quantity", lambda _: "This must be at least 0."
    )
