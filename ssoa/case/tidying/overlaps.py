"""Exports that cover some of the same time give some lines twice."""

import polars as pl

from ssoa.case.drafts import has
from ssoa.case.tidying.notices import Drafts, about
from ssoa.dictionary import INPUTS, SOURCE_COLUMNS
from ssoa.errors import Problem

_SAME_LINE = ("supplier", "item", "site", "period", "order_date", "due_date")
"""What tells a line without a number from another, with the quantity if even the order has none.

Its status, price and receipts may change between exports.
"""


def without_overlaps(tables: Drafts) -> list[Problem]:
    problems = []
    for name, draft in tables.items():
        if draft.height and draft["source_file"][0] != draft["source_file"][-1]:
            is_repeat = _repeats(draft, name)
            tables[name] = draft.filter(~is_repeat)
            is_sure = INPUTS[name].key or not draft.filter(is_repeat)["order_number"].has_nulls()
            doubt = "" if is_sure else " They have no order number, and are taken to be the same because they look so."
            message = f"Counted once, because a later file has them too: {{rows}}.{doubt}"
            problems += about(draft.filter(is_repeat), name, message, "note" if is_sure else "warning")
            problems += [] if INPUTS[name].key else _moved(draft.filter(is_repeat), tables[name], name)
    return problems


def _moved(repeats: pl.DataFrame, kept: pl.DataFrame, name: str) -> list[Problem]:
    """A line may have been put off between two exports, or be due in parts."""
    line = [column for column in ("order_number", "line", "due_date", "period") if column in kept.columns]
    message = "Left out, because a later file has the same order line with another due date: {rows}."
    return about(repeats.join(kept, on=line, how="anti", nulls_equal=True), name, message, "warning")


def _repeats(draft: pl.DataFrame, name: str) -> pl.Series:
    """Whether a later file has each row too. Rows that repeat within one file are that file's own business."""
    rows = draft.with_columns(_age(draft))
    if INPUTS[name].key:
        line = pl.struct(pl.exclude(*SOURCE_COLUMNS, "age"))
        return rows.select(pl.col("age") < pl.col("age").max().over(line)).to_series()
    number, is_numbered = pl.col("order_number"), pl.col("order_number").is_not_null() & pl.col("line").is_not_null()
    looks = (pl.when(~is_numbered).then(column).alias(column) for column in _SAME_LINE if column in draft.columns)
    line = pl.struct(number, "line", *looks, pl.when(number.is_null()).then("quantity"))
    rows = rows.with_columns(copy=pl.when(~is_numbered).then(pl.int_range(pl.len()).over(line, "age")))
    is_older = pl.col("age") < pl.col("age").max().over(line, "copy")
    if not (has(draft, "delivered_date") and has(draft, "received")):
        return rows.select(is_older).to_series()
    # A list of receipts has a line in each month in which some of it came. Those add up to no more than was ordered,
    # where the running totals of one export after another come to more.
    day = pl.col("delivered_date")
    rows = rows.with_columns(is_older=is_older, is_last=pl.col("age") == pl.col("age").max().over(line, "copy", day))
    receipts = (pl.col("received") * pl.col("is_last")).sum().over(line, "copy")
    is_receipt = pl.col("is_last") & day.is_not_null() & (receipts <= pl.col("quantity")) & (pl.col("received") > 0)
    return rows.select(pl.col("is_older") & ~(is_receipt & is_numbered).fill_null(False)).to_series()


def _age(draft: pl.DataFrame) -> pl.Expr:
    """Files in the order of the last thing that happened in them, and else of their names."""
    days = [name for name in ("order_date", "delivered_date") if has(draft, name)]
    latest = pl.max_horizontal(days or [name for name in ("due_date",) if name in draft.columns] or [pl.lit(0)])
    files = draft.with_columns(latest=latest).group_by("source_file", maintain_order=True).agg(pl.col("latest").max())
    order = files.sort("latest", maintain_order=True)["source_file"]
    return pl.col("source_file").replace_strict(order, range(order.len())).alias("age")
