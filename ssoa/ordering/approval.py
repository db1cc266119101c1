"""Approving one plan of one run."""

import math
from collections.abc import Iterator
from dataclasses import dataclass, field
from datetime import UTC, datetime
from pathlib import Path

import polars as pl

from ssoa.allocation.review import audit_orders
from ssoa.dictionary import RESULTS, Tables
from ssoa.dictionary.ordering import ACTIONS, APPROVALS, APPROVED_ORDERS
from ssoa.errors import InputError, Problem, SsoaError
from ssoa.history.past_run import PastRun
from ssoa.ordering.actions import actions_for
from ssoa.ordering.checked_plan import CheckedPlan
from ssoa.ordering.documents import file_names, write_documents
from ssoa.ordering.own_orders import OwnOrders
from ssoa.ordering.purchase_orders import purchase_orders, with_freight, withdrawn, without_own_orders
from ssoa.ordering.standing import obstacle
from ssoa.periods import is_before
from ssoa.settings import Settings
from ssoa.store.files import scratch_in
from ssoa.store.history import reading
from ssoa.store.names import APPROVED, distinct_name
from ssoa.store.warehouse import locked, publishing
from ssoa.wording import listed

_DESCRIBING = ("items", "descriptions", "exchange_rates")


@dataclass(frozen=True)
class Choice:
    """What is approved, by whom and why. Without a `plan` or `own` orders, it is the run's recommended plan."""

    run_id: int
    by: str
    note: str | None = None
    plan: int | None = None
    own: OwnOrders | None = None
    next_run: str | None = None


@dataclass(frozen=True)
class Approval:
    """A recorded approval. `approval["purchase_orders"]` is short for `approval.tables["purchase_orders"]`."""

    tables: Tables = field(repr=False)
    """Its rows of `approvals`, `approved_orders`, `purchase_orders` and `approved_actions`."""
    files: tuple[Path, ...]
    """The purchase orders, the list for import, and the actions."""
    warnings: tuple[Problem, ...] = ()

    def __getitem__(self, table: str) -> pl.DataFrame:
        return self.tables[table]


def approve_plan(out: Path, choice: Choice) -> Approval:
    """Checks the plan against the run's own inputs, whatever the case's files hold by now, and records it."""
    with locked(out), scratch_in(out) as scratch:
        with reading(out) as history:
            run = PastRun.numbered(history, choice.run_id)
            if reason := obstacle(run):
                raise InputError(f"Run {choice.run_id} cannot be approved. {reason}")
            plan, number = _checked(run, choice)
            month = history.approvals().filter(first_period=plan.evaluator.periods[0])["approval"]
            earlier = history.of_approvals("purchase_orders", month)
            tables = _tables(run, plan, number, choice, earlier, max(month, default=0))
        drafts = write_documents(tables, run.facts["case_name"], scratch)
        with publishing(out) as draft:
            draft.add_tables(choice.run_id, tables)
        files = _move_in(drafts, out / APPROVED / distinct_name(plan.evaluator.periods[0]), file_names(earlier))
    return Approval(tables, files, tuple(_on_estimates(plan, tables["purchase_orders"])))


def _checked(run: PastRun, choice: Choice) -> tuple[CheckedPlan, int | None]:
    """Also gives the plan's number, unless the buyer's orders differ from it."""
    plans, run_id = run["plans"], choice.run_id
    number = plans.filter("recommended")["plan"].item() if choice.plan is None else choice.plan
    if number not in plans["plan"]:
        raise InputError(f"Run {run_id} has no plan {number}. Its plans are numbered 1 to {plans.height}.")
    tables, settings = run.planned_from(), Settings.model_validate(run.settings)
    orders = run["plan_site_orders" if run["plan_site_orders"].height else "plan_orders"].filter(plan=number)
    own = choice.own if choice.own and choice.own.differ_from(orders) else None
    if own:
        audit_orders(tables, settings, own.lines)  # refuses lines that name no site where one is needed
    plan = CheckedPlan.of(tables, settings, own.lines if own else orders)
    if choice.own and (prices := choice.own.other_prices(orders, plan.orders)):
        raise InputError(f"{choice.own.file} has prices that the case does not. Nothing was approved.", prices)
    if breaches := plan.audit.breaches:
        which = f"The orders in {own.file} break" if own else f"Plan {number} of run {run_id} breaks"
        advice = "Change the orders, or change those limits and run the case again."
        raise InputError(
            f"{which} limits, so nothing was approved. {advice}", map(own.located, breaches) if own else breaches
        )
    cost, shown = plan.audit.figures["cost"], plans.filter(plan=number)["cost"].item()
    if not own and not math.isclose(cost, shown, rel_tol=1e-6, abs_tol=0.005):
        raise InputError(f"Plan {number} was shown at {shown:,.2f}, but comes to {cost:,.2f}. Run the case again.")
    return plan, None if own else number


def _tables(
    run: PastRun, plan: CheckedPlan, number: int | None, choice: Choice, earlier: pl.DataFrame, last: int
) -> Tables:
    history = run.history
    first, next_run = plan.evaluator.periods[0], choice.next_run or plan.next_run
    if not is_before(first, next_run):
        raise InputError(f"The next run must come after the plan's first period, {first}, and {next_run} does not.")
    replaced = earlier.filter(approval=last)
    plan = without_own_orders(plan, history.of_approvals("approved_orders", [last]), replaced)
    lines, series = plan.to_place(next_run), f"{plan.settings.replan.order_prefix}-{first}"
    described = {**plan.tables, **{name: run.input(name) for name in _DESCRIBING}}
    orders = with_freight(purchase_orders(lines, described, series, earlier, last), plan, described)
    actions = pl.concat([actions_for(plan, orders, run["order_book"]), ACTIONS.frame(withdrawn(orders, replaced))])
    record = {
        "as_of": run.facts["as_of"],
        "first_period": first,
        "approved_run": choice.run_id,
        "plan": number,
        "orders_file": choice.own.file if choice.own and number is None else None,
        "cost": plan.audit.figures["cost"],
        "next_run": next_run,
        "approved_by": choice.by,
        "approved_at": datetime.now(UTC).replace(tzinfo=None),
        "note": choice.note,
    }
    tables = {
        "approvals": APPROVALS.frame([record]),
        "approved_orders": plan.orders.select(APPROVED_ORDERS.schema.names()[1:]),
        "purchase_orders": orders,
        "approved_actions": actions,
    }
    approval = max(history.approvals()["approval"], default=0) + 1
    return {name: RESULTS[name].frame(rows.with_columns(approval=approval)) for name, rows in tables.items()}


def _on_estimates(plan: CheckedPlan, lines: pl.DataFrame) -> Iterator[Problem]:
    unquoted = lines.join(plan.orders.filter("needs_quote"), on=["supplier", "item"], how="semi")
    if numbers := sorted(set(unquoted["order_number"])):
        yield Problem(f"Get a quote before sending {listed(numbers, 12)}: some prices there are estimates.", "warning")


def _move_in(drafts: list[Path], folder: Path, outdated: set[str]) -> tuple[Path, ...]:
    try:
        folder.mkdir(parents=True, exist_ok=True)
        for name in outdated:
            (folder / name).unlink(missing_ok=True)
        return tuple(draft.replace(folder / draft.name) for draft in drafts)
    except OSError as error:
        raise SsoaError(
            f"The approval is recorded, but its files in {folder} could not be written: {error.strerror or error}. "
            "Close them, check the folder's permissions, and approve again. The order numbers will be the same."
        ) from error
