"""Orders that should have been placed already. That depends on the day, so no cached stage can say it."""

from collections.abc import Iterable, Iterator
from datetime import date

import polars as pl

from ssoa.errors import Problem
from ssoa.tasks.step import StageResult
from ssoa.wording import counted


def overdue_orders(results: Iterable[StageResult], today: date) -> Iterator[Problem]:
    for orders in (result.tables["orders"].load() for result in results if "orders" in result.tables):
        late = orders.filter(pl.col("order_by") < today, pl.col("quantity") > pl.col("committed"))
        for first in late.sort("order_by", "supplier", "item").head(1).iter_rows(named=True):
            message = (
                f"The day to order has passed for {counted(len(late), 'order line')}. The earliest, {first['item']} "
                f"from {first['supplier']}, was {first['order_by']}, {counted((today - first['order_by']).days, 'day')}"
                " before this run. With --as-of and a period yet to begin, only what can still arrive is planned."
            )
            yield Problem(message, "warning")
