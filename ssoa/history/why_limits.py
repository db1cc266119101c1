"""The limits that bear on one award, each with its input line."""

import polars as pl

from ssoa.dictionary import INPUTS
from ssoa.history.past_run import PastRun, lines_of
from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Grid

_MOST_LIMITS = 15


def binding_limits(run: PastRun, supplier: str, item: str) -> list[str | Grid]:
    """Its own limits cap what it gets; its rivals' limits, the item's and the rules explain what is left to it."""
    rivals = run.input("offers").filter(item=item)["supplier"].to_list()
    limits = run["binding_limits"].filter(
        pl.col("item").is_null() | (pl.col("item") == item),
        pl.col("supplier").is_null() | pl.col("supplier").is_in(rivals),
    )
    same_cell = ("table_name", "column_name", "supplier", "item", "offer_period", "rule", "site")
    groups = limits.sort(pl.col("supplier").ne_missing(supplier), *same_cell).partition_by(
        same_cell, maintain_order=True
    )
    lines: list[str | Grid] = [_limit(run, group) for group in groups[:_MOST_LIMITS]]
    if len(groups) > _MOST_LIMITS:
        lines.append(f"{len(groups) - _MOST_LIMITS:,} more are in the table binding_limits.")
    return lines


def _limit(run: PastRun, alike: pl.DataFrame) -> str:
    limit = alike.row(0, named=True)
    place = f"setting {limit['column_name']}"
    if table := limit["table_name"]:
        key = INPUTS[table].key or ("supplier", "item", "period")
        cells = limit | {"period": limit["offer_period"]} if table == "offers" else limit
        rows = run.input(table).filter(pl.col(name).eq_missing(cells[name]) for name in key if name in cells)
        place = lines_of(rows) or table
    again = f" Likewise {phrases.counted(alike.height - 1, 'more time')}." if alike.height > 1 else ""
    return f"{place}: {limit['description'].rstrip('.')}.{again}"
