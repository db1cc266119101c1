"""The costs that any order at all sets off."""

import polars as pl

from ssoa.allocation.evaluator.term import PricedPlan, Term, total


def _costs(plan: PricedPlan) -> dict[str, float]:
    return {
        "order": total(plan.orders, pl.col("order_cost").filter(pl.struct("supplier", "period").is_first_distinct())),
        "delivery": total(plan.orders, pl.col("delivery_cost")),
        "contract": total(plan.orders, pl.col("contract_cost").filter(pl.col("supplier").is_first_distinct())),
    }


TERM = Term(("offers.delivery_cost", "suppliers.order_cost", "suppliers.contract_cost"), costs=_costs)
