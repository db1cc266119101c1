"""Cases whose rules tie every item together, beside plain HiGHS and SCIP: `python -m benchmarks.coupled --help`."""

import argparse
import importlib.util
import math
import multiprocessing
import sys
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor
from multiprocessing.sharedctypes import SynchronizedArray
from pathlib import Path
from typing import NamedTuple

import highspy

from benchmarks.coupled_cases import CASES, Rows, as_tables
from benchmarks.measure import measure, report, verdict
from ssoa.allocation import allocate, export_model
from ssoa.errors import TimeLimitError
from ssoa.progress import watching
from ssoa.settings import Settings

_EARLY = 15
# A peer that is still running this long after its limit is stopped, with what it has reported by then.
_OVERRUN = 15


class Mark(NamedTuple):
    seconds: float
    cost: float
    gap: float

    def __str__(self) -> str:
        return f"{self.cost:,.0f} within {self.gap:.2%}" if self.cost < math.inf else "no plan"


_NO_PLAN = Mark(math.inf, math.inf, 1.0)


def ours(rows: Rows, settings: Settings) -> list[Mark]:
    """The best plan at each moment, from the start of building the model. The last is the checked recommendation."""
    tables, marks, started = as_tables(rows), list[Mark](), time.perf_counter()
    with watching(lambda cost, gap: marks.append(Mark(time.perf_counter() - started, cost, gap))):
        try:
            plan = allocate(tables, settings).tables["plans"].filter("recommended").row(0, named=True)
        except TimeLimitError:
            return [_NO_PLAN]
    return [*marks, Mark(time.perf_counter() - started, plan["cost"], plan["gap"])]


def highs(model: str, seconds: float, found: "SynchronizedArray[float]") -> None:
    solver = highspy.Highs()  # type: ignore[no-untyped-call]
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("time_limit", seconds)
    solver.readModel(model)

    def note(event: highspy.HighsCallbackEvent) -> None:
        found[0], found[1] = event.data_out.mip_primal_bound, event.data_out.mip_dual_bound

    solver.cbMipImprovingSolution.subscribe(note)
    solver.run()
    if solver.getInfo().primal_solution_status == highspy.kSolutionStatusFeasible:
        found[0], found[1] = solver.getObjectiveValue(), solver.getInfo().mip_dual_bound


def scip(model: str, seconds: float, found: "SynchronizedArray[float]") -> None:
    from pyscipopt import Model

    solver = Model()
    solver.hideOutput()
    solver.readProblem(model)
    solver.setParam("limits/time", seconds)
    solver.optimize()
    if solver.getNSols():
        found[0], found[1] = solver.getPrimalbound(), solver.getDualbound()


def peers(rows: Rows, settings: Settings) -> dict[str, Mark]:
    """Each on a core of its own, with the exported model. Building and reading it are not timed."""
    solvers = {"HiGHS": highs} | ({"SCIP": scip} if importlib.util.find_spec("pyscipopt") else {})
    if "SCIP" not in solvers:
        print("  SCIP is skipped: install ssoa[benchmark].")
    context, seconds = multiprocessing.get_context("spawn"), settings.allocation.time_limit

    def run(name: str) -> Mark:
        found, started = context.Array("d", [math.inf, -math.inf]), time.perf_counter()
        process = context.Process(target=solvers[name], args=(str(model), seconds, found))
        process.start()
        process.join(seconds + _OVERRUN)
        process.kill()
        return Mark(time.perf_counter() - started, found[0], min(1, 1 - found[1] / found[0]))

    with tempfile.TemporaryDirectory() as folder, ThreadPoolExecutor() as pool:
        export_model(as_tables(rows), settings, model := Path(folder) / "model.mps")
        return dict(zip(solvers, pool.map(run, solvers), strict=True))


def compare(name: str, asked: argparse.Namespace) -> bool:
    """Whether there is a plan."""
    case, objectives = CASES[name], {} if asked.value else {"objectives": {"cost": 1}}
    rows = case.rows(asked.seed, asked.more_terms)
    settings = Settings.model_validate({"allocation": {"time_limit": asked.seconds, **objectives}})
    run = measure(ours, rows, settings)
    first, last = run.result[0], run.result[-1]
    early = max((mark for mark in run.result if mark.seconds <= _EARLY), default=_NO_PLAN)
    report(name, run, f"at {_EARLY} s {early}; at the end {last}")
    verdict(f"a plan within {case.first_plan} s", first.seconds <= case.first_plan, f"{first.seconds:.1f} s")
    verdict(f"proved within {case.gap:.1%}", last.gap <= case.gap, f"{last.gap:.2%}")
    for peer, mark in peers(rows, settings).items() if asked.peers and not asked.value else ():
        verdict(f"cheaper than {peer}", last.cost < mark.cost, f"it has {mark} after {mark.seconds:.0f} s")
    return last.cost < math.inf


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.coupled", description=__doc__)
    parser.add_argument("cases", nargs="*", metavar="CASE", help=f"of {', '.join(CASES)}; default: all")
    parser.add_argument("--no-peers", dest="peers", action="store_false", help="leave out HiGHS and SCIP")
    parser.add_argument("--seconds", type=float, default=60, help="the time limit")
    parser.add_argument("--seed", type=int, default=0)
    parser.add_argument("--value", action="store_true", help="the default two objectives, not cost alone; no peers")
    parser.add_argument("--more-terms", action="store_true", help="add sites, rebates and packages")
    asked = parser.parse_args()
    if unknown := set(asked.cases) - set(CASES):
        parser.error(f"There is no case {', '.join(sorted(unknown))}.")
    return sum(not compare(name, asked) for name in asked.cases or CASES)


if __name__ == "__main__":
    sys.exit(main())
