"""Ctrl-C during a search that has something to show ends the search, and not the run."""

import signal
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from types import FrameType

_searching, _has_result, _interrupted = threading.Event(), threading.Event(), threading.Event()


def is_interrupted() -> bool:
    return _interrupted.is_set()


def note_result() -> None:
    """The search that is going could now end with something to show."""
    if _searching.is_set():
        _has_result.set()


@contextmanager
def interruptible() -> Iterator[None]:
    """Around a search that ends as at its time limit once `is_interrupted`."""
    _searching.set()
    try:
        yield
    finally:
        for event in (_searching, _has_result, _interrupted):
            event.clear()


@contextmanager
def finishing_on_interrupt() -> Iterator[None]:
    """For the command line. A second Ctrl-C, or one with nothing to show, does what it did before."""
    before = signal.getsignal(signal.SIGINT)
    if threading.current_thread() is not threading.main_thread() or not callable(before):
        yield
        return

    def handle(number: int, frame: FrameType | None) -> None:
        if _has_result.is_set() and not _interrupted.is_set():
            _interrupted.set()
        else:
            before(number, frame)

    signal.signal(signal.SIGINT, handle)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, before)
