"""Where suppliers share an item, each one's part is worth at least `allocation.min_award_value`."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.evaluator.findings import findings
from ssoa.allocation.evaluator.lines import PAIR
from ssoa.allocation.evaluator.term import PricedPlan, Term


def _limits(plan: PricedPlan) -> Iterator[pl.DataFrame]:
    """An award with open or frozen orders stands, whatever it is worth."""
    if least := plan.settings.allocation.min_award_value:
        awards = plan.orders.group_by(PAIR, maintain_order=True).agg(pl.sum("spend", "committed"))
        yield findings(
            awards.filter(pl.col("item").is_duplicated(), pl.col("committed") == 0),
            (None, "allocation.min_award_value"),
            "its part of the item is worth {value} against a minimum of {bound}",
            value=pl.col("spend"),
            bound=pl.lit(least),
            excess=least - pl.col("spend"),
            supplier="supplier",
            item="item",
        )


TERM = Term(limits=_limits)
