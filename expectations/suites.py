"""What must hold for each table, in Great Expectations' JSON form. A `description` is what the user is told."""

from collections.abc import Iterator
from typing import Any

from ssoa.dictionary import Column, Table

Expectation = dict[str, Any]


def suite_for(table: Table) -> list[Expectation]:
    return [expectation for column in table.columns for expectation in _for_column(column)]


def _for_column(column: Column) -> Iterator[Expectation]:
    if column.must_be_filled:
        yield _expect("not_be_null", column, "This cell is empty. Fill it, or delete the row.")
    if column.choices:
        yield _expect(
            "be_in_set", column, f"This must be one of {', '.join(column.choices)}.", value_set=[*column.choices]
        )
    if column.kind == "rate":
        advice = "This must be between 0 and 1. Write 95% or 0.95, not 95."
        yield _expect("be_between", column, advice, min_value=0, max_value=1)
    limits = {"at least": column.minimum, "above": column.above, "at most": column.maximum}
    if stated := [f"{words} {limit:,.15g}" for words, limit in limits.items() if limit is not None]:
        yield _expect(
            "be_between",
            column,
            f"This must be {' and '.join(stated)}.",
            min_value=column.minimum if column.above is None else column.above,
            strict_min=column.above is not None,
            max_value=column.maximum,
        )


def _expect(what: str, column: Column, description: str, **arguments: Any) -> Expectation:
    return {
        "type": f"expect_column_values_to_{what}",
        "kwargs": {"column": column.name, **arguments},
        "description": description,
    }
