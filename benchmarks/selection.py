"""Ten diverse selections at Trapp and Sarkis's five sizes, beside plain Dinkelbach with cold solves.

The cases are made up. The plain method is stopped at six times our time, so that its figure is then only a lower bound.
`--patience N` gives it longer, and `--seeds N` runs more cases.
"""

import argparse
import itertools
import math
import statistics
import time
from dataclasses import dataclass
from typing import Any

import numpy as np
import pyomo.environ as pyo
from pyomo.contrib.solver.common.results import TerminationCondition
from pyomo.contrib.solver.solvers.highs import Highs

from benchmarks.measure import Measured, measure, report, verdict
from ssoa.dictionary import TABLES
from ssoa.selection import select
from ssoa.selection.diversity import Metric
from ssoa.settings.selection import SelectionSettings

SIZES = ((5, 4, 3), (10, 8, 6), (15, 12, 9), (20, 16, 12), (25, 20, 15))
TARGET_SECONDS: dict[Metric, float] = {"centroid": 20, "maxmin": 60}
TARGET_MEGABYTES, TARGET_SPEEDUP, COUNT = 2000, 5, 10

Rows = dict[str, list[dict[str, Any]]]


@dataclass(frozen=True)
class Case:
    size: tuple[int, int, int]
    seed: int
    room: tuple[float, float] = (0.5, 0.8)
    """A product's `max_suppliers`, as a share of the sum of its components'. Less is harder."""

    def draw(self) -> tuple[Rows, dict[str, float]]:
        random = np.random.default_rng([self.seed, *self.size])
        suppliers, items, products = (
            [f"{kind}{n:02}" for n in range(count)] for kind, count in zip("SCP", self.size, strict=True)
        )
        parts = {
            name: random.choice(items, random.integers(2, min(len(items), 6) + 1), replace=False).tolist()
            for name in products
        }
        components: list[dict[str, Any]] = [
            {"product": name, "item": item, "quantity": int(random.integers(100, 400))}
            for name in products
            for item in parts[name]
        ]
        needs = {item: sum(row["quantity"] for row in components if row["item"] == item) for item in items}
        most = {item: max(int(random.integers(2, 5)), math.ceil(needs[item] / 600)) for item in items}
        allowed = {
            name: max(
                max(most[item] for item in used) + 1,
                round(sum(most[item] for item in used) * random.uniform(*self.room)),
            )
            for name, used in parts.items()
        }
        rows: Rows = {
            "suppliers": [{"supplier": name} for name in suppliers],
            "items": [
                {"item": item, "min_suppliers": int(random.integers(1, 3)), "max_suppliers": most[item]}
                for item in items
            ],
            "products": [{"product": name, "min_suppliers": 1, "max_suppliers": allowed[name]} for name in products],
            "components": components,
            "offers": [
                {
                    "supplier": supplier,
                    "item": item,
                    "sustainability": round(random.uniform(1, 10), 2),
                    "capacity": int(random.integers(300, 1100)),
                }
                for item in items
                for supplier in random.choice(suppliers, max(4, round(0.6 * len(suppliers))), replace=False).tolist()
            ],
            "trainings": [
                {"budget": subject, "supplier": supplier, subject: name, "cost": int(random.integers(8000, 12000))}
                for subject, name in (("item", items[0]), ("product", products[0]))
                for supplier in suppliers
            ],
        }
        return rows, {"item": 9500 * most[items[0]], "product": 9500 * allowed[products[0]]}


def run_ssoa(case: Case, metric: Metric) -> list[float]:
    rows, budgets = case.draw()
    tables = {name: TABLES[name].frame(given) for name, given in rows.items()}
    selections = select(tables, SelectionSettings(count=COUNT, diversity=metric, budgets=budgets)).tables["selections"]
    assert selections["proved"].all()
    return selections["score"].to_list()


def paper_model(rows: Rows, budgets: dict[str, float]) -> Any:
    """Equations 1 to 14 as printed, over all S×J + S×K variables."""
    suppliers = [row["supplier"] for row in rows["suppliers"]]
    offers = {(row["supplier"], row["item"]): row for row in rows["offers"]}
    subjects = {row.get("item") or row["product"]: row for row in (*rows["items"], *rows["products"])}
    model = pyo.ConcreteModel()
    chosen = model.chosen = pyo.Var(suppliers, list(subjects), domain=pyo.Binary)
    model.limits = pyo.ConstraintList()
    add = model.limits.add
    for name, row in subjects.items():
        add((row["min_suppliers"], sum(chosen[supplier, name] for supplier in suppliers), row["max_suppliers"]))
    for item in (row["item"] for row in rows["items"]):
        for supplier in suppliers:
            add(chosen[supplier, item] <= int((supplier, item) in offers))
        need = sum(row["quantity"] for row in rows["components"] if row["item"] == item)
        add(sum(row["capacity"] * chosen[pair] for pair, row in offers.items() if pair[1] == item) >= need)
    for supplier, product in itertools.product(suppliers, (row["product"] for row in rows["products"])):
        awards = [chosen[supplier, row["item"]] for row in rows["components"] if row["product"] == product]
        for award in awards:
            add(award <= chosen[supplier, product])
        add(sum(awards) >= chosen[supplier, product])
    for name, most in budgets.items():
        add(sum(row["cost"] * chosen[row["supplier"], row[name]] for row in rows["trainings"] if name in row) <= most)
    model.score = pyo.Expression(expr=sum(row["sustainability"] * chosen[pair] for pair, row in offers.items()))
    return model


def run_plain(case: Case, metric: Metric, seconds: float) -> list[float]:
    """The scores of the selections found in that processor time, with a fresh model and a cold solve each time."""
    rows, budgets = case.draw()
    ends = time.process_time() + seconds
    found: list[dict[Any, int]] = []
    scores: list[float] = []
    ratio = 0.0
    while len(found) < COUNT and time.process_time() < ends:
        model = paper_model(rows, budgets)
        apart = [sum(1 - var if was[key] else var for key, var in model.chosen.items()) for was in found]
        model.nearest = pyo.Var(bounds=(1, None))
        for distance in apart:
            model.limits.add(distance >= (model.nearest if metric == "maxmin" else 1))
        spread = model.nearest if metric == "maxmin" else sum(apart) / max(len(apart), 1)
        # The paper's small constant keeps the ratio of a tie finite.
        loss = scores[0] - model.score + 1e-4 if found else 0
        model.goal = pyo.Objective(expr=spread - ratio * loss if found else model.score, sense=pyo.maximize)
        result = Highs().solve(
            model,
            threads=1,
            rel_gap=0,
            time_limit=seconds,
            load_solutions=False,
            raise_exception_on_nonoptimal_result=False,
        )
        if result.termination_condition != TerminationCondition.convergenceCriteriaSatisfied:
            break
        result.solution_loader.load_vars()
        if found and pyo.value(model.goal) > 1e-4:
            ratio = pyo.value(spread) / pyo.value(loss)
            continue
        found.append({key: round(var.value) for key, var in model.chosen.items()})
        scores.append(pyo.value(model.score))
        ratio = 0.0
    return scores


def compare(case: Case, metric: Metric, ours: Measured[list[float]], patience: float) -> float:
    """The plain method's processor time over ours. If it is stopped, the true figure is higher."""
    plain = measure(run_plain, case, metric, patience * ours.cpu_seconds)
    speedup, done = plain.cpu_seconds / ours.cpu_seconds, len(plain.result)
    same = "same scores" if np.allclose(plain.result, ours.result[:done]) else "other scores"
    stopped = "" if done == len(ours.result) else f"stopped with {done} of {len(ours.result)} selections, at "
    report("  plain Dinkelbach", plain, f"{stopped}{speedup:.1f} times our time; {same}")
    return speedup


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=3, help="cases of the largest size")
    parser.add_argument("--patience", type=float, default=6, help="stop the plain method at this multiple of our time")
    options = parser.parse_args()
    for metric, target in TARGET_SECONDS.items():
        runs = {}
        for case in [*(Case(size, 0) for size in SIZES[:-1]), *(Case(SIZES[-1], n) for n in range(options.seeds))]:
            run = runs[case] = measure(run_ssoa, case, metric)
            report(f"{metric} {'/'.join(map(str, case.size))} seed {case.seed}", run, f"{len(run.result)} selections")
            if case.size == SIZES[1]:
                compare(case, metric, run, 10 * options.patience)
        largest = sorted((case for case in runs if case.size == SIZES[-1]), key=lambda case: runs[case].cpu_seconds)
        typical = largest[(len(largest) - 1) // 2]
        speedup = compare(typical, metric, runs[typical], options.patience)
        median = statistics.median(runs[case].seconds for case in largest)
        peak = max(run.peak_megabytes for run in runs.values())
        verdict(f"{metric}: median under {target:g} s at the largest size", median < target, f"{median:.1f} s")
        verdict(f"under {TARGET_MEGABYTES:,} MB", peak < TARGET_MEGABYTES, f"{peak:,.0f} MB")
        verdict(
            f"{TARGET_SPEEDUP} times plain Dinkelbach on the median case",
            speedup >= TARGET_SPEEDUP,
            f"{speedup:.1f} times or more",
        )


if __name__ == "__main__":
    main()
