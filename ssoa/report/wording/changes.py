"""What moved since the previous month's plan."""

from dataclasses import dataclass

import polars as pl

from ssoa import periods
from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Grid, first_rows
from ssoa.report.wording.orders import horizon
from ssoa.report.wording.phrases import counted, number
from ssoa.store.run import Run


@dataclass(frozen=True)
class Changes:
    summary: str
    largest: Grid


def changes_of(run: Run, most: int) -> Changes | None:
    """Nothing where there was no earlier plan to compare with."""
    previous = run["previous_orders"]["period"].unique().to_list()
    if run["plans"].is_empty() or not previous:
        return None
    moved = run["plan_changes"].with_columns(change=pl.col("quantity") - pl.col("previous"))
    largest = moved.sort(-pl.col("change").abs(), "supplier", "item", "period").head(most)
    rows = [
        [supplier, item, phrases.period(period), number(before), number(now), number(change, signed=True)]
        for supplier, item, period, before, now, change in largest.iter_rows()
    ]
    note = first_rows(len(rows), moved.height, "plan_changes", "largest")
    return Changes(
        _summary(moved, periods.in_order(set(previous) & set(horizon(run)))),
        Grid(["Supplier", "Item", "Period", "Before", "Now", "Change"], rows, 3, note),
    )


def _summary(moved: pl.DataFrame, shared: list[str]) -> str:
    if not shared:
        return "The last plan covered other periods, so there is nothing to compare."
    if moved.is_empty():
        return f"Since the last plan, no order for {phrases.span(shared)} has changed."
    change = pl.col("change")
    added, removed = moved.select(added=change.clip(lower_bound=0).sum(), removed=(-change).clip(0).sum()).row(0)
    net = moved.group_by("supplier").agg(change.sum().round(6)).sort("change", "supplier").rows()
    movers = [
        f"{supplier} {verb} most ({number(units, signed=True)})"
        for (supplier, units), verb, sign in ((net[-1], "gains", 1), (net[0], "loses", -1))
        if units * sign > 0
    ]
    return (
        f"Since the last plan, {counted(moved.height, 'order line')} for {phrases.span(shared)} changed: "
        f"{counted(added, 'unit')} added and {number(removed)} taken off."
        + (f" {'; '.join(movers)}." if movers else "")
    )
