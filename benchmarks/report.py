"""Writing the page and the workbook for the `usual` and the `large` case.

The plans are made up, not solved for: each buys every item in every period from two of its offers, which is more
lines than a solved plan has.
"""

import tempfile
import time
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

import polars as pl

from benchmarks.cases import CASES, Case
from benchmarks.measure import measure, report, verdict
from ssoa.report import write_documents
from ssoa.settings import Settings
from ssoa.store.run import Run
from ssoa.store.schema import PUBLISHED
from ssoa.tasks.demand import STAGE as DEMAND


@dataclass(frozen=True)
class Written:
    seconds: float
    page_megabytes: float
    order_lines: int


def _plan_orders(tables: dict[str, pl.DataFrame], plans: int) -> pl.DataFrame:
    offers = tables["offers"].select("supplier", "item", "capacity", unit_price="price")
    lines = offers.join(tables["demand"].select("item", "period", quantity=pl.col("quantity") / 2), on="item")
    return pl.concat(
        lines.filter(pl.int_range(pl.len()).shuffle(plan).over("item", "period") < 2).with_columns(
            plan=plan, spend=pl.col("quantity") * pl.col("unit_price")
        )
        for plan in range(1, plans + 1)
    )


def made_up_run(case: Case, out: Path) -> Run:
    tables, settings = case.tables(), Settings.model_validate(case.settings())
    lines = _plan_orders(tables, case.points)
    costs = lines.group_by("plan").agg(cost=pl.sum("spend")).sort("plan")
    chosen = lines.filter(plan=1).drop("plan")
    results = {
        **{f"input_{name}": table for name, table in tables.items()},
        **DEMAND.run(tables, settings).tables,
        "runs": pl.DataFrame({"case_name": "large", "started_at": datetime(2027, 1, 1)}),
        "allocation_objectives": pl.DataFrame(
            {"objective": ["cost", "sustainability"], "position": [1, 2], "weight": 0.5}
        ),
        "plans": costs.with_columns(sustainability=pl.col("cost").sqrt(), recommended=pl.col("plan") == 1),
        "allocation_summary": pl.DataFrame({"front_status": "sampled", "plan": 1, "reason": "it is made up"}),
        "plan_costs": costs.with_columns(component=pl.lit("purchase")),
        "plan_orders": lines.drop("capacity"),
        "orders": chosen.drop("capacity"),
        "capacity_use": chosen.select(
            "supplier", "item", "period", utilization=pl.col("quantity") / pl.col("capacity")
        ),
    }
    return Run(1, out, settings, {name: table.frame(results.get(name, ())) for name, table in PUBLISHED.items()})


def write(case: Case) -> Written:
    with tempfile.TemporaryDirectory() as folder:
        run = made_up_run(case, Path(folder))
        started = time.perf_counter()
        page, _ = write_documents(run, run.out)
        return Written(time.perf_counter() - started, page.stat().st_size / 1e6, run["orders"].height)


def main() -> None:
    for name in ("usual", "large"):
        measured = measure(write, CASES[name])
        written = measured.result
        report(f"{name}, with making its tables", measured, f"{written.order_lines:,} order lines")
        verdict("page and workbook in under 10 s", written.seconds < 10, f"{written.seconds:.2f} s")
        verdict("page under 15 MB", written.page_megabytes < 15, f"{written.page_megabytes:.1f} MB")


if __name__ == "__main__":
    main()
