"""The cost of moving the previous plan's orders."""

import polars as pl

from ssoa.allocation.evaluator.lines import LINE, summed
from ssoa.allocation.evaluator.term import QUANTITY, PricedPlan, Term, total
from ssoa.periods import in_order


def _costs(plan: PricedPlan) -> dict[str, float]:
    movable = in_order(plan.tables["demand_forecast"]["period"])[plan.settings.replan.frozen_periods :]
    previous = summed(plan.tables["previous_orders"], movable).rename({"quantity": "previous"})
    both = previous.join(plan.orders.select(*LINE, "quantity"), on=LINE, how="left", maintain_order="left")
    return {
        "change": plan.settings.replan.change_cost * total(both, (pl.col("previous") - QUANTITY.fill_null(0)).clip(0))
    }


TERM = Term(("previous_orders.quantity",), costs=_costs)
