"""Demand is met, nothing is wasted without a cause, and the safety stock is held."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.evaluator.findings import AT_POINT, findings
from ssoa.allocation.evaluator.term import PricedPlan, Term, total


def _costs(plan: PricedPlan) -> dict[str, float]:
    return {
        "holding": total(plan.stock, pl.col("stock") * pl.col("holding_cost")),
        "shortage": total(plan.stock, pl.col("unmet") * pl.col("shortage_cost")),
    }


def _limits(plan: PricedPlan) -> Iterator[pl.DataFrame]:
    for applies, off, wording in (
        (
            pl.col("shortage_cost").is_null(),
            pl.col("unmet") - pl.col("unreachable"),
            "{value} of the demand of {bound} is not met",
        ),
        (
            ~pl.col("allows_surplus"),
            pl.col("surplus") - pl.col("forced_surplus"),
            "{value} more is bought than is needed",
        ),
    ):
        rows = plan.stock.filter(applies, off > 0)
        yield findings(rows, ("demand", "quantity"), wording, value=off, bound=pl.col("demand"), excess=off, **AT_POINT)
    held, least, wording = pl.col("stock"), pl.col("least_stock"), "{value} in stock against a safety stock of {bound}"
    rows = plan.stock.filter(least.is_between(0, pl.col("safety_stock"), closed="right"))
    yield findings(rows, ("items", "safety_stock"), wording, value=held, bound=least, excess=least - held, **AT_POINT)


TERM = Term(costs=_costs, limits=_limits)
