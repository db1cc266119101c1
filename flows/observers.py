"""Whoever wants to follow a run as it goes, such as the terminal."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol

from ssoa.tasks.record import Record
from ssoa.tasks.step import StageResult


class Observer(Protocol):
    def stage_started(self, record: Record, stage: str) -> None: ...

    def stage_finished(self, record: Record, result: StageResult) -> None: ...

    def run_ended(self, record: Record, failure: BaseException | None) -> None: ...


# Not a parameter of the flows, because Prefect stores those as JSON.
_observers: ContextVar[tuple[Observer, ...]] = ContextVar("observers", default=())


def observers() -> tuple[Observer, ...]:
    return _observers.get()


@contextmanager
def observed_by(observer: Observer) -> Iterator[None]:
    token = _observers.set((*_observers.get(), observer))
    try:
        yield
    finally:
        _observers.reset(token)
