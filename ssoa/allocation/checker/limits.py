"""Every limit but the award rules."""

from collections.abc import Iterator, Mapping

import polars as pl

from ssoa.allocation.checker.findings import findings
from ssoa.allocation.checker.terms import TOO_LATE
from ssoa.settings.allocation import AllocationSettings

_QUANTITY, _COMMITTED = pl.col("quantity"), pl.col("committed")
_TOP_UP = _QUANTITY - _COMMITTED
_LINE = {"supplier": "supplier", "item": "item", "period": "period"}
_NEED = {"item": "item", "period": "period"}
# The solver meets a limit on an objective to within a millionth of a typical unit's figure.
_OBJECTIVE_MARGIN = 1e-6

BARS: Mapping[str, tuple[tuple[str | None, str], str]] = {
    "offers": (("open_orders", "quantity"), "there is no offer"),
    "within_selection": ((None, "allocation.within_selection"), "it is not in the chosen selection"),
    "max_price": (("items", "max_price"), "its price is above the item's max_price"),
    "max_lead_time": (("items", "max_lead_time"), "its lead time is above the item's max_lead_time"),
    "min_quality": (("items", "min_quality"), "its quality is below the item's min_quality"),
    "lead_time": (("offers", "lead_time"), "it cannot arrive in time"),
}


def line_limits(orders: pl.DataFrame, settings: AllocationSettings) -> Iterator[pl.DataFrame]:
    """A committed order stands as it was placed, so only a top-up can break its offer's limits."""
    capacity, minimum, multiple = pl.col("capacity"), pl.col("min_order"), pl.col("order_multiple")
    share = pl.col("max_share") * pl.col("demand")
    off_multiple = (_TOP_UP - (_TOP_UP / multiple).round() * multiple).abs()
    limits = {
        "capacity": (
            "{value} ordered against a capacity of {bound}",
            capacity,
            (_QUANTITY - capacity).clip(None, _TOP_UP),
        ),
        "max_share": ("{value} ordered where its share allows {bound}", share, (_QUANTITY - share).clip(None, _TOP_UP)),
        "min_order": (
            "{value} ordered against a minimum of {bound}",
            minimum,
            pl.when(_COMMITTED == 0).then(minimum - _QUANTITY),
        ),
        "order_multiple": ("{value} ordered in multiples of {bound}", multiple, off_multiple),
    }
    for column in (name for name in limits if orders[name].count()):
        wording, bound, excess = limits[column]
        yield findings(
            orders,
            ("offers", column),
            wording,
            value=_QUANTITY,
            bound=bound,
            excess=excess,
            offer_period=_row_period(column),
            **_LINE,
        )
    barred = orders.filter(pl.col("barred_by").is_not_null() & (_TOP_UP > 0))
    for name in barred["barred_by"].unique(maintain_order=True):
        source, reason = BARS[name]
        yield findings(
            barred.filter(barred_by=name),
            source,
            f"{{value}} ordered, but {reason}",
            value=_QUANTITY,
            bound=_COMMITTED,
            excess=_TOP_UP,
            offer_period=_row_period("lead_time"),
            **_LINE,
        )
    if settings.whole_units:
        fraction = (_QUANTITY - _QUANTITY.round()).abs()
        source, wording = (None, "allocation.whole_units"), "{value} is not a whole number"
        yield findings(
            orders.filter(fraction > 0),
            source,
            wording,
            value=_QUANTITY,
            bound=_QUANTITY.round(),
            excess=fraction,
            **_LINE,
        )


def commitments(lines: pl.DataFrame) -> pl.DataFrame:
    source, wording = ("open_orders", "quantity"), "{value} ordered where {bound} are open or frozen"
    committed = lines.filter(_COMMITTED > 0)
    return findings(committed, source, wording, value=_QUANTITY, bound=_COMMITTED, excess=-_TOP_UP, **_LINE)


def supplier_loads(orders: pl.DataFrame) -> pl.DataFrame:
    return orders.group_by("supplier", "period", maintain_order=True).agg(
        _QUANTITY.sum(), _COMMITTED.sum(), capacity=pl.col("supplier_capacity").first()
    )


def supplier_capacities(orders: pl.DataFrame) -> pl.DataFrame:
    return findings(
        supplier_loads(orders),
        ("suppliers", "capacity"),
        "{value} ordered over all items against a capacity of {bound}",
        value=_QUANTITY,
        bound=pl.col("capacity"),
        excess=(_QUANTITY - pl.col("capacity")).clip(None, _TOP_UP),
        supplier="supplier",
        period="period",
    )


def rate_limits(lines: pl.DataFrame) -> Iterator[pl.DataFrame]:
    rates = lines.group_by("item", "period", maintain_order=True).agg(
        _QUANTITY.sum(),
        pl.col("max_defect_rate", "min_on_time_rate").first(),
        defective=(_QUANTITY * pl.col("defects")).sum() / _QUANTITY.sum(),
        on_time=1 - (_QUANTITY * pl.col("late")).sum() / _QUANTITY.sum(),
        too_late=TOO_LATE,
    )
    rates = rates.filter(_QUANTITY > 0, ~pl.col("too_late"))
    for column, rate, sign, wording in (
        ("max_defect_rate", pl.col("defective"), 1, "{value_percent} defective against a limit of {bound_percent}"),
        ("min_on_time_rate", pl.col("on_time"), -1, "{value_percent} on time against a floor of {bound_percent}"),
    ):
        excess = sign * (rate - pl.col(column)) * _QUANTITY
        yield findings(
            rates, ("items", column), wording, value=rate, bound=pl.col(column), excess=excess, size="quantity", **_NEED
        )


def demand_limits(stock: pl.DataFrame) -> Iterator[pl.DataFrame]:
    unmet, surplus, held, least = pl.col("unmet"), pl.col("surplus"), pl.col("stock"), pl.col("least_stock")
    missing, waste = unmet - pl.col("unreachable"), surplus - pl.col("forced_surplus")
    yield findings(
        stock.filter(pl.col("shortage_cost").is_null() & (missing > 0)),
        ("demand", "quantity"),
        "{value} of the demand of {bound} is not met",
        value=missing,
        bound=pl.col("demand"),
        excess=missing,
        **_NEED,
    )
    yield findings(
        stock.filter(~pl.col("lumpy") & (waste > 0)),
        ("demand", "quantity"),
        "{value} more is bought than is needed",
        value=waste,
        bound=pl.col("demand"),
        excess=waste,
        **_NEED,
    )
    yield findings(
        stock.filter(least.is_between(0, pl.col("safety_stock"), closed="right")),
        ("items", "safety_stock"),
        "{value} in stock against a safety stock of {bound}",
        value=held,
        bound=least,
        excess=least - held,
        **_NEED,
    )


def storage_limit(stock: pl.DataFrame, capacity: float) -> pl.DataFrame:
    volume = pl.col("volume")
    stored = stock.group_by("period", maintain_order=True).agg(
        (volume * (pl.col("opening") + pl.col("delivered"))).sum()
    )
    source, wording = (None, "allocation.storage_capacity"), "a volume of {value} is stored where {bound} fits"
    return findings(
        stored, source, wording, value=volume, bound=pl.lit(capacity), excess=volume - capacity, period="period"
    )


def objective_limit(name: str, figure: float, limit: float) -> pl.DataFrame:
    past = limit - figure if name == "sustainability" else figure - limit
    return findings(
        pl.DataFrame({"figure": [figure], "past": [0.0 if abs(past) <= _OBJECTIVE_MARGIN * abs(limit) else past]}),
        (None, f"allocation.limits.{name}"),
        f"{name} is {{value}} against a limit of {{bound}}",
        value=pl.col("figure"),
        bound=pl.lit(limit),
        excess=pl.col("past"),
    )


def _row_period(column: str) -> pl.Expr:
    """The `period` cell of the row of `offers` that fills this column."""
    return pl.when(pl.col(f"dated_{column}").is_not_null()).then("period")
