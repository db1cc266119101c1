"""What must hold for each table, in Great Expectations' JSON form. A `description` is what the user is told."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from ssoa.dictionary import Column, Table

Expectation = dict[str, Any]


def suite_for(table: Table) -> list[Expectation]:
    return [expectation for column in table.columns for expectation in _for_column(column)]


def looks_sound(table: Table, rows: pl.DataFrame) -> bool:
    """Whether the suite can be expected to pass. Work may start on that, but nothing is published on it."""
    return not any(
        (column.must_be_filled and cells.has_nulls())
        or (column.choices and not cells.is_in(column.choices).all())
        or (column.is_numeric and not column.limits.hold_for(cells).all())
        for column in table.columns
        for cells in [rows[column.name]]
    )


def _for_column(column: Column) -> Iterator[Expectation]:
    if column.must_be_filled:
        yield _expect("not_be_null", column, "This cell is empty. Fill it, or delete the row.")
    if column.choices:
        yield _expect(
            "be_in_set", column, f"This must be one of {', '.join(column.choices)}.", value_set=[*column.choices]
        )
    limits = column.limits
    if limits.low is not None or limits.high is not None:
        advice = " Write 95% or 0.95, not 95." if column.kind == "rate" else ""
        ends = {"min_value": limits.low, "strict_min": limits.excludes_low, "max_value": limits.high}
        yield _expect("be_between", column, f"This must be {limits}.{advice}", **ends)


def _expect(what: str, column: Column, description: str, **arguments: Any) -> Expectation:
    return {
        "type": f"expect_column_values_to_{what}",
        "kwargs": {"column": column.name, **arguments},
        "description": description,
    }
