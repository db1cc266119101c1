"""Whether a case can run on its schedule, found out before the first run is due."""

from dataclasses import replace
from datetime import datetime
from zoneinfo import ZoneInfo

from ssoa.case import Case
from ssoa.errors import InputError, Problem
from ssoa.flows.preview import dry_pipeline
from ssoa.flows.request import Request
from ssoa.periods import kind_of, month_of
from ssoa.tasks.record import Record
from ssoa.tasks.validate import refuse_errors

_NUMBERED = "Each scheduled run plans from its month, which numbered periods have no place for. Write them as 2027-05."


def check_for_schedule(request: Request, case: Case) -> list[Problem]:
    """Raises what would fail every run, and gives the warnings. What stops only this month's run is one of those."""
    month = month_of(datetime.now(ZoneInfo(case.settings.replan.timezone)).date())
    with dry_pipeline(replace(request, overrides={**request.overrides, "as_of": month})) as pipeline:
        pipeline.read_and_validate()
        _refuse_numbered_periods(pipeline.record)
        problems = [_as_of_today(problem, month) for problem in pipeline.record.problems()]
        refuse_errors(problems)
    return [problem for problem in problems if problem.severity == "warning"]


def _refuse_numbered_periods(record: Record) -> None:
    for name in ("demand", "demand_history"):
        periods = record.inputs[name].load()["period"].drop_nulls() if name in record.inputs else None
        if periods is not None and len(periods) and all(kind_of(period) == "number" for period in periods.unique()):
            problem = Problem(_NUMBERED, table=name, row={"period": periods[0]}, column="period", value=periods[0])
            raise InputError("This case cannot run on a schedule.", [problem])


def _as_of_today(problem: Problem, month: str) -> Problem:
    if problem.severity != "error" or not (problem.setting == "as_of" or problem.rules_out_any_plan):
        return problem
    return replace(problem, severity="warning", message=f"A run for {month} would fail. {problem.message}")
