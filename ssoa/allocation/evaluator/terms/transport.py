"""The vehicles that carry a supplier's deliveries in a period."""

import polars as pl

from ssoa.allocation.evaluator.findings import TOLERANCE
from ssoa.allocation.evaluator.term import QUANTITY, PricedPlan, Term, total

_COST, _CAPACITY = pl.col("vehicle_cost"), pl.col("vehicle_capacity")


def _costs(plan: PricedPlan) -> dict[str, float]:
    loads = plan.orders.group_by("supplier", "period", maintain_order=True).agg(
        _COST.first(), _CAPACITY.first(), load=(QUANTITY * pl.col("weight")).sum()
    )
    vehicles = pl.col("load") / _CAPACITY
    if plan.settings.allocation.whole_vehicles:
        vehicles = ((pl.col("load") - TOLERANCE) / _CAPACITY).ceil().clip(0)
    return {"transport": total(loads, vehicles * _COST)}


TERM = Term(("suppliers.vehicle_cost",), unit_cost=_COST * pl.col("weight") / _CAPACITY, costs=_costs)
