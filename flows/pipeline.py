"""The stages in order, from a case's files to its published results. Who runs each step is the caller's choice."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Protocol

from ssoa.errors import InputError, Problem, SsoaError, StorageError, TimeLimitError
from ssoa.flows.observers import observed_by, observers
from ssoa.flows.open_lineage import LineageEvents
from ssoa.flows.request import Request
from ssoa.store.cache import Cache
from ssoa.store.hashing import hash_code, hash_value
from ssoa.store.names import CACHE, DATABASE
from ssoa.store.run import Run
from ssoa.tasks import allocation, demand, ledger, recommendation
from ssoa.tasks.accuracy import accuracy_step
from ssoa.tasks.ingest import ingest_step
from ssoa.tasks.previous import find_previous, given_previous_step, previous_step
from ssoa.tasks.publish import publish, publish_failure
from ssoa.tasks.record import Record
from ssoa.tasks.stage import Stage
from ssoa.tasks.stages import stages_for
from ssoa.tasks.step import StageResult, Step, Workspace, sources_of, step_for
from ssoa.tasks.validate import refuse_errors, validate_step

_NO_PLAN = "The time limit passed before the search found a plan."
_MORE_TIME = Problem("Allow more time, or ease the rules.", setting="allocation.time_limit")


class Runner(Protocol):
    """Runs a step. `after` are the results that it builds on."""

    def stage(self, name: str, work: Callable[[], StageResult], after: Sequence[StageResult]) -> StageResult: ...

    def publish(self, work: Callable[[], Run], after: Sequence[StageResult]) -> Run: ...


class Direct:
    """Runs each step here and now."""

    def stage(self, name: str, work: Callable[[], StageResult], after: Sequence[StageResult]) -> StageResult:
        return work()

    def publish(self, work: Callable[[], Run], after: Sequence[StageResult]) -> Run:
        return work()


@dataclass(frozen=True)
class Pipeline:
    workspace: Workspace
    published_in: Path | None
    """Where earlier plans are to be found, if re-planning is to build on them."""
    record: Record
    runner: Runner = field(default_factory=Direct)
    shows_near_miss: bool = False
    """If no plan is found in time, it ends with the nearest to one, and does not fail."""

    def read_and_validate(self) -> list[Stage]:
        """Gives the stages that follow. Errors in the input are in the record, and are not raised."""
        case = self.workspace.case
        ingested = self.run_step("ingest", lambda: ingest_step(case), [])
        stages = stages_for(ingested.tables, case.settings)
        self.run_step("validate", lambda: validate_step(self.workspace, ingested, stages), [ingested])
        return stages

    def compute(self, until: Stage | None = None, *, plan_only: bool = False) -> None:
        """Run every stage that applies, or only those before `until`, or none after the recommendation."""
        stages = self.read_and_validate()
        # Whoever stops short of planning, to price orders or export the model, can do with a case that has no plan.
        refuse_errors([problem for problem in self.record.problems() if not (until and problem.rules_out_any_plan)])
        if until is not None and until not in stages:
            raise InputError(
                f"This case has no {until.name} stage: a table that it needs is missing, or it is turned off."
            )
        for stage in stages:
            self.fetch_previous_plan(stage)
            if stage is until:
                return
            self.run_stage(stage)
            if stage is demand.STAGE:
                self.score_last_forecast()
            if stage is recommendation.STAGE and _found_no_plan(self.record):
                if not self.shows_near_miss:
                    raise TimeLimitError(_NO_PLAN, [_MORE_TIME])
                return
            if stage is recommendation.STAGE and plan_only:
                return

    def fetch_previous_plan(self, stage: Stage) -> None:
        """Just before the ledger, the first stage that reads it."""
        out, record = self.published_in, self.record
        if out is None or stage is not ledger.STAGE:
            return
        found = record.previous = find_previous(out, self.workspace.case.settings.as_of)
        if found:
            self.run_step("previous_plan", lambda: previous_step(out, found, record.case_name), [])
        elif (given := record.inputs.get("previous_plan")) and given.rows:
            self.run_step("previous_plan", lambda: given_previous_step(given), [])

    def score_last_forecast(self) -> None:
        results = list(self.record.results)
        if self.published_in and (step := accuracy_step(self.published_in, results)):
            self.run_step(step.stage, lambda: step, results[-1:])

    def run_stage(self, stage: Stage) -> None:
        results = list(self.record.results)
        datasets = {dataset for dataset, _ in sources_of(stage.reads, results).values()}
        # The input tables reach a stage through the gate, so validation stands for ingest here.
        after = [result for result in results[1:] if result.stage == "validate" or datasets & set(result.tables)]
        self.run_step(stage.name, lambda: step_for(stage, results, self.workspace.case.settings), after)

    def run_step(self, name: str, step: Callable[[], Step], after: Sequence[StageResult]) -> StageResult:
        for observer in observers():
            observer.stage_started(self.record, name)
        result = self.runner.stage(name, lambda: step().run(self.workspace), after)
        self.record.results.append(result)
        for observer in observers():
            observer.stage_finished(self.record, result)
        return result


def run_pipeline(request: Request, runner: Runner | None = None) -> Run:
    """Compute and publish. A failure is recorded and raised, and leaves the last good results as they are."""
    out = request.out_folder
    record = Record(request.case.absolute().stem, request.what_if)
    with observed_by(LineageEvents(out, within_case=request.works_within_case)), _recording(record, out):
        case = record.case = request.open()
        record.case_name = case.name
        record.basis = hash_value([case.basis, dict(request.overrides), hash_code()])
        workspace = Workspace(case, Cache(out / CACHE), request.force, is_the_plan=request.what_if is None)
        pipeline = Pipeline(workspace, out, record, runner or Direct(), shows_near_miss=request.what_if is None)
        pipeline.compute(plan_only=request.plan_only)
        for observer in observers():
            observer.stage_started(record, "publish")
        run = pipeline.runner.publish(
            lambda: publish(record, workspace, out, with_documents=not request.plan_only), record.results[1:]
        )
    if _found_no_plan(record):
        breaks = run["plans"]["breaks_rules"].any()
        problems = record.locate(next(each for each in record.results if each.stage == allocation.STAGE.name).problems)
        what = "the nearest, which breaks limits and cannot be approved" if breaks else "plain orders in its place"
        raise TimeLimitError(f"{_NO_PLAN} Run {run.run_id} in {out} shows {what}.", [*problems, _MORE_TIME])
    return run


def _found_no_plan(record: Record) -> bool:
    found = (result.tables["found_plans"] for result in record.results if "found_plans" in result.tables)
    return any("nearest" in table.load()["method"] for table in found)


@contextmanager
def naming_lines(record: Record) -> Iterator[None]:
    """A failure leaves this block with the file and line of each of its problems."""
    try:
        yield
    except SsoaError as failure:
        failure.problems = tuple(record.locate(failure.problems))
        raise


@contextmanager
def _recording(record: Record, out: Path) -> Iterator[None]:
    try:
        with naming_lines(record):
            yield
    except BaseException as failure:
        # A mistyped path is no reason to make a results folder there.
        if record.case or (out / DATABASE).exists():
            publish_failure(record, failure, out, defer=isinstance(failure, StorageError | KeyboardInterrupt))
        for observer in observers():
            observer.run_ended(record, failure)
        raise
    for observer in observers():
        observer.run_ended(record, None)
