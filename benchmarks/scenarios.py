"""Planning for 100 scenarios of 50 items over 12 periods, with rush orders, shortage and disruptions."""

from typing import Any

import polars as pl

from benchmarks.cases import DEMAND_CV, Case
from benchmarks.measure import measure, report, verdict
from ssoa.allocation import allocate
from ssoa.settings import Settings
from ssoa.tasks import demand

SECONDS, MEGABYTES = 60, 4000
CHEAPEST = {"objectives": {"cost": 1}}
RUNS = {
    "the cheapest plan": CHEAPEST,
    "with half the weight on CVaR": CHEAPEST | {"cvar": {"weight": 0.5}},
    "cost against sustainability": {"objectives": {"cost": 0.5, "sustainability": 0.5}, "points": 3},
}


def uncertain_case(items: int = 50) -> dict[str, pl.DataFrame]:
    """The usual case, with stock at 2% of the price a period, shortage at three times it, and 3% disruptions."""
    tables = Case(suppliers=20, items=items).tables()
    priced = tables["items"].join(tables["offers"].group_by("item").agg(pl.col("price").mean()), on="item")
    costs = {"holding_cost": 0.02 * pl.col("price"), "shortage_cost": 3 * pl.col("price")}
    return tables | {
        "items": priced.with_columns(**costs).drop("price"),
        "demand": tables["demand"].with_columns(cv=DEMAND_CV),
        "suppliers": tables["suppliers"].with_columns(disruption_probability=0.03),
    }


def plan(options: dict[str, Any]) -> str:
    """Draws the scenarios, plans in whole units, and checks the plans."""
    settings = Settings.model_validate({"allocation": {"plan_for": "scenarios", "rush_premium": 0.25, **options}})
    tables = uncertain_case()
    outcome = allocate({**tables, **demand.STAGE.run(tables, settings).tables}, settings)
    return f"{outcome.summary}; all proved within {outcome.tables['plans'].select(pl.max('gap')).item():.2%}"


def main() -> None:
    for label, options in RUNS.items():
        measured = measure(plan, options)
        report(label, measured, measured.result)
        met = measured.seconds <= SECONDS and measured.peak_megabytes <= MEGABYTES
        verdict(f"within {SECONDS} s and {MEGABYTES:,} MB", met)


if __name__ == "__main__":
    main()
