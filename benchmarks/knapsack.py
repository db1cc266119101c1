"""Complete fronts of the published knapsacks, beside the rivals: `python -m benchmarks.knapsack [2kp50 ...]`."""

import os
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from benchmarks.measure import measure, report, verdict
from benchmarks.rivals.race import race, speedup
from benchmarks.rivals.textbook import knapsack_model
from ssoa.pareto import front

SHARED = Path(os.environ.get("SSOA_SHARED", Path(__file__).resolve().parents[2] / "shared"))
FOLDER = SHARED / "public" / "mo-knapsack"
NAMES = ("2kp50", "2kp100", "3kp40")
CAP_SECONDS = 90


def table(name: str, file: str) -> Any:
    return np.genfromtxt(FOLDER / name / f"{file}.csv", delimiter=",", skip_header=1)


def knapsack(name: str) -> dict[str, Any]:
    profits, weights, capacities = (
        table(name, file)[:, 1:].T.tolist() for file in ("profits", "weights", "capacities")
    )
    return {"profits": profits, "weights": weights, "capacities": capacities[0]}


def our_front(data: dict[str, Any]) -> Any:
    model = knapsack_model(**data)
    return front(model, model.obj_list).values


def as_set(points: Iterable[Sequence[float]]) -> set[tuple[int, ...]]:
    return {tuple(round(value) for value in point) for point in points}


def compare(name: str) -> bool:
    """Whether everyone's points are the published ones."""
    data, published = knapsack(name), table(name, "pareto")
    ours = measure(our_front, data)
    report(name, ours, f"{len(ours.result)} points")
    agreed = as_set(ours.result) == as_set(published)
    for method in ("augmecon", "pyaugmecon"):
        if theirs := race(method, "knapsack_model", data, CAP_SECONDS, nadir=published.min(axis=0)[1:].tolist()):
            points, finished = as_set(theirs.result.points), theirs.result.finished
            agreed &= points == as_set(published) if finished else points <= as_set(published)
            verdict(f"3 times faster than {method}", theirs.seconds >= 3 * ours.seconds, speedup(ours, theirs))
    verdict(f"the {len(published)} published points, and no other from anyone", agreed)
    return agreed


def main(names: Sequence[str]) -> int:
    if unknown := set(names) - set(NAMES):
        sys.exit(f"There is no knapsack {', '.join(sorted(unknown))}. Choose from {', '.join(NAMES)}.")
    if not FOLDER.is_dir():
        print(f"Skipped: the published knapsacks are not in {FOLDER}.")
        return 0
    print(f"The rivals are told the worst value of each objective, and are stopped after {CAP_SECONDS} s.")
    return sum(not compare(name) for name in names or NAMES)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
