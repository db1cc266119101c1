"""Last month's plan, fetched from the warehouse so that re-planning can keep to it."""

from pathlib import Path

from ssoa.store.history import reading
from ssoa.store.warehouse import DATABASE
from ssoa.tasks.stage import Outcome
from ssoa.tasks.step import Step, hash_table


def find_previous_run(out: Path, as_of: str | None) -> int | None:
    if as_of is None or not (out / DATABASE).exists():
        return None
    with reading(out) as history:
        return history.previous_run(as_of)


def previous_step(out: Path, run_id: int) -> Step:
    with reading(out) as history:
        orders = history.as_previous_orders(run_id)
    lines = orders["supplier"].count()
    outcome = Outcome({"previous_orders": orders}, f"{lines:,} order lines in the plan before")
    return Step("previous_plan", {"history.orders": hash_table("previous_orders", orders)}, {}, lambda: outcome)
