"""Which run may be approved, and what awaits approval."""

from dataclasses import dataclass
from pathlib import Path

import polars as pl

from ssoa.history.past_run import PastRun
from ssoa.periods import in_order, is_before
from ssoa.store.history import Row, reading
from ssoa.store.names import DATABASE
from ssoa.store.succession import Previous, previous_plan


@dataclass(frozen=True)
class Standing:
    approval: Row | None = None
    """The latest row of `approvals`."""
    waiting: Row | None = None
    """The current run's row of `runs`, with the `plan` that it recommends and its `cost`, if it is not approved."""
    obstacle: str | None = None
    """Why that run cannot be approved as it stands."""


def standing_of(out: Path) -> Standing:
    if not (out / DATABASE).exists():
        return Standing()
    with reading(out) as history:
        approvals, current = history.approvals(), history.current()
        approval = approvals.row(-1, named=True) if approvals.height else None
        if current is None or (approval and approval["approved_run"] == current["run_id"]):
            return Standing(approval)
        run = PastRun(history, current)
        for plan in run["plans"].filter("recommended").select("plan", "cost", "breaks_rules").iter_rows(named=True):
            broken = (
                "It breaks limits. Mend its orders, or run the case with more time." if plan["breaks_rules"] else None
            )
            return Standing(approval, {**current, **plan}, obstacle(run) or broken)
        return Standing(approval)


def obstacle(run: PastRun) -> str | None:
    """Why none of a run's plans can be approved, if that is so."""
    if run.facts["what_if"] is not None:
        return "It is a what-if or a backtest. Make its changes in the case, and run that."
    if run["plans"].is_empty():
        return "It made no plan of orders."
    first, approvals = in_order(run["demand_forecast"]["period"].unique())[0], run.history.approvals()
    if later := [period for period in approvals["first_period"] if is_before(first, period)]:
        return f"It plans from {first}, and a plan from {later[-1]} has been approved since."
    before = approvals.filter(
        pl.Series([is_before(period, first) for period in approvals["first_period"]], dtype=pl.Boolean)
    )
    if run.facts["as_of"] is None:
        if before.height:
            return f"It has no --as-of, so it does not build on the approved plan. Run the case with --as-of {first}."
        return None
    now = previous_plan(run.history, run.facts["as_of"])
    if now and now.approval and now != Previous.of(run.facts):
        return f"It does not know the orders of approval {now.approval}, which came after it. Run the case again."
    return None
