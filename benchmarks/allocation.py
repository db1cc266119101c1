"""The allocation stage on the seeded cases, beside the rivals: `python -m benchmarks.allocation [usual heavy ...]`."""

import sys
from collections.abc import Sequence
from functools import cache

import numpy as np
import polars as pl

from benchmarks.cases import CASES
from benchmarks.measure import Measured, measure, report, verdict
from benchmarks.rivals.race import Found, race, speedup
from ssoa.allocation import allocate
from ssoa.dictionary import Tables
from ssoa.settings import Settings
from ssoa.solver import Vector

# The seconds after which each rival is stopped. Only the baseline on `usual` finishes in minutes.
RIVALS = {"usual": {"baseline": 240, "pyaugmecon": 60}, "heavy": {"baseline": 60}, "contracts": {"baseline": 60}}
# Runs of a few seconds vary, so the best of several counts.
REPEATS = {"usual": 3, "whole": 3}


def plans(tables: Tables, settings: Settings) -> pl.DataFrame:
    return allocate(tables, settings).tables["plans"].sort("cost")


@cache
def ours(name: str) -> Measured[pl.DataFrame]:
    tables, settings = CASES[name].tables(), Settings.model_validate(CASES[name].settings())
    tables["demand_forecast"] = tables["demand"].select("item", "period", "quantity")
    best = min((measure(plans, tables, settings) for _ in range(REPEATS.get(name, 1))), key=lambda run: run.seconds)
    report(name, best, f"{len(best.result.filter(method='front'))} points")
    return best


def undercut(points: Vector, others: Vector) -> float:
    """The largest share of a point's cost that another saves while it is at least as sustainable."""
    savings = 1 - others[:, 0] / points[:, :1]
    return float(savings[others[:, 1] >= points[:, 1:]].max(initial=0))


def agrees(front: Vector, rival: Found, gap: float) -> bool:
    """Neither side betters the other by more than the gap. Nobody proves the cost of the most sustainable plan."""
    theirs = np.array(sorted(rival.points)).reshape(-1, 2)
    differences = [undercut(front[:-1], theirs), undercut(theirs[:-1], front)]
    if rival.finished:
        differences += [abs(1 - theirs[0, 0] / front[0, 0]), abs(1 - theirs[:, 1].max() / front[-1, 1])]
    return bool(max(differences) <= gap)


def judge_speed(name: str, baseline: Measured[Found] | None) -> None:
    run = ours(name)
    if name == "usual" and baseline:
        verdict("10 times faster than the baseline", baseline.seconds >= 10 * run.seconds, speedup(run, baseline))
    if most := {"whole": 1.5, "large": 15}.get(name):
        ratio = run.seconds / ours("usual").seconds
        verdict(f"at most {most} times the time of usual", ratio <= most, f"{ratio:.2f} times")
    if seconds := {"heavy": 120, "contracts": 180}.get(name):
        verdict(f"the whole front in {seconds} s", run.seconds <= seconds)
    if name == "contracts":
        verdict("a checked plan in 60 s", run.seconds <= 60)
    if gigabytes := {"large": 4, "contracts": 2}.get(name):
        verdict(f"under {gigabytes} GB", run.peak_megabytes < 1000 * gigabytes)


def compare(name: str) -> bool:
    """Whether the rivals' answers agree with ours."""
    case, found = CASES[name], ours(name).result
    rivals = {
        method: race(method, "allocation_model", {"rows": case.rows()}, cap, points=case.points, gap=case.gap)
        for method, cap in RIVALS.get(name, {}).items()
    }
    judge_speed(name, rivals.get("baseline"))
    widest = found["gap"].to_numpy().max()
    verdict(f"every point proved within {case.gap:.1%}", widest <= case.gap, f"{widest:.3%}")
    front = found.filter(method="front").select("cost", "sustainability").to_numpy()
    agreed = {
        method: agrees(front, run.result, case.gap) for method, run in rivals.items() if run and run.result.points
    }
    for method, same in agreed.items():
        verdict(f"agrees with {method} within the gap", same)
    return all(agreed.values())


def main(names: Sequence[str]) -> int:
    if unknown := set(names) - set(CASES):
        sys.exit(f"There is no case {', '.join(sorted(unknown))}. Choose from {', '.join(CASES)}.")
    if {"whole", "large"} & set(names):
        ours("usual")
    return sum(not compare(name) for name in names or CASES)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
