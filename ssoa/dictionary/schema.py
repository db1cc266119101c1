"""What the data dictionary says about a table and its columns."""

import math
from collections.abc import Iterable, Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any, Literal

import polars as pl

Kind = Literal["text", "number", "whole", "rate", "period", "date", "flag", "timestamp"]

DTYPES: dict[Kind, pl.DataType] = {
    "text": pl.String(),
    "number": pl.Float64(),
    "whole": pl.Int64(),
    "rate": pl.Float64(),
    "period": pl.String(),
    "date": pl.Date(),
    "flag": pl.Boolean(),
    "timestamp": pl.Datetime("us"),
}

SOURCE_COLUMNS = ("source_file", "source_line")

Tables = Mapping[str, pl.DataFrame]
Rows = pl.DataFrame | Iterable[Mapping[str, Any]]


@dataclass(frozen=True)
class Limits:
    """The range of a numeric column."""

    low: float | None
    high: float | None
    excludes_low: bool

    def hold_for(self, values: pl.Series) -> pl.Series:
        low, high = -math.inf if self.low is None else self.low, math.inf if self.high is None else self.high
        return values.cast(pl.Float64).is_between(low, high, closed="right" if self.excludes_low else "both")

    def __str__(self) -> str:
        ends = {"above" if self.excludes_low else "at least": self.low, "at most": self.high}
        return " and ".join(f"{words} {limit:,.15g}" for words, limit in ends.items() if limit is not None)


@dataclass(frozen=True)
class Column:
    name: str
    kind: Kind
    meaning: str
    _: KW_ONLY
    unit: str = ""
    required: bool = False
    may_be_blank: bool = False
    """A required column must be there, but this one's cells may be empty, which means unknown."""
    minimum: float | None = None
    above: float | None = None
    """A lower limit that the value may not touch."""
    maximum: float | None = None
    """A `rate` lies between 0 and 1 without saying so."""
    choices: tuple[str, ...] = ()
    synonyms: Mapping[str, str] = field(default_factory=dict)
    """Other words for its choices."""
    words: Mapping[str, float] = field(default_factory=dict)
    """Words that may stand for a number."""
    refers_to: str | None = None
    """The table whose key this column names, where that table is given."""
    graded: bool = False
    """Letter grades may stand for its numbers."""
    passive: bool = False
    """It is taken as it stands: its texts are no names, and no heading is taken for a slip for it."""

    @property
    def must_be_filled(self) -> bool:
        return self.required and not self.may_be_blank

    @property
    def is_numeric(self) -> bool:
        return self.kind in ("number", "whole", "rate")

    @property
    def is_money(self) -> bool:
        return self.unit.startswith("money")

    @property
    def is_quantity(self) -> bool:
        return self.unit.startswith("units")

    @property
    def takes_percent(self) -> bool:
        return self.kind == "rate" or (self.kind == "number" and not self.unit)

    @property
    def limits(self) -> Limits:
        low, high = (0, 1) if self.kind == "rate" else (None, None)
        stated_low = self.minimum if self.above is None else self.above
        return Limits(
            low if stated_low is None else stated_low,
            high if self.maximum is None else self.maximum,
            excludes_low=self.above is not None,
        )


@dataclass(frozen=True)
class Table:
    name: str
    meaning: str
    columns: tuple[Column, ...]
    _: KW_ONLY
    key: tuple[str, ...] = ()
    """The columns that identify a row. Without a key, rows may repeat."""
    applied: tuple[Column, ...] = ()
    """Further columns that a file may have. Reading applies them to the others, and does not keep them."""

    @cached_property
    def schema(self) -> pl.Schema:
        return pl.Schema({column.name: DTYPES[column.kind] for column in self.columns})

    @cached_property
    def readable(self) -> Mapping[str, Column]:
        return {column.name: column for column in (*self.columns, *self.applied)}

    def column(self, name: str) -> Column:
        return self.readable[name]

    def frame(self, rows: Rows = ()) -> pl.DataFrame:
        """`rows` with exactly this table's columns and types; a column that is left out is empty."""
        given = rows if isinstance(rows, pl.DataFrame) else pl.DataFrame(list(rows), infer_schema_length=None)
        have = dict(zip(given.columns, given.dtypes, strict=True))
        if unknown := have.keys() - self.schema.keys():
            raise KeyError(f"{self.name} has no column {sorted(unknown)}")
        if given.is_empty():
            return self._empty.clone()
        # Every stage passes every table through here, and most are in shape already.
        unfit = [
            (pl.col(name) if name in have else pl.lit(None)).cast(dtype).alias(name)
            for name, dtype in self.schema.items()
            if have.get(name) != dtype
        ]
        return (given.with_columns(unfit) if unfit else given)[list(self.schema)]

    @cached_property
    def _empty(self) -> pl.DataFrame:
        return pl.DataFrame(schema=self.schema)


def fills_any(tables: Tables, columns: Iterable[str]) -> bool:
    """Whether any of these, each written `table.column`, has a filled cell."""
    return any(tables[table][column].count() for table, column in (name.split(".") for name in columns))


SUPPLIER = Column("supplier", "text", "The supplier's name.", required=True, refers_to="suppliers")
ITEM = Column("item", "text", "The item's name.", required=True, refers_to="items")
PERIOD = Column("period", "period", "A whole number, a month (2027-05) or a date.", required=True)
SITE = Column("site", "text", "The plant or warehouse. Empty in a case without sites.")
