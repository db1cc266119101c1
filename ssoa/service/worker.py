"""The process that does the runs. It takes a request a line, and answers with an event a line, both as JSON."""

import gc
import json
import os
import sys
import threading
import traceback
from dataclasses import asdict, dataclass
from importlib import import_module
from queue import SimpleQueue
from typing import TextIO

from ssoa.case.memory import MEMORY
from ssoa.errors import SsoaError
from ssoa.flows.observers import observed_by
from ssoa.flows.pipeline import run_pipeline
from ssoa.flows.request import Request
from ssoa.progress import describe_standing, listening, watching
from ssoa.tasks.record import Record, describe
from ssoa.tasks.step import StageResult

_SLOW_TO_LOAD = ("ssoa.allocation.api", "ssoa.report.workbook", "great_expectations")


@dataclass(frozen=True)
class _Reporter:
    events: TextIO

    def say(self, **event: object) -> None:
        self.events.write(json.dumps(event, default=str) + "\n")
        self.events.flush()

    def advance(self, activity: str, done: int, total: int | None) -> None:
        self.say(activity=activity + (f": {done:,} of {total:,}" if total else f": {done:,}" if done else ""))

    def stand(self, cost: float, gap: float) -> None:
        self.say(activity=describe_standing(cost, gap))

    def stage_started(self, record: Record, stage: str) -> None:
        self.say(stage=stage)

    def stage_finished(self, record: Record, result: StageResult) -> None:
        self.say(finished=result.stage, summary=result.summary)

    def run_ended(self, record: Record, failure: BaseException | None) -> None:
        pass


def main() -> None:
    # Whatever a library prints must not get among the events.
    reporter = _Reporter(os.fdopen(os.dup(1), "w", encoding="utf-8"))
    os.dup2(2, 1)
    gc.set_threshold(100_000)
    MEMORY.is_on = True
    requests: SimpleQueue[str] = SimpleQueue()
    for name in _SLOW_TO_LOAD:
        import_module(name)
    threading.Thread(target=_listen, args=(requests,), daemon=True).start()
    gc.freeze()  # or the collector would walk the libraries' objects in every run
    while True:
        _run(Request.of(**json.loads(requests.get())), reporter)


def _listen(requests: SimpleQueue[str]) -> None:
    """The input ends when the workbench does, however that came about. A run can be cut off at any moment."""
    for line in sys.stdin:
        requests.put(line)
    os._exit(0)


def _run(request: Request, reporter: _Reporter) -> None:
    try:
        with observed_by(reporter), listening(reporter.advance), watching(reporter.stand):
            run_pipeline(request)
    except SsoaError as failure:
        reporter.say(ended=failure.message, problems=[asdict(problem) for problem in failure.problems])
    except Exception as failure:
        traceback.print_exc()
        reporter.say(ended=f"The run failed through a fault in ssoa. {describe(failure)}", problems=[])
    else:
        reporter.say(ended=None)


if __name__ == "__main__":
    main()
