"""Independent pieces of work run on this machine's cores, or on a cluster when a flow has set one."""

import os
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, TypeVar

Piece = TypeVar("Piece")
Result = TypeVar("Result")
Mapper = Callable[[Callable[[Any], Any], Sequence[Any]], list[Any]]

_cluster: ContextVar[Mapper | None] = ContextVar("cluster", default=None)


def core_count() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def cluster_is_set() -> bool:
    return _cluster.get() is not None


def parallel_map(work: Callable[[Piece], Result], pieces: Sequence[Piece]) -> list[Result]:
    """`work` on each piece, in the pieces' order. Both must pickle, and no piece may depend on another."""
    if len(pieces) < 2:
        return [work(piece) for piece in pieces]
    if cluster := _cluster.get():
        return cluster(work, pieces)
    # Threads are enough: HiGHS and NumPy release the interpreter lock.
    with ThreadPoolExecutor(core_count()) as pool:
        return list(pool.map(work, pieces))


@contextmanager
def running_on(cluster: Mapper) -> Iterator[None]:
    token = _cluster.set(cluster)
    try:
        yield
    finally:
        _cluster.reset(token)
