"""Last month's plan and stock, fetched from the warehouse so that re-planning can build on them."""

from pathlib import Path

from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.store.cache import TableRef
from ssoa.store.carry_over import carried_over
from ssoa.store.hashing import hash_value
from ssoa.store.history import reading
from ssoa.store.names import DATABASE
from ssoa.store.succession import Previous, previous_plan
from ssoa.tasks.stage import Outcome, content_of
from ssoa.tasks.step import Step, hash_table

_STORED = {
    "previous_orders": "history.orders",
    "previous_book": "history.order_book",
    "previous_demand": "history.demand_forecast",
    "previous_stock": "history.opening_stock",
}


def find_previous(out: Path, as_of: str | None) -> Previous | None:
    if as_of is None or not (out / DATABASE).exists():
        return None
    with reading(out) as history:
        return previous_plan(history, as_of)


def previous_step(out: Path, previous: Previous, case_name: str) -> Step:
    with reading(out) as history:
        tables = carried_over(history, previous)
        earlier_name, as_of = history.runs().filter(run_id=previous.run_id).select("case_name", "as_of").row(0)
    doubts = []
    # Next month's workbook may well have a new name, but so has another case that shares the folder.
    if earlier_name != case_name:
        doubts.append(f"This builds on the plan of {earlier_name!r}. If that is another case, give each its own --out.")
    if previous.passed_over:
        approved = f"the approved plan as of {as_of}" if as_of else "the approved plan"
        doubts.append(f"The plan as of {previous.passed_over} was never approved, so this builds on {approved}.")
    return _step(tables, "the approved plan" if previous.approval else "the plan before", doubts)


def given_previous_step(plan: TableRef) -> Step:
    return _step({"previous_orders": content_of("previous_plan", plan.load())}, "previous_plan", [])


def _step(tables: Tables, origin: str, doubts: list[str]) -> Step:
    summary = f"{tables['previous_orders']['supplier'].count():,} order lines in {origin}"
    outcome = Outcome(tables, summary, [Problem(doubt, "warning") for doubt in doubts])
    inputs = {_STORED[name]: hash_table(name, rows) for name, rows in tables.items()}
    return Step("previous_plan", inputs, {"which plan it is": hash_value([origin, doubts])}, lambda: outcome)
