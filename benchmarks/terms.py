"""The allocation stage with commercial terms on a seeded case: `python -m benchmarks.terms [rebates packages ...]`."""

import sys
from collections.abc import Callable, Sequence

import polars as pl

from benchmarks.cases import Case
from benchmarks.measure import measure, report
from ssoa.allocation import allocate
from ssoa.dictionary import TABLES
from ssoa.settings import Settings

CASE = Case(suppliers=20, items=100, points=5, gap=0.005, whole_units=True)
Frames = dict[str, pl.DataFrame]
_ITEMS_A_PACKAGE = 4


def _offers(tables: Frames) -> pl.DataFrame:
    """With the horizon's `quantity`, and the `spend` on a fair share of it."""
    demand = tables["demand"].group_by("item").agg(pl.sum("quantity"))
    offers = tables["offers"].join(demand, on="item", maintain_order="left")
    return offers.with_columns(spend=pl.col("price") * pl.col("quantity") / pl.len().over("item"))


def rebates(tables: Frames) -> Frames:
    tiers = pl.DataFrame({"times": [1.0, 1.5, 2.0], "rate": [0.01, 0.02, 0.04]})
    rows = _offers(tables).group_by("supplier").agg(pl.sum("spend")).join(tiers, how="cross")
    return {"rebates": rows.select("supplier", "rate", min_spend=pl.col("spend") * pl.col("times"))}


def packages(tables: Frames) -> Frames:
    number = pl.int_range(pl.len()).over("supplier") // _ITEMS_A_PACKAGE
    bids = tables["offers"].select("supplier", "item", package=number.cast(pl.String), price=0.95 * pl.col("price"))
    return {"packages": bids, "offers": tables["offers"].drop("capacity")}


def volume_breaks(tables: Frames) -> Frames:
    start, price = (pl.col("quantity") / 2).round(), 0.96 * pl.col("price")
    return {
        "price_breaks": _offers(tables).select(
            "supplier", "item", min_quantity=start, price=price, per=pl.lit("horizon")
        )
    }


def order_values(tables: Frames) -> Frames:
    usual = _offers(tables).group_by("supplier").agg(usual=pl.sum("spend") / CASE.periods)
    rows = tables["suppliers"].join(usual, on="supplier")
    return {
        "suppliers": rows.with_columns(min_order_value=0.3 * pl.col("usual"), free_order_from="usual").drop("usual")
    }


TERMS: dict[str, Callable[[Frames], Frames]] = {
    "plain": lambda _: {},
    **{each.__name__: each for each in (rebates, packages, volume_breaks, order_values)},
}


def _plans(name: str) -> pl.DataFrame:
    tables = CASE.tables()
    tables |= {table: TABLES[table].frame(rows) for table, rows in TERMS[name](tables).items()}
    tables["demand_forecast"] = tables["demand"].select("item", "period", "quantity")
    return allocate(tables, Settings.model_validate(CASE.settings()).with_allocation(time_limit=120)).tables["plans"]


def main(names: Sequence[str]) -> int:
    if unknown := set(names) - set(TERMS):
        sys.exit(f"There is no term {', '.join(sorted(unknown))}. Choose from {', '.join(TERMS)}.")
    for name in names or TERMS:
        run = measure(_plans, name)
        report(name, run, f"{len(run.result)} plans, each proved within {run.result['gap'].to_numpy().max():.2%}")
    return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
