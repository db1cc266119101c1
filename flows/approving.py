"""Approving a case's plan, or the buyer's own orders in its place."""

import getpass
from dataclasses import replace
from pathlib import Path

from ssoa.case.orders import read_orders
from ssoa.errors import InputError, Problem, stop_at_errors
from ssoa.flows.request import Request
from ssoa.history.past_run import PastRun
from ssoa.ordering.approval import Approval, Choice, approve_plan
from ssoa.ordering.own_orders import OwnOrders
from ssoa.periods import position
from ssoa.store.documents import edited_workbook
from ssoa.store.history import reading


def approve(
    request: Request,
    run: int | None = None,
    *,
    plan: int | None = None,
    orders: Path | None = None,
    by: str | None = None,
    note: str | None = None,
    next_run: str | None = None,
) -> Approval:
    """By default the current run, with its recommended plan, or with its workbook if someone has edited that."""
    if plan is not None and orders is not None:
        raise InputError("Approve either one of the run's plans or a file of orders, not both.")
    try:
        position(next_run or "0")
    except ValueError as error:
        raise InputError(f"The next run cannot be placed in time: {error}.") from error
    out = request.out_folder
    with reading(out) as history:
        current, edited = PastRun.latest(history).facts["run_id"], edited_workbook(out)
    run, warnings = current if run is None else run, []
    if edited and orders is None:
        if run == current and plan is None:
            orders = edited
        else:
            warnings.append(Problem(f"{edited} has been edited, and those edits are not in this approval.", "warning"))
    own = None
    if orders is not None:
        lines, problems = read_orders(orders, request.open(), priced=True)
        stop_at_errors(problems, "The orders cannot be read.")
        own, warnings = OwnOrders(orders.name, lines), [each for each in problems if each.severity == "warning"]
    approval = approve_plan(out, Choice(run, (by or "").strip() or _login(), note, plan, own, next_run))
    if own and approval["approvals"]["plan"].item():
        message = (
            f"The column Quantity in {own.file} is as in the plan, so the plan was approved. No other column counts."
        )
        warnings.append(Problem(message, "warning"))
    return replace(approval, warnings=(*warnings, *approval.warnings))


def _login() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError) as error:
        raise InputError("Say who approves, with --by.") from error
