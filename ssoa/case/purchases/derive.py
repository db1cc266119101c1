"""The tables that a case does not give, made from its purchases."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass

import polars as pl

from ssoa.case.purchases.demand import derive_demand_history
from ssoa.case.purchases.lines import Grid, Ledger, known_lines
from ssoa.case.purchases.notes import tally
from ssoa.case.purchases.offers import derive_offers
from ssoa.case.purchases.service import derive_service_history
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.periods import first_day, kind_of

_MONTHS_AWAITED = 12


@dataclass(frozen=True)
class Derived:
    tables: Tables
    problems: Sequence[Problem]


def derive_tables(
    purchases: pl.DataFrame,
    wanted: Collection[str],
    grid: Grid,
    as_of: str | None,
    history_periods: int,
    stale_after: int | None = None,
) -> Derived:
    """The `wanted` tables, from what was known before `as_of`."""
    ledger, problems = known_lines(purchases, grid, as_of, history_periods, stale_after)
    tables = {}
    for name in wanted:
        tables[name], notes = _DERIVATIONS[name](ledger)
        problems += notes
    return Derived(tables, problems)


def _derive_open_orders(ledger: Ledger) -> tuple[pl.DataFrame, list[Problem]]:
    """An overdue line keeps the period in which it was due, so that the ledger can tell it from one that is on time."""
    given_up = pl.col("overdue") & (pl.col("due_date") < ledger.months_ago(_MONTHS_AWAITED))
    coming = ledger.lines.filter((pl.col("due") >= ledger.now) | (pl.col("overdue") & ~given_up))
    whole = pl.when(pl.col("delivered").is_null()).then("quantity").otherwise(0)
    coming = coming.with_columns(quantity=pl.coalesce("outstanding", pl.col("quantity") - pl.col("received"), whole))
    coming = coming.with_columns(due=_period_served(coming, ledger.grid))
    early, key = pl.col("quantity") <= 0, ["supplier", "item", "site", "due", "order_number", "line", "price"]
    orders = coming.filter(~early).group_by(key).agg(pl.col("quantity").sum().round(9))
    notes = tally(coming, early, "Lines not yet due that have already arrived, and so are not open")
    notes += tally(ledger.lines, given_up, "Lines overdue by more than a year, which are no longer awaited", "warning")
    return ledger.with_period(orders.sort(key)), notes


def _period_served(lines: pl.DataFrame, grid: Grid) -> pl.Expr:
    """Demand on a date cannot use what comes after that date. A month takes whatever comes within it."""
    dates = {due: first_day(period) for due in lines["due"].unique() if kind_of(period := grid.period(due)) == "date"}
    needed_on = pl.col("due").replace_strict(dates, default=None, return_dtype=pl.Date)
    return pl.col("due") + (pl.col("due_date") > needed_on).fill_null(False).cast(pl.Int64)


_DERIVATIONS: dict[str, Callable[[Ledger], tuple[pl.DataFrame, list[Problem]]]] = {
    "demand_history": derive_demand_history,
    "offers": derive_offers,
    "service_history": derive_service_history,
    "open_orders": _derive_open_orders,
}
