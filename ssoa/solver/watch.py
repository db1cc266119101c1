"""Runs HiGHS in a thread of its own, so that a deadline holds even where HiGHS does not look at the clock."""

import os
import queue
import threading
from collections.abc import Callable

import highspy

from ssoa.solver.deadline import Deadline

_POLL_SECONDS = 0.1


class _Runner:
    """A thread that is kept for the next solve, since HiGHS sets up each new thread afresh."""

    def __init__(self) -> None:
        self.jobs = queue.SimpleQueue[tuple[Callable[[], object], threading.Event]]()
        threading.Thread(target=self._serve, name="highs", daemon=True).start()

    def _serve(self) -> None:
        while True:
            self._do(*self.jobs.get())

    def _do(self, job: Callable[[], object], done: threading.Event) -> None:
        try:
            job()
        finally:
            _idle.put(self)
            done.set()


_idle = queue.SimpleQueue[_Runner]()


def run_watched(highs: highspy.Highs, deadline: Deadline, grace: float) -> bool:
    """False if it is still running `grace` seconds after the deadline. It must then not be touched again."""
    try:
        runner = _idle.get_nowait()
    except queue.Empty:
        runner = _Runner()
    done = threading.Event()
    runner.jobs.put((highs.run, done))
    try:
        while not done.wait(_POLL_SECONDS) and not deadline.passed:
            pass
    finally:
        if not done.is_set():
            highs.setOptionValue("time_limit", 0.0)  # it reads this as it goes
    return done.wait(grace)


def _forget_threads() -> None:
    while not _idle.empty():
        _idle.get()


if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_threads)
