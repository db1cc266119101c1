"""The search of an outline in a process of its own, while this one is busy building the whole program.

A thread would not do: building holds the interpreter nearly all the time.
"""

import os
import pickle
import subprocess
import sys
import threading
import time
import weakref
from contextlib import suppress
from dataclasses import dataclass
from typing import IO

from ssoa.solver.coupled.crew import Standing
from ssoa.solver.coupled.layout import Layout
from ssoa.solver.coupled.solver import CoupledSolver
from ssoa.solver.deadline import Deadline
from ssoa.solver.program import Program, Vector
from ssoa.solver.request import Request

_POLL_SECONDS, _BETWEEN_REPORTS = 0.05, 0.5


@dataclass(eq=False)
class _Reports:
    latest: Vector | None = None
    seconds: float = 0.0


class HeadStart:
    """It minimises the first objective. The process ends at the deadline, or once this object is used or dropped."""

    def __init__(self, program: Program, layout: Layout, deadline: Deadline) -> None:
        self._reports = _Reports()
        process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,
        )
        self.stop = weakref.finalize(self, process.kill)
        task = pickle.dumps((program, layout, deadline.moment))
        self._listener = threading.Thread(target=_listen, args=(process, task, self._reports), daemon=True)
        self._listener.start()

    @property
    def seconds(self) -> float:
        """How long its first values took."""
        return self._reports.seconds

    def take(self, deadline: Deadline) -> Vector | None:
        """Its latest values, once it has any. They may break rows. Only the first call gets them."""
        if not self.stop.alive:
            return None
        while self._reports.latest is None and not deadline.passed and self._listener.is_alive():
            self._listener.join(_POLL_SECONDS)
        self.stop()
        return self._reports.latest


def _listen(process: "subprocess.Popen[bytes]", task: bytes, reports: _Reports) -> None:
    started = time.time()
    assert process.stdin is not None
    assert process.stdout is not None
    with suppress(OSError, EOFError, pickle.UnpicklingError), process:
        process.stdin.write(task)
        process.stdin.flush()
        while True:
            reports.latest = pickle.load(process.stdout)
            reports.seconds = reports.seconds or time.time() - started


def _search(given: IO[bytes], reports: IO[bytes]) -> None:
    program, layout, moment = pickle.load(given)
    # Its input closes when the other process ends, however that ends.
    threading.Thread(target=lambda: (given.read(), os._exit(0)), daemon=True).start()
    standing, deadline, due = Standing(), Deadline(moment), 0.0

    def report(values: Vector | None) -> None:
        nonlocal due
        if values is not None:
            pickle.dump(values, reports)
            reports.flush()
            due = time.time() + _BETWEEN_REPORTS

    solver = CoupledSolver(program, layout, is_outline=True)
    solver.threads = max(solver.threads - 1, 1)
    solver.solve(
        Request(program.costs[0], deadline=deadline),
        program.row_upper,
        standing,
        patience=deadline,
        watch=lambda: report(standing.values if time.time() > due else None),
    )
    report(standing.closest if standing.values is None else standing.values)
    os._exit(0)


if __name__ == "__main__":
    _search(sys.stdin.buffer, sys.stdout.buffer)
