"""Long work says how far it is; whoever runs it decides whether and how that is shown."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar

Listener = Callable[[str, int, int | None], None]
Watcher = Callable[[float, float], None]

_listeners: ContextVar[tuple[Listener, ...]] = ContextVar("progress_listeners", default=())
_watchers: ContextVar[tuple[Watcher, ...]] = ContextVar("standing_watchers", default=())


def report_progress(activity: str, done: int = 0, total: int | None = None) -> None:
    for listener in _listeners.get():
        listener(activity, done, total)


@contextmanager
def listening(listener: Listener) -> Iterator[None]:
    token = _listeners.set((*_listeners.get(), listener))
    try:
        yield
    finally:
        _listeners.reset(token)


def report_standing(cost: float, gap: float) -> None:
    """The cost of the best plan so far in a long search, and the share within which it is proved."""
    for watcher in _watchers.get():
        watcher(cost, gap)


def describe_standing(cost: float, gap: float) -> str:
    return f"best plan so far {cost:,.0f}" + (f", proved within {gap:.1%}" if gap < 1 else "")


@contextmanager
def watching(watcher: Watcher) -> Iterator[None]:
    token = _watchers.set((*_watchers.get(), watcher))
    try:
        yield
    finally:
        _watchers.reset(token)
