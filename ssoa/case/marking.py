"""Adds to a draft what its cells, formats and headings say beside the figures."""

from collections.abc import Mapping

import polars as pl

from ssoa.case.cells.columns import Parsed
from ssoa.case.cells.currencies import currency_named, may_stand_for
from ssoa.case.cells.marks import UNMARKED, Marks, read_marks
from ssoa.case.cells.units import PIECES, Unit, read_unit
from ssoa.case.drafts import currency_of, unit_of
from ssoa.case.layout.header import Header
from ssoa.dictionary import Column, Table
from ssoa.errors import Problem

_PIECE = Unit(PIECES)
_BOUNDS = ("min", "max")
"""Those of a rule are money if its measure is spend."""


def marked_columns(
    records: pl.DataFrame, parsed: dict[str, Parsed], header: Header, table: Table
) -> tuple[list[pl.Series], list[Problem]]:
    """Changes `parsed` where a heading or a format gives a scale, or a cell has a unit that its table cannot take."""
    columns, problems = [], []
    for name in [name for name in parsed if table.column(name).unit or name in _BOUNDS]:
        column, cells = table.column(name), parsed[name]
        texts, signs = (records[name].struct.field(part) for part in ("text", "sign"))
        heading = header.marks(column) or UNMARKED
        if name == "pack_size" and heading.unit and read_unit(heading.unit).is_whole:
            heading = UNMARKED  # `Qty per box` counts what is in the box
        shown = {sign: marks for sign in signs.drop_nulls().unique() if (marks := read_marks(sign, column))}
        parsed[name] = cells = _at_scale(cells, records[name], column, heading, shown)
        if "unit" in table.readable:
            unit = pl.coalesce(_field(texts, cells.marks, "unit"), pl.lit(heading.unit), _field(signs, shown, "unit"))
            columns += _if_any(unit, unit_of(name), texts.len())
        elif foreign := [t for t, marks in cells.marks.items() if marks.unit and read_unit(marks.unit) != _PIECE]:
            fault = "This table has no units to convert. Write the figure alone, in the unit that is planned in."
            parsed[name] = cells.refusing(texts.is_in(foreign), fault)
        if column.is_money or name in _BOUNDS:
            typed = pl.coalesce(_field(texts, cells.marks, "currency"), pl.lit(heading.currency, pl.String))
            formatted = _field(signs, shown, "currency")
            if "currency" in parsed:
                problems += _contradicted_formats(formatted, parsed["currency"].values, records, column)
                formatted = pl.when(pl.lit(parsed["currency"].values).is_null()).then(formatted)
            columns += _if_any(pl.coalesce(typed, formatted), currency_of(name), texts.len())
    return columns, problems


def _at_scale(cells: Parsed, written: pl.Series, column: Column, heading: Marks, shown: Mapping[str, Marks]) -> Parsed:
    """A cell's own scale is in its value already. Any other cell takes its heading's, or else its format's."""
    if all(marks.scale == 1 for marks in (heading, *shown.values())):
        return cells
    texts, signs = (written.struct.field(part) for part in ("text", "sign"))
    own = _field(texts, cells.marks, "scale")
    # `3 days` names its scale, though that is 1.
    has_own = pl.lit(texts).str.contains(r"\pL") if column.unit.endswith("days") else own.fill_null(1) != 1
    other = pl.lit(heading.scale) if heading.scale != 1 else _field(signs, shown, "scale").fill_null(1)
    return cells.scaled(pl.when(has_own).then(1).otherwise(other))


def _field(texts: pl.Series, marks: Mapping[str, Marks], name: str) -> pl.Expr:
    values = {text: value for text, found in marks.items() if (value := getattr(found, name))}
    dtype = pl.Float64 if name == "scale" else pl.String
    if not values:
        return pl.lit(None, dtype)
    return pl.lit(texts.cast(pl.String).replace_strict(values, default=None, return_dtype=dtype))


def _if_any(values: pl.Expr, name: str, height: int) -> list[pl.Series]:
    column = pl.select(values.cast(pl.String).alias(name)).to_series()
    return [column if column.len() == height else column.new_from_index(0, height)] if column.count() else []


def _contradicted_formats(
    formatted: pl.Expr, stated: pl.Series, records: pl.DataFrame, column: Column
) -> list[Problem]:
    """People format a whole column alike, so the column of currencies wins."""
    pairs = records.select("source_line", shown=formatted, stated=stated).drop_nulls()
    for line, shown, written in pairs.unique(["shown", "stated"], keep="first", maintain_order=True).iter_rows():
        if not may_stand_for(shown, currency_named(written)):
            message = f"The cell's format shows {shown}, but its row says {written}. The row's currency is taken."
            return [Problem(message, "warning", column=column.name, line=line)]
    return []
