"""What makes a stage a Prefect task."""

from collections.abc import Callable, Sequence
from typing import Any, cast

from prefect import Task, get_run_logger
from prefect.cache_policies import NO_CACHE
from prefect.client.schemas.objects import State
from prefect.states import Completed

from ssoa.errors import StorageError
from ssoa.store.run import Run
from ssoa.tasks.step import StageResult

RETRY_DELAYS = [1.0, 5.0]


class PrefectRunner:
    """Runs each step as a task. The results that a step builds on are its task's inputs, which draws the graph."""

    def stage(self, name: str, work: Callable[[], StageResult], after: Sequence[StageResult]) -> StageResult:
        def run_stage(after: Sequence[StageResult]) -> State[StageResult]:
            result = work()
            get_run_logger().info("%s (%s)", result.summary, result.reason)
            return Completed(name="Cached" if result.cached else "Completed", message=result.reason, data=result)

        return cast(StageResult, _task(name, run_stage)(list(after)).result())

    def publish(self, work: Callable[[], Run], after: Sequence[StageResult]) -> Run:
        def run_publish(after: Sequence[StageResult]) -> Run:
            return work()

        return cast(Run, _task("publish", run_publish)(list(after)))


def _task(name: str, function: Callable[..., Any]) -> Callable[..., Any]:
    # Prefect's own cache would miss changes in called code and would unpickle what it finds, so ours stands in.
    return Task(
        function,
        name=name,
        task_run_name=name,
        cache_policy=NO_CACHE,
        persist_result=False,
        retries=len(RETRY_DELAYS),
        retry_delay_seconds=RETRY_DELAYS,
        retry_condition_fn=_may_pass,
    )


def _may_pass(task: object, task_run: object, state: State[Any]) -> bool:
    """A fault of the disk may be gone in a moment. Bad input and infeasibility would only fail again."""
    return isinstance(state.result(raise_on_failure=False), StorageError | OSError)
