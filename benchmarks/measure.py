"""Time and peak memory of a piece of work, and one way to print them."""

import multiprocessing
import resource
import sys
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Generic, TypeVar

Result = TypeVar("Result")


@dataclass(frozen=True)
class Measured(Generic[Result]):
    result: Result
    seconds: float
    cpu_seconds: float
    peak_megabytes: float

    def __str__(self) -> str:
        return f"{self.seconds:7.2f} s ({self.cpu_seconds:.2f} s CPU), {self.peak_megabytes:,.0f} MB"


def measure(work: Callable[..., Result], *arguments: Any) -> Measured[Result]:
    """`work(*arguments)` in a fresh process, so that the peak is its own. All three must pickle.

    Importing the module that defines `work` is not timed.
    """
    with ProcessPoolExecutor(1, mp_context=multiprocessing.get_context("spawn")) as pool:
        return pool.submit(_measure_here, work, *arguments).result()


def _measure_here(work: Callable[..., Result], *arguments: Any) -> Measured[Result]:
    stopwatch = Stopwatch()
    return stopwatch.read(work(*arguments))


class Stopwatch:
    def __init__(self) -> None:
        self._started, self._used = time.perf_counter(), _cpu_seconds()

    def read(self, result: Result) -> Measured[Result]:
        return Measured(result, time.perf_counter() - self._started, _cpu_seconds() - self._used, _peak_bytes() / 1e6)


def _peak_bytes() -> int:
    """Of this process, or of the largest that it has started and seen end."""
    own, children = (resource.getrusage(who).ru_maxrss for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN))
    if sys.platform == "linux":  # where a process's figure starts at its parent's
        own = int(Path("/proc/self/status").read_text(encoding="utf-8").split("VmHWM:")[1].split()[0])
    return max(own, children) * (1 if sys.platform == "darwin" else 1024)


def _cpu_seconds() -> float:
    children = resource.getrusage(resource.RUSAGE_CHILDREN)
    return time.process_time() + children.ru_utime + children.ru_stime


def report(label: str, measured: Measured[Any], remark: str = "") -> None:
    print(f"{label:<34}{measured}  {remark}".rstrip(), flush=True)


def verdict(target: str, met: bool, reached: str = "") -> None:
    print(f"  {'met   ' if met else 'MISSED'}  {target}{reached and f': {reached}'}", flush=True)
