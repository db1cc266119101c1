"""A draft is a table as its file has it, typed but not yet in one currency, one unit and one row an offer.

It has the table's columns, `source_file` and `source_line`, the file's applied columns, and those named here.
"""

import polars as pl

from ssoa.dictionary import SOURCE_COLUMNS, Table

STATE = ".state"
"""What the row's status says: a `State`."""
IS_TIER = ".is_tier"
"""Whether an offer's quantity was written as a tier, like `100+`."""
ROW_SIZE = ".size"
"""How many of its item's units were in one unit of the row, before they were converted."""
ROUND, CELL, DECLINED = ".round", ".cell", ".declined"
"""Of a row from a tender's sheets: its round, the cell of its price, and whether it says that there is no bid."""


def currency_of(column: str) -> str:
    """The column with the currency that each cell of a column of money names."""
    return f"{column}.currency"


def unit_of(column: str) -> str:
    """The column with the unit that each quantity is in, or that each price is for."""
    return f"{column}.unit"


def usual_of(column: str) -> str:
    """The column with what a title or a footnote gives for the empty cells of this one."""
    return f"{column}.usual"


def given(draft: pl.DataFrame, *names: str, dtype: type[pl.DataType] = pl.String) -> pl.Expr:
    """Each row's first value in those of these columns that the draft has."""
    return pl.coalesce(*(name for name in names if name in draft.columns), pl.lit(None, dtype))


def has(draft: pl.DataFrame, name: str) -> bool:
    return name in draft.columns and draft[name].null_count() < draft.height


def finished(draft: pl.DataFrame, table: Table) -> pl.DataFrame:
    return draft.select(*table.schema, *SOURCE_COLUMNS)


def empty_table(table: Table) -> pl.DataFrame:
    return pl.DataFrame(schema={**table.schema, "source_file": pl.String, "source_line": pl.Int64})
