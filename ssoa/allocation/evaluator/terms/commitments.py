"""Open and frozen orders stand."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.evaluator.findings import AT_SHIPMENT, findings
from ssoa.allocation.evaluator.term import COMMITTED, QUANTITY, TOP_UP, PricedPlan, Term


def _limits(plan: PricedPlan) -> Iterator[pl.DataFrame]:
    source, wording = ("open_orders", "quantity"), "{value} ordered where {bound} are open or frozen"
    yield findings(
        plan.shipments.filter(COMMITTED > 0),
        source,
        wording,
        value=QUANTITY,
        bound=COMMITTED,
        excess=-TOP_UP,
        **AT_SHIPMENT,
    )


TERM = Term(("open_orders.quantity", "previous_orders.quantity"), limits=_limits)
