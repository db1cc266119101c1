"""Monthly re-planning against a plain reorder-point policy, on made-up steady demand and on real order lines.

Run as `python -m benchmarks.backtest [CASE]`. The case reads USAID's SCMS delivery history.
"""

import sys
import tempfile
from pathlib import Path

import numpy as np
import polars as pl

from benchmarks.measure import verdict
from ssoa.flows.replay import replay_months
from ssoa.flows.request import Request
from ssoa.history.backtest import unmet_by_cause
from ssoa.periods import shifted

SERVICE_LEVEL = 0.95
ITEMS, PAST_MONTHS, REPLAYED_MONTHS = 60, 36, 24
# Both sides start with nothing on the shelf or on order, so the first months measure only the lead time.
WARM_UP = 3
REAL_MONTHS = ("2014-01", "2014-12")


def steady_case(folder: Path, seed: int) -> Path:
    """Gamma demand with a cv of 0.15 to 0.35, and lead times of up to two months."""
    random = np.random.default_rng(seed)
    names = [f"Item {number}" for number in range(ITEMS)]
    means, shapes = random.uniform(50, 500, (ITEMS, 1)), random.uniform(0.15, 0.35, (ITEMS, 1)) ** -2
    used = (means * random.gamma(shapes, 1 / shapes, (ITEMS, PAST_MONTHS + REPLAYED_MONTHS))).round()
    history = pl.DataFrame(
        {"item": names[item], "period": shifted("2022-01", month), "quantity": units}
        for (item, month), units in np.ndenumerate(used)
    )
    bought = history.select("item", "quantity", supplier=pl.lit("Alder"), price=10, due_date=pl.col("period") + "-02")
    tables = {
        "demand_history": history,
        "purchases": bought,
        "items": pl.DataFrame({"item": names, "holding_cost": 0.1, "service_level": SERVICE_LEVEL}),
        "offers": pl.DataFrame(
            {"supplier": "Alder", "item": names, "price": 10, "lead_time": [0, 20, 45] * (ITEMS // 3)}
        ),
    }
    for name, rows in tables.items():
        rows.write_csv(folder / f"{name}.csv")
    (folder / "case.yaml").write_text("demand: {periods: 4}\nallocation: {objectives: {cost: 1}}\n", encoding="utf-8")
    return folder


def steady(folder: Path, seed: int = 0) -> list[dict[str, float]]:
    """The figures of the plans, and those of the policy."""
    first = shifted("2022-01", PAST_MONTHS)
    outcome, tables = replay_months(Request(steady_case(folder, seed)), first, shifted(first, REPLAYED_MONTHS - 1))
    sides = (outcome.filter(side="planned"), tables["backtest_reorder_point"])
    return [figures(side.filter(pl.col("period") >= shifted(first, WARM_UP))) for side in sides]


def figures(side: pl.DataFrame) -> dict[str, float]:
    demand, served = pl.col("demand"), pl.col("served")
    return side.select(
        service=(served >= demand).filter(demand > 0).mean(),
        fill_rate=served.sum() / demand.sum(),
        stock=pl.sum("stock") / pl.col("period").n_unique(),
        bought=pl.sum("bought"),
        spend=pl.sum("spend"),
    ).row(0, named=True)


def show(label: str, found: dict[str, float]) -> None:
    print(
        f"  {label:<14} {found['service']:.1%} of item-months without a shortage, fill rate {found['fill_rate']:.1%}, "
        f"mean stock {found['stock']:,.0f}, bought {found['bought']:,.0f} units for {found['spend']:,.0f}",
        flush=True,
    )


def real(case: Path, out: Path) -> None:
    outcome, tables = replay_months(Request(case, out), *REAL_MONTHS)
    planned = outcome.filter(side="planned")
    print(f"{case.name}, {' to '.join(REAL_MONTHS)}")
    sides = {
        "plans": planned,
        "reorder point": tables["backtest_reorder_point"],
        "really bought": outcome.filter(side="real"),
    }
    for label, side in sides.items():
        show(label, figures(side))
    for cause, units in unmet_by_cause(planned).items():
        print(f"  {cause}: {units / float(planned['demand'].sum()):.1%} of demand")


def main(case: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        print(f"{ITEMS} made-up items, {REPLAYED_MONTHS} months")
        plans, policy = steady(Path(folder))
        show("plans", plans)
        show("reorder point", policy)
        verdict("the service level within 2 points", abs(plans["service"] - SERVICE_LEVEL) <= 0.02)
        verdict("less stock than the policy", plans["stock"] < policy["stock"])
        if case.is_dir():
            real(case.absolute(), Path(folder) / "real")
        else:
            print(f"Skipped, since there is no {case}.")


if __name__ == "__main__":
    main(Path(sys.argv[1] if len(sys.argv) > 1 else "../shared/cases/health-commodities"))
