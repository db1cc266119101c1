"""Which plan a month builds on, and which run replaces the current plan."""

from dataclasses import dataclass, field

import polars as pl

from ssoa.errors import Problem
from ssoa.periods import is_before, position
from ssoa.store.history import History, Row


@dataclass(frozen=True)
class Previous:
    run_id: int
    approval: int | None = None
    passed_over: str | None = field(default=None, compare=False)
    """The `as_of` of a later plan that was never approved."""

    @classmethod
    def of(cls, run: Row) -> "Previous | None":
        """What a run built on."""
        return cls(run["previous_run"], run["previous_approval"]) if run["previous_run"] else None


def previous_plan(history: History, as_of: str) -> Previous | None:
    """The latest approved plan before `as_of`, or else the latest plan. Repeating a month disturbs no later one."""
    latest = _nearest(history.with_order_plans(), as_of)
    approved = _nearest(history.approvals().with_columns(pl.col("as_of").fill_null(pl.col("first_period"))), as_of)
    if approved is None:
        return Previous(latest["run_id"]) if latest else None
    if latest is None or not is_before(approved["as_of"], latest["as_of"]):
        return Previous(approved["approved_run"], approved["approval"])
    horizon = history.table("demand_forecast", approved["approved_run"])["period"].unique()
    # An approved plan that has run out says nothing about the months since.
    if is_before(max(horizon, key=position), latest["as_of"]):
        return Previous(latest["run_id"])
    return Previous(approved["approved_run"], approved["approval"], latest["as_of"])


def reason_to_set_aside(history: History, as_of: str | None, has_plan: bool) -> Problem | None:
    """Why a run leaves the current month's plan in `main`, if it does."""
    current = history.current()
    if not (as_of and current and current["as_of"]) or history.table("plans", current["run_id"]).is_empty():
        return None
    if has_plan and not is_before(as_of, current["as_of"]):
        return None
    cause = "is for an earlier period" if has_plan else "made no plan of orders"
    message = f"This run {cause}, so run {current['run_id']} (as of {current['as_of']}) stays the current plan."
    return Problem(f"{message} This one's tables are in the schema `history`.", "warning")


def _nearest(rows: pl.DataFrame, as_of: str) -> Row | None:
    """The last row of the nearest period before `as_of`."""
    earlier = [row for row in rows.drop_nulls("as_of").iter_rows(named=True) if is_before(row["as_of"], as_of)]
    return max(reversed(earlier), key=lambda row: position(row["as_of"]), default=None)
