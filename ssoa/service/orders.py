"""The orders of any plan of a run: filtered, sorted, and set beside those of the recommended plan."""

from dataclasses import dataclass

import polars as pl

from ssoa import periods
from ssoa.errors import InputError
from ssoa.history.past_run import PastRun
from ssoa.store.history import Row

LINE = ("supplier", "item", "period")
SORTED_BY = (*LINE, "quantity", "unit_price", "spend", "change")


@dataclass(frozen=True)
class Wanted:
    """Which orders, and in what order."""

    search: str = ""
    supplier: str = ""
    period: str = ""
    differing: bool = False
    sort: str = "spend"
    descending: bool = True


def plan_of(run: PastRun, number: int | None) -> Row:
    """Without a number, the recommended one."""
    found = run["plans"].filter("recommended") if number is None else run["plans"].filter(plan=number)
    if found.is_empty():
        raise InputError(f"Run {run.facts['run_id']} has no such plan.")
    return found.row(0, named=True)


def orders_of(run: PastRun, plan: Row) -> pl.DataFrame:
    """With the `change` in each line's quantity. A line that only the recommended plan has is there with none."""
    columns = (*LINE, "quantity", "unit_price", "spend")
    if plan["recommended"]:
        return run["orders"].select(*columns, change=pl.lit(0.0))
    own = run["plan_orders"].filter(plan=plan["plan"]).select(columns)
    both = own.join(run["orders"].select(*LINE, usual="quantity"), on=LINE, how="full", coalesce=True)
    both = both.with_columns(pl.col("quantity", "spend", "usual").fill_null(0))
    return both.select(*columns, change=(pl.col("quantity") - pl.col("usual")).round(6))


def awards_of(orders: pl.DataFrame) -> pl.DataFrame:
    """Each supplier's part of `orders_of` a plan, the largest first."""
    totals = orders.group_by("supplier").agg(pl.sum("quantity", "spend", "change"))
    return totals.with_columns(pl.col("change").round(6)).sort("quantity", "supplier", descending=[True, False])


def chosen(orders: pl.DataFrame, wanted: Wanted) -> pl.DataFrame:
    text = pl.concat_str(LINE, separator=" ").str.to_lowercase()
    tests = [text.str.contains(word, literal=True) for word in wanted.search.lower().split()]
    tests += [pl.col(name) == cell for name, cell in (("supplier", wanted.supplier), ("period", wanted.period)) if cell]
    tests += [pl.col("change") != 0] if wanted.differing else []
    keys = {name: pl.col(name) for name in SORTED_BY}
    keys["period"] = pl.col("period").cast(pl.Enum(periods.in_order(orders["period"].unique())))
    order = [keys.get(wanted.sort, keys["spend"]), *(keys[name] for name in LINE)]
    return orders.filter(pl.lit(True), *tests).sort(
        order, descending=[wanted.descending, *[False] * 3], nulls_last=True
    )
