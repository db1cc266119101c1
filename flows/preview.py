"""Questions about a case that publish nothing: is it valid, what would run again, what does a stage get?"""

import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from ssoa.case import Case
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.flows.pipeline import Pipeline, naming_lines
from ssoa.flows.request import Request
from ssoa.store.cache import Cache
from ssoa.store.names import CACHE
from ssoa.tasks import allocation, demand, history
from ssoa.tasks.record import Record
from ssoa.tasks.stage import Stage
from ssoa.tasks.step import DERIVED, VALID, Workspace, load_tables, step_for
from ssoa.tasks.validate import refuse_errors


@dataclass(frozen=True)
class Forecast:
    """What a stage would do in the next run."""

    stage: str
    runs: bool | None
    """Unknown where that depends on the result of a stage that has yet to run."""
    reason: str


@dataclass(frozen=True)
class Prepared:
    """A case as the allocation stage would get it."""

    case: Case
    tables: Tables
    record: Record


def list_problems(request: Request) -> list[Problem]:
    with dry_pipeline(request) as pipeline:
        pipeline.read_and_validate()
        return pipeline.record.problems()


def forecast_stages(request: Request) -> list[Forecast]:
    with dry_pipeline(request) as pipeline:
        stages = pipeline.read_and_validate()
        refuse_errors(pipeline.record.problems())
        forecasts = [Forecast(result.stage, not result.cached, result.reason) for result in pipeline.record.results]
        pending: list[Stage] = []
        for stage in stages:
            pipeline.fetch_previous_plan(stage)
            forecasts.append(_forecast(pipeline, stage, pending))
            if forecasts[-1].runs is not False:
                pending.append(stage)
        return forecasts


@contextmanager
def prepared_for_allocation(request: Request) -> Iterator[Prepared]:
    with dry_pipeline(request) as pipeline:
        pipeline.compute(until=allocation.STAGE)
        yield Prepared(pipeline.workspace.case, load_tables(pipeline.record.results), pipeline.record)


@contextmanager
def with_demand(request: Request) -> Iterator[Prepared]:
    """A case's inputs and its demand, which need no offers."""
    with dry_pipeline(request) as pipeline:
        stages = pipeline.read_and_validate()
        refuse_errors([problem for problem in pipeline.record.problems() if not problem.rules_out_any_plan])
        for stage in (stage for stage in stages if stage in (history.STAGE, demand.STAGE)):
            pipeline.run_stage(stage)
        yield Prepared(pipeline.workspace.case, load_tables(pipeline.record.results), pipeline.record)


def _forecast(pipeline: Pipeline, stage: Stage, pending: list[Stage]) -> Forecast:
    workspace, results = pipeline.workspace, pipeline.record.results
    given = {name for name, table in pipeline.record.inputs.items() if table.rows}
    needs = {
        *stage.reads,
        *(VALID + name for name in stage.reads),
        *(DERIVED + name for name in stage.reads if name not in given),
    }
    awaited = [earlier for earlier in pending if needs & set(earlier.writes)]
    step = step_for(stage, results, workspace.case.settings)
    if awaited:
        unknown = {name for earlier in awaited for name in earlier.writes}
        if certain := step.change_besides(workspace, unknown):
            return Forecast(stage.name, True, certain)
        return Forecast(stage.name, None, f"if {' or '.join(earlier.name for earlier in awaited)} gives a new result")
    entry, reason = step.look_up(workspace)
    if entry:
        results.append(step.run(workspace))
    return Forecast(stage.name, entry is None, reason)


@contextmanager
def dry_pipeline(request: Request) -> Iterator[Pipeline]:
    """A pipeline that reads the case's cache, and writes to one that is thrown away."""
    case, out = request.open(), request.out_folder
    record = Record(case.name, request.what_if, case)
    with tempfile.TemporaryDirectory(prefix="ssoa-") as folder, naming_lines(record):
        yield Pipeline(Workspace(case, Cache(Path(folder), beneath=Cache(out / CACHE)), request.force), out, record)
