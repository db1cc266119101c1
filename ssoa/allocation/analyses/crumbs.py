"""Awards too small to be worth an order, and what it would cost to do without them."""

from dataclasses import dataclass

import numpy as np
import polars as pl

from ssoa.allocation.analyses.starting_plan import keep_limits
from ssoa.allocation.planner import Plan, Planner
from ssoa.solver import Deadline

CRUMB = 0.001
"""An award under this share of its item's units."""


@dataclass(frozen=True, eq=False)
class Crumbs:
    awards: pl.DataFrame
    """Supplier, item, quantity and spend."""
    needed: int = 0
    """How many of them the items' other suppliers cannot take over."""
    cost: float | None = None
    """Of dropping the rest. None if there was no time to find out."""


def find_crumbs(planner: Planner, plan: Plan, deadline: Deadline) -> Crumbs | None:
    """Their units go to the suppliers that have the rest of each item. All other orders stand."""
    awards = plan.audit.orders.group_by("supplier", "item", maintain_order=True).agg(
        pl.sum("quantity", "spend", "committed")
    )
    is_crumb = (pl.col("quantity") < CRUMB * pl.col("quantity").sum().over("item")) & (pl.col("committed") == 0)
    crumbs = awards.filter(is_crumb)
    if crumbs.is_empty():
        return None
    without = _without(planner, plan, crumbs, awards.filter(~is_crumb), deadline)
    if without is None:
        return Crumbs(crumbs)
    needed = crumbs.join(without.audit.orders, on=["supplier", "item"], how="semi")
    return Crumbs(crumbs, len(needed), without.cost - plan.cost)


def _without(
    planner: Planner, plan: Plan, crumbs: pl.DataFrame, others: pl.DataFrame, deadline: Deadline
) -> Plan | None:
    compiled, names = plan.compiled, [objective.name for objective in plan.compiled.objectives]
    program, solver = compiled.program, planner.solver(compiled)
    keep_limits(solver, compiled, planner.limits)
    pairs = [(line.supplier.name, line.item.name) for line in planner.model.quantity]
    dropped, takers = (
        np.array([pair in chosen for pair in pairs])
        for chosen in (set(rows["supplier", "item"].rows()) for rows in (crumbs, others.join(crumbs, "item", "semi")))
    )
    columns = compiled.columns(planner.model.quantity.values())
    ordered = plan.solution[columns]
    solver.set_bounds(columns, np.where(dropped, 0, ordered), np.where(takers, program.upper[columns], ordered))
    units = np.isin(np.arange(program.width), columns[dropped]).astype(float)
    fewest = solver.minimize(units, time_limit=deadline.remaining, start=plan.solution)
    if fewest.status != "optimal" or fewest.values is None:
        return None
    left = fewest.values[columns]
    kept = {pair for pair, size in zip(pairs, left * dropped, strict=True) if size > 0}
    stays = np.where([pair in kept for pair in pairs], np.minimum(left, ordered), 0)[dropped]
    solver.set_bounds(columns[dropped], stays, stays)
    cheapest = solver.minimize(
        program.costs[names.index(planner.money)], time_limit=deadline.remaining, start=fewest.values
    )
    if cheapest.status != "optimal" or cheapest.values is None:
        return None
    return planner.plan_from(compiled, cheapest.values, plan.gap)
