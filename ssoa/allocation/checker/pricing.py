"""What orders cost, and what they come to in the other objectives."""

import polars as pl

from ssoa.allocation.checker.findings import TOLERANCE
from ssoa.allocation.checker.terms import LINE, PAIR
from ssoa.settings.allocation import AllocationSettings

_QUANTITY = pl.col("quantity")


def with_spend(lines: pl.DataFrame, breaks: pl.DataFrame, discounts: str) -> pl.DataFrame:
    """`lines` with each order's `spend`, after price breaks."""
    if breaks.is_empty():
        return lines.with_columns(spend=_QUANTITY * pl.col("price"))
    reached = (
        lines.filter("offered", _QUANTITY > 0)
        .select(*LINE, "quantity", list_price="price")
        .join(breaks, on=PAIR)
        .filter(pl.col("min_quantity") <= _QUANTITY + TOLERANCE)
        .sort("min_quantity")
    )
    if discounts == "all_units":
        saving = (_QUANTITY * (pl.col("list_price") - pl.col("price"))).last()
    else:
        drop = pl.col("price").shift().fill_null(pl.col("list_price")) - pl.col("price")
        saving = (drop * (_QUANTITY - pl.col("min_quantity"))).sum()
    savings = reached.group_by(LINE).agg(saving=saving)
    return lines.join(savings, on=LINE, how="left", maintain_order="left").with_columns(
        spend=_QUANTITY * pl.col("price") - pl.col("saving").fill_null(0)
    )


def ordering_costs(orders: pl.DataFrame, settings: AllocationSettings) -> dict[str, float]:
    visits = orders.group_by("supplier", "period", maintain_order=True).agg(
        pl.col("order_cost", "vehicle_cost", "vehicle_capacity").first(), load=(_QUANTITY * pl.col("weight")).sum()
    )
    vehicles = pl.col("load") / pl.col("vehicle_capacity")
    if settings.whole_vehicles:
        vehicles = ((pl.col("load") - TOLERANCE) / pl.col("vehicle_capacity")).ceil().clip(0)
    return {
        "purchase": total(orders, pl.col("spend")),
        "handling": total(orders, _QUANTITY * pl.col("handling_cost")),
        "order": total(visits, pl.col("order_cost")),
        "delivery": total(orders, pl.col("delivery_cost")),
        "contract": total(orders, pl.col("contract_cost").filter(pl.col("supplier").is_first_distinct())),
        "transport": total(visits, vehicles * pl.col("vehicle_cost")),
    }


def stock_costs(stock: pl.DataFrame) -> dict[str, float]:
    return {
        "holding": total(stock, pl.col("stock") * pl.col("holding_cost")),
        "shortage": total(stock, pl.col("unmet") * pl.col("shortage_cost")),
    }


def units_cut(orders: pl.DataFrame, previous: pl.DataFrame) -> float:
    both = previous.join(orders.select(*LINE, "quantity"), on=LINE, how="left", maintain_order="left")
    return total(both, (pl.col("previous") - _QUANTITY.fill_null(0)).clip(0))


def unit_figures(orders: pl.DataFrame, stock: pl.DataFrame) -> dict[str, float]:
    unmet = pl.col("unmet")
    corrections = {name: unmet * pl.col(f"worst_{name}") for name in ("co2", "risk", "late", "defects")}
    waste = pl.col("surplus") * pl.col("best_score")
    corrections["sustainability"] = unmet * pl.col("worst_score").clip(None, 0) - waste
    return {
        name: total(orders, _QUANTITY * pl.col(name)) + total(stock, correction)
        for name, correction in corrections.items()
    }


def total(frame: pl.DataFrame, terms: pl.Expr) -> float:
    return float(frame.select(terms.sum()).item())
