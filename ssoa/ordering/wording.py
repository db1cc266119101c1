"""An approval, and what awaits one, in words."""

import polars as pl

from ssoa.dictionary import Tables
from ssoa.history.past_run import Passage
from ssoa.ordering.standing import Standing
from ssoa.report.wording import phrases
from ssoa.report.wording.actions import action_lines, actions_summary
from ssoa.report.wording.grid import Grid, first_rows, grid
from ssoa.store.history import Row

_ROWS = 15


def describe_approval(tables: Tables) -> list[Passage]:
    approval = tables["approvals"].row(0, named=True)
    passages = [Passage(_approved(approval), _to_send(tables["purchase_orders"], phrases.period(approval["next_run"])))]
    if len(others := tables["approved_actions"].remove(action="place")):
        lines = [*action_lines(others, _ROWS), first_rows(_ROWS, others.height, "approved_actions")]
        passages.append(Passage(f"Besides: {actions_summary(others)}", [*filter(None, lines)]))
    return passages


def _to_send(lines: pl.DataFrame, next_run: str) -> list[str | Grid]:
    if lines.is_empty():
        return [f"No order has to go out before {next_run}."]
    orders = lines.group_by("order_number", "revision", "supplier", maintain_order=True).agg(pl.len(), pl.sum("spend"))
    total = float(lines["spend"].sum())
    rows = [
        [number + f", revision {revision}" * (revision > 1), supplier, str(count), phrases.money(spend, among=total)]
        for number, revision, supplier, count, spend in orders.head(_ROWS).iter_rows()
    ]
    return [
        f"{phrases.counted(orders.height, 'purchase order')} for {phrases.money(total)} must go out before {next_run}.",
        grid(["Order", "Supplier", "Lines", "Spend"], rows, 2, first_rows(len(rows), orders.height, "purchase_orders")),
    ]


def describe_standing(standing: Standing) -> list[str]:
    lines = [_approved(standing.approval)] if standing.approval else []
    if run := standing.waiting:
        plan = f"plan {run['plan']} of run {run['run_id']}{_as_of(run)}, at {phrases.money(run['cost'])}"
        lines.append(f"Not approved: {plan}. {standing.obstacle}" if standing.obstacle else f"Awaits approval: {plan}.")
    return lines if standing.waiting else [*lines, "Nothing awaits approval."]


def _approved(approval: Row) -> str:
    what = f"plan {approval['plan']} of" if approval["plan"] else f"the orders in {approval['orders_file']} for"
    run = f"run {approval['approved_run']}{_as_of(approval)}, at {phrases.money(approval['cost'])}"
    return f"Approved by {approval['approved_by']} on {approval['approved_at']:%Y-%m-%d}: {what} {run}."


def _as_of(row: Row) -> str:
    return f" (as of {row['as_of']})" if row["as_of"] else ""
