"""The base case and its what-ifs, side by side."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ssoa.case import Case
from ssoa.history.past_run import PastRun
from ssoa.report.wording.orders import supplier_totals
from ssoa.service.results import Failure, Results, failure_of
from ssoa.service.workbench import Workbench

MEASURES = ("cost", "spend_score", "co2", "risk")


@dataclass(frozen=True)
class Scenario:
    name: str | None
    """None for the base case."""
    run_id: int | None = None
    figures: Mapping[str, float | None] = field(default_factory=dict)
    shares: Mapping[str, float] = field(default_factory=dict)
    """Of the spend, by supplier."""
    failure: Failure | None = None
    outdated_by: Sequence[str] = ()
    unmet: float = 0
    """Units of demand. A plan that leaves some unmet may look cheap."""

    @property
    def needs_a_run(self) -> bool:
        return self.run_id is None or bool(self.outdated_by) or bool(self.failure and not self.failure.problems)


def scenarios_of(
    bench: Workbench,
    base: Case,
    results: Results | None,
    failures: Mapping[str | None, Failure],
    names: Sequence[str | None] | None = None,
) -> list[Scenario]:
    """`failures` may hold some that are on no record, such as that of a run that was cancelled."""
    scenarios = []
    for name in (None, *base.settings.what_if) if names is None else names:
        run = results and (results.current() if name is None else results.last_try(name))
        own = base.settings.what_if[name].model_extra or {} if name else {}
        case = bench.open(name) if any(key.startswith("tables") for key in own) else base
        scenario = _scenario(results, run, case) if results and run else Scenario(name)
        is_unanswered = scenario.needs_a_run and name in failures and not failures[name].problems
        scenarios.append(Scenario(name, failure=failures[name]) if is_unanswered else scenario)
    return scenarios


def _scenario(results: Results, run: PastRun, case: Case) -> Scenario:
    name, run_id, outdated_by = run.facts["what_if"], run.facts["run_id"], results.changed_since(run, case)
    if failure := failure_of(run):
        return Scenario(name, run_id, failure=failure, outdated_by=outdated_by)
    plans = run["plans"].filter("recommended").rows(named=True)
    if not plans:
        return Scenario(name, run_id, failure=Failure("It makes no plan of orders."), outdated_by=outdated_by)
    shares = dict(supplier_totals(run["orders"]).select("supplier", "share").drop_nulls().rows())
    figures = {measure: plans[0][measure] for measure in MEASURES} | {"suppliers": len(shares)}
    unmet = float(run["plan_stock"].filter(plan=plans[0]["plan"])["unmet"].sum())
    return Scenario(name, run_id, figures, shares, outdated_by=outdated_by, unmet=round(unmet, 6))
