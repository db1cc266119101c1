"""Runs, one after another, in a worker process that stays warm and is replaced whenever it ends."""

import json
import subprocess
import sys
import threading
import time
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import asdict, dataclass, field
from typing import Any

from ssoa.errors import Problem
from ssoa.flows.request import Request
from ssoa.service.results import Failure

_CANCELLED = Failure("The run was cancelled. Nothing is lost: the next one takes up the stages that were finished.")
_KILLED = Failure("The run was stopped halfway, perhaps for lack of memory. Nothing is lost. Run it again.")


@dataclass
class Job:
    request: Request
    started: float = field(default_factory=time.monotonic)
    finished: dict[str, str] = field(default_factory=dict)
    """The summary of each stage that is done."""
    stage: str = ""
    activity: str = ""
    is_cancelled: bool = False

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started


class Runner:
    def __init__(self) -> None:
        self.job: Job | None = None
        self.waiting: list[Request] = []
        self.failures: dict[str | None, Failure] = {}
        """How the last run of the base case, or of a what-if, went wrong."""
        self._changed = threading.Condition()
        self._worker: subprocess.Popen[str] | None = None

    @property
    def worker_id(self) -> int | None:
        return self._worker.pid if self._worker else None

    @property
    def requests(self) -> list[Request]:
        """The one that is running, and those that wait."""
        with self._changed:
            return [self.job.request, *self.waiting] if self.job else []

    def warm_up(self) -> None:
        with self._changed:
            if self._worker is None:
                self._worker = subprocess.Popen(
                    [sys.executable, "-P", "-m", "ssoa.service.worker"],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    encoding="utf-8",
                    start_new_session=True,  # Ctrl-C is for the workbench, which then ends its worker
                )
                threading.Thread(target=self._follow, args=(self._worker,), daemon=True).start()

    def run(self, requests: Iterable[Request]) -> None:
        with self._changed:
            self.waiting += [request for request in requests if request not in self.waiting]
            self._start_next()

    def cancel(self) -> None:
        """Results that are being published are moments away, and are let through."""
        with self._changed:
            self.waiting.clear()
            if self.job and self._worker and self.job.stage != "publish":
                self.job.is_cancelled = True
                self._worker.kill()
                self._changed.wait_for(lambda: self.job is None or not self.job.is_cancelled, timeout=10)

    def wait(self, seconds: float | None = None) -> bool:
        """Whether all runs have ended by then."""
        with self._changed:
            return self._changed.wait_for(lambda: self.job is None, seconds)

    def close(self) -> None:
        with self._changed:
            worker, self._worker, self.job, self.waiting = self._worker, None, None, []
        if worker:
            worker.kill()
            worker.wait()

    def _start_next(self) -> None:
        if self.job is None and self.waiting:
            self.warm_up()
            assert self._worker
            assert self._worker.stdin
            self.job = Job(request := self.waiting.pop(0))
            self.failures.pop(request.what_if, None)
            with suppress(OSError):  # a worker that has ended is noticed where its events are read
                print(json.dumps(asdict(request), default=str), file=self._worker.stdin, flush=True)
        self._changed.notify_all()

    def _follow(self, worker: subprocess.Popen[str]) -> None:
        with suppress(OSError), worker:
            for line in worker.stdout or ():
                with self._changed, suppress(ValueError):  # a kill may cut the last line short
                    if self.job and worker is self._worker:
                        self._note(self.job, json.loads(line))
        with self._changed:
            if worker is self._worker:
                self._worker = None
                if job := self.job:
                    self._end(job, _CANCELLED if job.is_cancelled else _KILLED)
                    self.warm_up()

    def _note(self, job: Job, event: dict[str, Any]) -> None:
        if "stage" in event:
            job.stage, job.activity = event["stage"], ""
        elif "activity" in event:
            job.activity = event["activity"]
        elif "finished" in event:
            job.finished[event["finished"]] = event["summary"]
        elif not job.is_cancelled:
            self._end(job, event["ended"] and Failure(event["ended"], [Problem(**one) for one in event["problems"]]))

    def _end(self, job: Job, failure: Failure | None) -> None:
        if failure:
            self.failures[job.request.what_if] = failure
        self.job = None
        self._start_next()
