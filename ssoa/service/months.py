"""The plans of each month, with their approvals."""

from collections.abc import Sequence
from dataclasses import dataclass

from ssoa.periods import position
from ssoa.service.results import Results
from ssoa.store.history import Row


@dataclass(frozen=True)
class Planned:
    run: Row
    cost: float | None
    """Of the recommended plan. None for a run without an order plan."""
    approvals: Sequence[Row]
    before: int | None
    """The run to compare it with: the month's previous one, or else the one that it builds on."""


@dataclass(frozen=True)
class Month:
    as_of: str | None
    plans: Sequence[Planned]
    """The latest first."""


def months_of(results: Results) -> list[Month]:
    """The latest first."""
    history, months = results.history, dict[str | None, list[Planned]]()
    costs = dict(history.db.sql("SELECT run_id, cost FROM history.plans WHERE recommended").fetchall())
    approvals, last = history.approvals(), None
    for run in history.plans().iter_rows(named=True):
        plans, number = months.setdefault(run["as_of"], []), run["run_id"]
        before = plans[0].run["run_id"] if plans else run["previous_run"] or last
        plans.insert(0, Planned(run, costs.get(number), approvals.filter(approved_run=number).rows(named=True), before))
        last = number
    return [
        Month(as_of, months[as_of])
        for as_of in sorted(months, key=lambda name: position(name) if name else -1, reverse=True)
    ]
