"""Orders are whole numbers, unless the case allows parts of a unit."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.evaluator.findings import AT_SHIPMENT, findings
from ssoa.allocation.evaluator.lines import is_counted
from ssoa.allocation.evaluator.term import QUANTITY, PricedPlan, Term


def _limits(plan: PricedPlan) -> Iterator[pl.DataFrame]:
    if plan.settings.allocation.whole_units:
        source, wording, off = (
            (None, "allocation.whole_units"),
            "{value} is not a whole number",
            (QUANTITY - QUANTITY.round()).abs(),
        )
        yield findings(
            plan.shipments.filter(off > 0, is_counted(plan.tables, plan.settings.allocation)),
            source,
            wording,
            value=QUANTITY,
            bound=QUANTITY.round(),
            excess=off,
            **AT_SHIPMENT,
        )


TERM = Term(limits=_limits)
