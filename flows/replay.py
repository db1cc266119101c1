"""Replaying the monthly re-planning over past months, each plan made from what was known at the time."""

from dataclasses import replace

import polars as pl

from ssoa import periods
from ssoa.dictionary import Tables
from ssoa.errors import InputError
from ssoa.flows.pipeline import Direct, Pipeline, Runner, naming_lines
from ssoa.flows.request import Request
from ssoa.history.replay import Replay
from ssoa.store.cache import Cache
from ssoa.store.carry_over import as_previous_orders
from ssoa.store.names import CACHE
from ssoa.store.schema import BACKTEST
from ssoa.tasks import actions, ledger
from ssoa.tasks.publish import publish_tables
from ssoa.tasks.record import Record
from ssoa.tasks.stage import Outcome, content_of
from ssoa.tasks.stages import stages_for
from ssoa.tasks.step import Step, Workspace, hash_table, load_tables
from ssoa.tasks.validate import refuse_errors


def replay_months(request: Request, first: str, last: str, runner: Runner | None = None) -> tuple[pl.DataFrame, Tables]:
    """Publishes the table `backtest`, and gives it with all other tables. The plans on the way are not published."""
    runner = runner or Direct()
    months = _months(first, last)
    opening = _pipeline(request, first, runner)
    with naming_lines(opening.record):
        opening.read_and_validate()
        refuse_errors(opening.record.problems())
    inputs = load_tables(opening.record.results)
    _require_months(inputs)
    _require_history(inputs["purchases"], months)
    replay = Replay(inputs, months, opening.workspace.case.settings.allocation)
    previous: Tables = {}
    for month in months:
        tables = _plan(_pipeline(request, month, runner), {**replay.situation(), **previous})
        replay.play(month, tables)
        orders = tables["site_orders" if tables["site_orders"].height else "orders"]
        previous = {"previous_orders": as_previous_orders(orders, tables["demand_forecast"])}
    outcome = replay.tables()
    if outcome["backtest"].is_empty():
        raise InputError(f"Nothing was demanded, bought or planned from {first} to {last}. Choose other months.")
    name = f"{request.what_if} {BACKTEST}" if request.what_if else BACKTEST
    publish_tables(replace(opening.record, what_if=name), outcome, request.out_folder)
    return outcome["backtest"], {**inputs, **outcome}


def _plan(pipeline: Pipeline, situation: Tables) -> Tables:
    situation = {name: content_of(name, rows) for name, rows in situation.items()}
    hashes = {name: hash_table(name, rows) for name, rows in situation.items()}
    summary = f"{pipeline.workspace.case.settings.as_of}: {situation['open_orders'].height:,} open order lines"
    with naming_lines(pipeline.record):
        pipeline.compute(until=ledger.STAGE)
        pipeline.run_step("replay", lambda: Step("replay", hashes, {}, lambda: Outcome(situation, summary)), [])
        stages = stages_for(pipeline.record.inputs, pipeline.workspace.case.settings)
        for stage in stages[stages.index(ledger.STAGE) : stages.index(actions.STAGE) + 1]:
            pipeline.run_stage(stage)
    return load_tables(pipeline.record.results)


def _pipeline(request: Request, month: str, runner: Runner) -> Pipeline:
    # A plan's number means another plan in another month.
    changed = {"as_of": month, "allocation.adopt": None}
    case = replace(request, overrides={**request.overrides, **changed}).open()
    workspace = Workspace(case, Cache(request.out_folder / CACHE), request.force, is_the_plan=False)
    return Pipeline(workspace, None, Record(case.name, request.what_if, case), runner)


def _months(first: str, last: str) -> list[str]:
    for option, month in (("--from", first), ("--to", last)):
        try:
            is_month = periods.kind_of(month) == "month"
        except ValueError:
            is_month = False
        if not is_month:
            raise InputError(f"{option} takes a month such as 2026-05, not {month!r}.")
    if first > last:
        raise InputError(f"--from {first} is after --to {last}.")
    months = [first]
    while months[-1] < last:
        months.append(periods.shifted(months[-1], 1))
    return months


def _require_months(inputs: Tables) -> None:
    for name in ("demand", "demand_history"):
        for period in inputs[name]["period"].head(1):
            if periods.kind_of(period) != "month":
                raise InputError(f"A backtest needs months as periods (2026-05), and {name} has {period}.")


def _require_history(purchases: pl.DataFrame, months: list[str]) -> None:
    if purchases.is_empty():
        raise InputError("A backtest compares plans with what was really bought, so the case needs `purchases`.")
    due = purchases["due_date"].sort().dt.strftime("%Y-%m")
    if months[0] <= due[0] or months[-1] > due[-1]:
        raise InputError(
            f"The purchases run from {due[0]} to {due[-1]}. Give --from after their first month, "
            "so that there is history to plan from, and --to no later than their last."
        )
