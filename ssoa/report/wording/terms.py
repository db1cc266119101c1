"""Landed cost by component, and what a plan makes of rebates, packages and soft rules."""

from collections.abc import Callable

import polars as pl

from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Grid, first_rows, grid
from ssoa.wording import listed


def landed_grid(landed: pl.DataFrame, figure: str, text: Callable[[float | None], str], most: int) -> Grid:
    """A row for each supplier in these rows of `landed_costs`. What only steers comes after the total."""
    sums = landed.group_by("supplier", "component", "paid").agg(pl.sum(figure))
    cells = {(supplier, name): value for supplier, name, _, value in sums.iter_rows() if value}
    ranked = sums.sort(pl.col("component") != "purchase", "component")
    paid, steering = (ranked.filter(paid=flag)["component"].unique(maintain_order=True) for flag in (True, False))
    totals = sums.filter("paid").group_by("supplier").agg(pl.sum(figure)).filter(pl.col(figure) != 0)
    totals = totals.sort(figure, "supplier", descending=[figure == "amount", False])
    rows = [
        [
            supplier,
            *(text(cells.get((supplier, name))) for name in paid),
            text(total),
            *(text(cells.get((supplier, name))) for name in steering),
        ]
        for supplier, total in totals.head(most).iter_rows()
    ]
    unpaid = (f"{phrases.component(name)} (not paid)" for name in steering)
    headings = ["Supplier", *map(phrases.component, paid), "Landed", *unpaid]
    return grid(headings, rows, note=first_rows(len(rows), totals.height, "landed_costs"))


def by_weight(outcomes: pl.DataFrame) -> pl.DataFrame:
    return outcomes.sort(-pl.col("amount").abs(), "description")


def conditions(outcomes: pl.DataFrame) -> str:
    """What the cost rests on, and no single order shows."""
    savings = {"rebates": "rebates", "packages": "package prices", "price_breaks": "volume prices"}
    met = outcomes.filter("met", pl.col("table_name").is_in(list(savings)))
    saved = dict(met.group_by("table_name").agg(-pl.sum("amount")).iter_rows())
    parts = [
        f"{words} ({phrases.money(saved[name])})" if saved[name] >= phrases.HALF_A_CENT else words
        for name, words in savings.items()
        if name in saved
    ]
    return f"The cost counts on {listed(parts)}, which may be lost if orders are cut or moved." if parts else ""
