"""The other good plans: whom they all need, and how they differ."""

import polars as pl

from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Grid, grid
from ssoa.store.run import Run
from ssoa.wording import listed


def presence(run: Run) -> str:
    """Nothing where no alternative was asked for, or found."""
    if not (count := run["plans"].filter(method="alternative").height):
        return ""
    essential = run["supplier_presence"].filter("in_all")["supplier"].sort()
    who = f"All of them buy from {listed(essential, 8)}." if len(essential) else "No supplier is in all of them."
    others = phrases.counted(count, "other set of suppliers comes", "other sets of suppliers come")
    return f"{others} within {phrases.percent(run.settings.allocation.alternatives_within)} of this one. {who}"


def alternatives_grid(run: Run) -> Grid:
    suppliers = {plan: set(names) for plan, names in run["plan_orders"].group_by("plan").agg("supplier").rows()}
    base = run["plans"].row(by_predicate=pl.col("method") == "weighted_sum", named=True)
    usual = suppliers.get(base["plan"], set())
    rows = [
        [
            f"Plan {plan['plan']}",
            listed(sorted(suppliers.get(plan["plan"], set()) - usual), 6),
            listed(sorted(usual - suppliers.get(plan["plan"], set())), 6),
            *(phrases.with_change(name, plan[name], base[name]) for name in ("cost", "spend_score")),
        ]
        for plan in run["plans"].filter(method="alternative").iter_rows(named=True)
    ]
    return grid(["", "Brings in", "Does without", "Cost", "Score"], rows, 3, f"Against plan {base['plan']}.")
