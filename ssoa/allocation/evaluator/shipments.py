"""One row for each order line and each site that needs its item. In a case without sites, those are the lines."""

import polars as pl

from ssoa.allocation.evaluator.calendar import with_order_by
from ssoa.allocation.evaluator.lines import LINE, PAIR, POINT, SHIPMENT
from ssoa.allocation.evaluator.term import COMMITTED, QUANTITY, UNIT_PRICE
from ssoa.allocation.working_days import WorkingDays
from ssoa.dictionary.sites import with_transit

UNIT_FREIGHT = pl.col("freight").fill_null(0) + pl.col("carriage")
_LEAD_TIME = with_transit("own_lead_time")


def with_carriage(lines: pl.DataFrame, ways: pl.DataFrame | None, days: WorkingDays | None) -> pl.DataFrame:
    """A line has the mean carriage and the shortest time over the sites that are served."""
    if ways is None:
        return lines.with_columns(carriage=0.0, served=True)
    served = (
        ways.filter("served").group_by(PAIR).agg(pl.mean("carriage"), pl.col("transit").fill_null(0).min(), served=True)
    )
    lines = lines.join(served, on=PAIR, how="left", maintain_order="left").with_columns(
        pl.col("carriage").fill_null(0),
        pl.col("served").fill_null(False),
        pl.col("transit").replace(0, None),
        own_lead_time="lead_time",
    )
    return with_order_by(lines.with_columns(lead_time=_LEAD_TIME), days)


def shipments_of(
    lines: pl.DataFrame,
    ways: pl.DataFrame,
    demand: pl.DataFrame,
    committed: pl.DataFrame,
    days: WorkingDays | None,
) -> pl.DataFrame:
    """Each has its own demand, commitment, carriage and days. The rest is its line's, whose `row` is `order_row`."""
    shipments = (
        lines.drop("transit", "served", "committed")
        .rename({"row": "order_row", "demand": "order_demand", "carriage": "mean_carriage"})
        .join(ways, on=PAIR, maintain_order="left_right")
        .join(demand, on=[*POINT, "period"], nulls_equal=True, maintain_order="left")
        .join(committed, on=SHIPMENT, how="left", nulls_equal=True, maintain_order="left")
        .with_columns(
            COMMITTED.fill_null(0),
            lead_time=_LEAD_TIME,
            extra_per_unit=pl.col("extra_per_unit") - pl.col("mean_carriage") + pl.col("carriage"),
        )
        .with_row_index("row", offset=len(lines))
    )
    return with_order_by(shipments, days)


def as_shipped(lines: pl.DataFrame, shipments: pl.DataFrame) -> pl.DataFrame:
    """The lines that have an order, with the carriage, emissions and last day of what they really ship."""
    real = (
        shipments.filter(QUANTITY > 0)
        .group_by(LINE)
        .agg(
            *((QUANTITY.dot(name) / QUANTITY.sum()).alias(f"real_{name}") for name in ("carriage", "carriage_co2")),
            real_order_by=pl.min("order_by"),
        )
    )
    carriage = pl.coalesce("real_carriage", "carriage")
    return lines.join(real, on=LINE, how="left", maintain_order="left").with_columns(
        carriage=carriage,
        extra_per_unit=pl.col("extra_per_unit") - pl.col("carriage") + carriage,
        co2=pl.col("co2") + pl.col("real_carriage_co2").fill_null(0),
        order_by=pl.coalesce("real_order_by", "order_by"),
    )


def unsplit(lines: pl.DataFrame) -> pl.DataFrame:
    """The lines as shipments, in a case without sites."""
    return lines.with_columns(site=pl.lit(None, pl.String), order_row="row", order_demand="demand")


def with_site(orders: pl.DataFrame) -> pl.DataFrame:
    return orders if "site" in orders.columns else orders.with_columns(site=pl.lit(None, pl.String))


def by_shipment(orders: pl.DataFrame) -> pl.DataFrame:
    return with_site(orders).group_by(SHIPMENT, maintain_order=True).agg(QUANTITY.sum()).filter(QUANTITY != 0)


def with_quantities(rows: pl.DataFrame, orders: pl.DataFrame, key: list[str]) -> pl.DataFrame:
    """With the sum of the `orders` for each row, and its `spend` at the offered price."""
    totals = orders.group_by(key).agg(QUANTITY.sum())
    rows = rows.join(totals, on=key, how="left", nulls_equal=True, maintain_order="left")
    return rows.with_columns(QUANTITY.fill_null(0), spend=QUANTITY.fill_null(0) * pl.col("price"))


def site_orders(shipped: pl.DataFrame) -> pl.DataFrame:
    freight = QUANTITY * UNIT_FREIGHT
    return shipped.select(
        *SHIPMENT, "quantity", "spend", "order_by", "committed", unit_price=UNIT_PRICE, freight=freight
    )
