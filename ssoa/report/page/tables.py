"""Kinds of table that several sections use."""

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import Any

import polars as pl

from ssoa.report.page.blocks import Lines, Table
from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Grid, Row, first_rows
from ssoa.report.wording.orders import in_time_order
from ssoa.report.wording.phrases import DETAILS

MOST_ROWS = 40
MOST_COLUMNS = 24

_LINE_HEADINGS = {"committed": "Already committed", **DETAILS}


def cross_table(
    title: str,
    intro: str,
    rows: Sequence[str],
    columns: Mapping[Any, str],
    values: Mapping[tuple[str, Any], float],
    *,
    text: Callable[[float], str],
    source: str,
    scale: tuple[float, float] | None = None,
) -> Table:
    """Names down and `columns` across, each cell shaded by its value's place on `scale`: from 0 to the largest."""
    down, across = rows[:MOST_ROWS], list(columns)[:MOST_COLUMNS]
    cells = [[values.get((row, column)) for column in across] for row in down]
    low, high = scale or (0, max(values.values(), default=0))
    cuts = [(len(down), len(rows), "rows"), (len(across), len(columns), "columns")]
    cut = " and ".join(f"{shown:,} of {total:,} {what}" for shown, total, what in cuts if shown < total)
    grid = Grid(
        ["", *(columns[column] for column in across)],
        [
            [name, *("" if cell is None else text(cell) for cell in line)]
            for name, line in zip(down, cells, strict=True)
        ],
        note=cut and f"The first {cut} are shown. Table {source} in ssoa.duckdb has them all.",
    )
    shades = [
        [None if cell is None else min(max((cell - low) / ((high - low) or 1), 0), 1) for cell in line]
        for line in cells
    ]
    return Table(title, grid, intro, shades=shades)


def values_of(frame: pl.DataFrame, down: str, across: str, value: str) -> dict[tuple[str, Any], float]:
    return {row[:2]: row[2] for row in frame.select(down, across, value).drop_nulls().iter_rows()}


def ranked(frame: pl.DataFrame, name: str, by: pl.Expr) -> list[str]:
    """The distinct names, from the largest `by` down."""
    return frame.group_by(name).agg(by=by).sort("by", name, descending=[True, False], nulls_last=True)[name].to_list()


def split_by(table: pl.DataFrame, column: str) -> Mapping[Any, pl.DataFrame]:
    """The rows with each value of a column; no rows for a value that it does not have."""
    parts = table.partition_by(column, as_dict=True)
    return defaultdict(table.clear, {value: rows for (value,), rows in parts.items()})


def evenly_spaced(rows: Sequence[Row], most: int, keep: Callable[[Row], bool]) -> list[Row]:
    """About `most` of the rows, and all that must be kept."""
    step = math.ceil(len(rows) / most)
    return [row for at, row in enumerate(rows) if at % step == 0 or keep(row)]


def costs_table(costs: pl.DataFrame) -> Table:
    parts = sorted(costs.select("component", "cost").iter_rows(), key=lambda part: -part[1])
    total = sum(cost for _, cost in parts)
    rows = [[phrases.component(name), phrases.money(cost, among=total)] for name, cost in parts if round(cost, 2)]
    return Table(
        "What the cost is made of", Grid(["", "Cost"], [*rows, ["Total", phrases.money(total)]]), marked=len(rows)
    )


def order_lines(orders: pl.DataFrame, most: int, source: str) -> Lines:
    """The `most` largest lines, in the order of their periods."""
    kept = orders if orders.height <= most else orders.sort("spend", descending=True, maintain_order=True).head(most)
    kept = in_time_order(kept, "supplier", "item")
    words: list[str] = [name for name in ("supplier", "item", "site", "period") if name in kept.columns]
    whole = 0 if _is_whole(kept["quantity"]) else 2
    numbers = {"quantity": whole, "unit_price": _decimals(kept["unit_price"]), "spend": 2}
    if "order_by" in kept.columns and kept["order_by"].count():
        words.append("order_by")
    if "committed" in kept.columns and kept["committed"].sum():
        numbers["committed"] = whole
    for name in (name for name in DETAILS if name in kept.columns and name != "currency" and kept[name].count()):
        if kept[name].dtype.is_numeric():
            numbers[name] = 0 if name == "quoted_quantity" and _is_whole(kept[name]) else _decimals(kept[name])
        else:
            words.append(name)
    texts = [kept[name].cast(pl.String).fill_null("") for name in words]
    vocabulary = pl.concat(texts).unique(maintain_order=True)
    places = [column.cast(pl.Enum(vocabulary)).to_physical() for column in texts]
    return Lines(
        [_LINE_HEADINGS.get(name, name.replace("_", " ").capitalize()) for name in (*words, *numbers)],
        [*[None] * len(words), *numbers.values()],
        vocabulary.to_list(),
        pl.DataFrame([*places, *(kept[name].round(digits) for name, digits in numbers.items())]).rows(),
        first_rows(kept.height, orders.height, source, "largest"),
    )


def _is_whole(figures: pl.Series) -> bool:
    return (figures == figures.round()).all()


def _decimals(figures: pl.Series) -> int:
    """Cents, or more where they would hide a small figure."""
    return 4 if (figures < 0.1).any() else 2
