"""Limits on the defect and on-time rates of each item's deliveries in a period."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.evaluator.findings import AT_ITEM, findings
from ssoa.allocation.evaluator.lines import TOO_LATE
from ssoa.allocation.evaluator.term import QUANTITY, PricedPlan, Term


def _limits(plan: PricedPlan) -> Iterator[pl.DataFrame]:
    rates = plan.lines.group_by("item", "period", maintain_order=True).agg(
        QUANTITY.sum(),
        pl.col("max_defect_rate", "min_on_time_rate").first(),
        defective=(QUANTITY * pl.col("defects")).sum() / QUANTITY.sum(),
        on_time=1 - (QUANTITY * pl.col("late")).sum() / QUANTITY.sum(),
        too_late=TOO_LATE,
    )
    rates = rates.filter(QUANTITY > 0, ~pl.col("too_late"))
    for column, rate, sign, wording in (
        ("max_defect_rate", pl.col("defective"), 1, "{value_percent} defective against a limit of {bound_percent}"),
        ("min_on_time_rate", pl.col("on_time"), -1, "{value_percent} on time against a floor of {bound_percent}"),
    ):
        bound, excess = pl.col(column), sign * (rate - pl.col(column)) * QUANTITY
        yield findings(
            rates, ("items", column), wording, value=rate, bound=bound, excess=excess, size="quantity", **AT_ITEM
        )


TERM = Term(("items.max_defect_rate", "items.min_on_time_rate"), limits=_limits)
