"""Open and frozen orders keep the price that was agreed. Breaks and packages price only a top-up."""

from collections.abc import Mapping, Sequence

import polars as pl

from ssoa.allocation.data.records import Line
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.dictionary import Tables


def add_agreed_prices(model: OrderModel) -> None:
    """The terms before this one count the units that are kept at the list price."""
    for line in (line for line in model.spend if line.kept):
        model.spend[line] = model.spend[line] + line.kept * (line.agreed_price - line.offer.price)


def _prepare(lines: Sequence[Line], tables: Tables) -> None:
    opened, planned = _priced(tables["open_orders"], "price"), _priced(tables["previous_orders"], "unit_price")
    for line in (line for line in lines if line.committed):
        key = line.supplier.name, line.item.name, line.period
        units, price = opened.get(key, (0.0, None))
        # Less than a unit beyond the open orders may be their rounding. More than that is a frozen order.
        if not units or line.committed >= units + 1:
            price = planned.get(key, (0.0, None))[1] or price
        if price:
            line.kept, line.agreed_price = line.committed, price
            line.offer.other_prices += (price,)


def _priced(orders: pl.DataFrame, column: str) -> Mapping[tuple[str, ...], tuple[float, float | None]]:
    """Each line's units, and the mean price of those that have one."""
    price, units = pl.col(column), pl.col("quantity")
    mean = ((units * price).sum() / units.filter(price > 0).sum()).fill_nan(None)
    totals = orders.group_by("supplier", "item", "period").agg(units.sum(), mean.alias(column))
    return {row[:3]: row[3:] for row in totals.iter_rows()}


TERM = Term(add_agreed_prices, columns=("open_orders.price", "previous_orders.unit_price"), prepare=_prepare)
