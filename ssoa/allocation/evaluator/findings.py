"""Limits that a plan touches or breaks, as rows of one table, and in words."""

from collections.abc import Mapping, Sequence
from typing import Any

import polars as pl

from ssoa.allocation.wording import amount, percent, place
from ssoa.dictionary import TABLES
from ssoa.errors import Problem

# A solver meets each row to within 1e-6, and a limit here may span many rows. No buyer cares for less.
TOLERANCE = 1e-4
# Sums of many large terms carry rounding error in proportion to their size.
_RELATIVE = 1e-9
_PLACES = ("supplier", "item", "period", "offer_period", "rule", "site")
AT_ITEM = {"item": "item", "period": "period"}
AT_POINT = {**AT_ITEM, "site": "site"}
AT_LINE = {"supplier": "supplier", **AT_ITEM}
AT_SHIPMENT = AT_LINE | AT_POINT
SCHEMA = pl.Schema(
    dict.fromkeys(("table_name", "column_name", *_PLACES, "wording"), pl.String())
    | {"value": pl.Float64(), "bound": pl.Float64(), "broken": pl.Boolean()}
)


def margin(size: pl.Expr) -> pl.Expr:
    """How far a sum of this size may be off, and still meet its limit."""
    return TOLERANCE + _RELATIVE * size.abs()


def findings(
    frame: pl.DataFrame,
    source: tuple[str | None, str],
    wording: str,
    *,
    value: pl.Expr,
    bound: pl.Expr,
    excess: pl.Expr,
    size: str | None = None,
    keep: Sequence[str] = (),
    **places: pl.Expr | str,
) -> pl.DataFrame:
    """The rows of `frame` at or past a limit.

    `source` is the table and column that set the limit, or no table and a setting. `excess` is how far past it a row
    is, in units or money, and `size` the column with the sum that it comes from, if that is not `value`. `wording`
    may hold `{value}`, `{bound}`, `{value_percent}` and `{bound_percent}`. `keep` are further figures to hand on.
    """
    allowed = margin(pl.col(size) if size else value)
    columns = dict.fromkeys(_PLACES, pl.lit(None)) | places
    schema = {**SCHEMA, **dict.fromkeys(keep, pl.Float64())}
    if frame.is_empty():
        return pl.DataFrame(schema=schema)
    touched = (
        frame.lazy()
        .filter(excess >= -allowed)
        .with_columns(
            table_name=pl.lit(source[0]),
            column_name=pl.lit(source[1]),
            wording=pl.lit(wording),
            value=value,
            bound=bound,
            broken=excess > allowed,
            **columns,
        )
    )
    return touched.select(pl.col(name).cast(dtype) for name, dtype in schema.items()).collect()


def offer_findings(
    orders: pl.DataFrame, column: str, wording: str, bound: pl.Expr, excess: pl.Expr
) -> list[pl.DataFrame]:
    """For a limit that a column of `offers` sets on the quantity of each order."""
    value, source, dated = pl.col("quantity"), ("offers", column), row_period(column)
    return [findings(orders, source, wording, value=value, bound=bound, excess=excess, offer_period=dated, **AT_LINE)]


def row_period(column: str) -> pl.Expr:
    """The `period` cell of the row of `offers` that fills this column."""
    return pl.when(pl.col(f"dated_{column}").is_not_null()).then("period")


def describe(finding: Mapping[str, Any]) -> str:
    value, bound = finding["value"], finding["bound"]
    text: str = finding["wording"].format(
        value=amount(value), bound=amount(bound), value_percent=percent(value), bound_percent=percent(bound)
    )
    parts = [
        finding["rule"] and f"rule {finding['rule']}",
        place(finding["supplier"], finding["item"], finding["period"], finding["site"]),
    ]
    where = ", ".join(filter(None, parts))
    return f"{where}: {text}" if where else text


def as_problem(finding: Mapping[str, Any]) -> Problem:
    table, message = finding["table_name"], f"{describe(finding)}."
    if table is None:
        return Problem(message, setting=finding["column_name"])
    cells = {**finding, "period": finding["offer_period"]} if table == "offers" else finding
    keys = ("supplier",) if table == "freight" else TABLES[table].key or AT_SHIPMENT
    row = {key: cells[key] for key in keys if key != "site" or cells[key]}
    return Problem(message, table=table, row=row, column=finding["column_name"])
