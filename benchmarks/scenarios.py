"""Planning for 100 scenarios of 50 items over 12 periods, deriving tables from a million order lines, and fitting."""


import polars as pl

from benchmarks.cases import DEMAND_CV, Case


def uncertain_case(order_costs: bool) -> dict[str, pl.DataFrame]:
    """The usual case, with stock at 2% of the price a period, shortage at three times it, and 3% disruptions."""
    tables = Case(suppliers=20, items=50).tables()
    prices = tables["offers"].group_by("item").agg(pl.col("price").mean())
    items = tables["items"].join(prices, on="item")
    suppliers = tables["suppliers"].with_columns(pl.col("order_cost") * order_costs, disruption_probability=0.03)
    return tables | {
        "items": items.with_columns(holding_cost=0.02 * pl.col("price"), shortage_cost=3 * pl.col("price")).drop(
            "price"
        ),
        "demand": tables["demand"].with_columns(cv=DEMAND_CV),
        "suppliers": suppliers,
    }
