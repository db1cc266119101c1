"""Last month's plan, fetched from the warehouse so that re-planning can keep to it."""

from pathlib import Path

from ssoa.errors import Problem
from ssoa.store.hashing import hash_value
from ssoa.store.history import reading
from ssoa.store.warehouse import DATABASE
from ssoa.tasks.stage import Outcome
from ssoa.tasks.step import Step, hash_table


def find_previous_run(out: Path, as_of: str | None) -> int | None:
    if as_of is None or not (out / DATABASE).exists():
        return None
    with reading(out) as history:
        return history.previous_run(as_of)


def previous_step(out: Path, run_id: int, case_name: str) -> Step:
    with reading(out) as history:
        orders = history.as_previous_orders(run_id)
        earlier_name = history.runs().filter(run_id=run_id)["case_name"].item()
    # Next month's workbook may well have a new name, but so has another case that shares the folder.
    doubt = f"This builds on the plan of {earlier_name!r}. If that is another case, give each its own --out."
    problems = [] if earlier_name == case_name else [Problem(doubt, "warning")]
    lines = orders["supplier"].count()
    outcome = Outcome({"previous_orders": orders}, f"{lines:,} order lines in the plan before", problems)
    inputs = {"history.orders": hash_table("previous_orders", orders)}
    return Step("previous_plan", inputs, {"the case's name": hash_value([earlier_name, case_name])}, lambda: outcome)
