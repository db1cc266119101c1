"""Approve: who approves which plan, and the purchase orders and actions that follow."""

from urllib.parse import quote

import polars as pl
from fastapi import APIRouter, Depends
from fastapi.responses import Response

from ssoa.case.rates import own_currency
from ssoa.errors import InputError
from ssoa.ordering.standing import obstacle
from ssoa.ordering.wording import describe_approval
from ssoa.report.page.blocks import Table
from ssoa.report.page.sections.plans import spend_by_plan, suppliers_table
from ssoa.report.wording import alternatives
from ssoa.report.wording.actions import actions_grid, actions_summary
from ssoa.report.wording.decision import decision_of, run_title
from ssoa.service import approvals
from ssoa.service.orders import plan_of
from ssoa.service.planning import plan_from, state_of
from ssoa.service.results import required
from ssoa.web.screens.plan import cautions_of
from ssoa.web.visit import Notice, Visiting, as_sections, link, needs_files

router = APIRouter(prefix="/approve", dependencies=[Depends(needs_files)])

_MOST_ACTIONS = 200
_WARNINGS = 3


@router.get("")
def show(visit: Visiting) -> Response:
    with visit.results() as results:
        past = results and results.current()
        if not (results and past and (decision := decision_of(run := results.in_full(past)))):
            return visit.page("nothing.html", screen="approve")
        is_asked_for = visit.whole("run") in (None, run.run_id)
        plan = plan_of(past, visit.whole("plan") if is_asked_for else None)
        given = results.history.approvals().filter(approved_run=run.run_id)["approval"]
        if len(given) and not visit.text("plan"):
            return visit.go(link("/approve/done", approval=given[-1]))
        spend = spend_by_plan(run["plan_orders"].filter(plan=plan["plan"])) | spend_by_plan(
            run["orders"].with_columns(plan=0)
        )
        return visit.page(
            "approve.html",
            notice=None if is_asked_for else Notice("A newer plan was made since you chose one. This is the new one."),
            state=state_of(visit.bench, results, visit.runner),
            run_id=run.run_id,
            title=run_title(run),
            decision=decision,
            plan=plan,
            cautions=cautions_of(run, decision, _WARNINGS),
            currency=own_currency(run["input_exchange_rates"]),
            name=alternatives.plan_name(plan["plan"], alternatives.landmarks(run, decision)),
            suppliers=suppliers_table(spend[plan["plan"]], spend[0], plan["recommended"]),
            obstacle=obstacle(past),
            replaces=len(given) > 0,
            after=approvals.last_approval(results),
        )


@router.post("")
def approve(visit: Visiting) -> Response:
    run, plan, after = (visit.whole(name) or 0 for name in ("run", "plan", "after"))
    approval = approvals.approve_shown(visit.bench, run, plan, after, visit.text("by"), visit.text("note"))
    number = approval["approvals"]["approval"].item()
    return visit.go(link("/approve/done", approval=number), Notice("The plan is approved.", approval.warnings))


@router.get("/done")
def done(visit: Visiting) -> Response:
    with visit.results() as found:
        results, current = required(found)
        tables = approvals.approval_tables(results, visit.whole("approval") or 0)
        approval = tables["approvals"].row(0, named=True)
        later = results.history.approvals().filter(first_period=approval["first_period"])["approval"][-1]
    actions = tables["approved_actions"]
    return visit.page(
        "approved.html",
        approval=approval,
        summary=as_sections(describe_approval(tables))[0],
        orders=tables["purchase_orders"]
        .group_by("order_number", "revision", "supplier", maintain_order=True)
        .agg(pl.len(), pl.sum("spend"))
        .rows(named=True),
        actions=Table("", actions_grid(actions, _MOST_ACTIONS)),
        to_do=actions_summary(actions),
        replaced_by=later if later != approval["approval"] else None,
        is_current=approval["approved_run"] == current.facts["run_id"],
    )


@router.get("/papers")
def papers(visit: Visiting) -> Response:
    """All of an approval's in one archive, or the page of one order."""
    number, order = visit.whole("approval") or 0, visit.text("order")
    with visit.results() as results:
        files = approvals.papers_of(required(results)[0], number)
    if not order:
        return _download(f"purchase-orders-{number}.zip", approvals.zipped(files), "application/zip")
    for name in (name for name in files if name.startswith(f"{order}_")):
        return _download(name, files[name], "text/html")
    raise InputError(f"Approval {number} has no order {order!r}.")


def _download(name: str, content: bytes, kind: str) -> Response:
    return Response(
        content, media_type=kind, headers={"Content-Disposition": f"attachment; filename*=utf-8''{quote(name)}"}
    )


@router.post("/next")
def next_period(visit: Visiting) -> Response:
    return visit.changed(plan_from(visit.text("period")), "/start")
