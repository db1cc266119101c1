"""A run's progress on the terminal: a line for each finished stage, and a bar for the one that is going."""

import math
import time
from collections.abc import Iterator, Set
from contextlib import contextmanager

from rich.progress import BarColumn, Progress, SpinnerColumn, TextColumn, TimeElapsedColumn
from rich.text import Text

from ssoa.cli.terminal import errors, plain
from ssoa.flows.observers import observed_by
from ssoa.interruption import finishing_on_interrupt
from ssoa.progress import describe_standing, listening, watching
from ssoa.tasks.record import Record, describe
from ssoa.tasks.step import StageResult

# Where there is no terminal to redraw, a search gets a line this often.
_LOG_SECONDS = 10


class _Display:
    def __init__(self, bar: Progress, shown: Set[str] | None) -> None:
        self._shown = shown
        self._bar = bar
        self._task = bar.add_task("starting", total=None)
        self._stage = ""
        self._named: set[str] = set()
        self._logged = -math.inf

    def stand(self, cost: float, gap: float) -> None:
        standing = describe_standing(cost, gap)
        self.advance(f"{standing} (Ctrl-C takes it)", 0, None)
        if not errors.is_terminal and time.monotonic() - self._logged >= _LOG_SECONDS:
            self._logged = time.monotonic()
            errors.print(plain(f"  {self._stage:<14}{'':>8}  {standing}"))

    def advance(self, activity: str, done: int, total: int | None) -> None:
        count = f" {done:,} of {total:,}" if total else f" {done:,}" if done else ""
        label = f"{self._stage}: {activity}{count}" if self._stage else activity
        self._bar.update(self._task, description=plain(label).plain, completed=done, total=total and total + 1)

    def stage_started(self, record: Record, stage: str) -> None:
        if stage == "ingest" and self._shown is None and (record.what_if or self._stage):
            errors.print(plain(f"what-if {record.what_if}" if record.what_if else "base case", "bold"))
        for file in record.case.outside if record.case else ():
            if file not in self._named:
                self._named.add(file)
                errors.print(plain(f"Reading {file}, which is outside the case.", "yellow"))
        self._stage = stage
        self._bar.remove_task(self._task)
        self._task = self._bar.add_task(stage, total=None)

    def stage_finished(self, record: Record, result: StageResult) -> None:
        if self._shown is not None and result.stage not in self._shown:
            return
        took = "cached" if result.cached else f"{result.seconds:.1f} s"
        errors.print(Text.assemble(f"  {result.stage:<14}", (f"{took:>8}  ", "dim"), plain(result.summary)))

    def run_ended(self, record: Record, failure: BaseException | None) -> None:
        if failure and record.what_if:
            errors.print(plain(f"  no result: {describe(failure)}", "yellow"))


@contextmanager
def showing_progress(stages: Set[str] | None = None) -> Iterator[None]:
    """Every stage gets a line when it ends, or only those named."""
    columns = (SpinnerColumn(), TextColumn("{task.description}", markup=False), BarColumn(), TimeElapsedColumn())
    with Progress(*columns, console=errors, transient=True, disable=not errors.is_terminal) as bar:
        display = _Display(bar, stages)
        with observed_by(display), listening(display.advance), watching(display.stand), finishing_on_interrupt():
            yield
