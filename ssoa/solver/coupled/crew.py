"""The threads of one solve, and what they have found so far."""

import math
import threading
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from ssoa.solver.coupled.draft import Draft
from ssoa.solver.deadline import Deadline
from ssoa.solver.program import Vector
from ssoa.solver.request import Request

Result = TypeVar("Result")
Step = Callable[[np.random.Generator, Deadline], None]

_POLL_SECONDS = 0.1


@dataclass(eq=False)
class Standing:
    """How a solve stands. Other threads may read it meanwhile."""

    values: Vector | None = None
    objective: float = math.inf
    bound: float = -math.inf
    closest: Vector | None = None
    """While there is no solution: the whole values that miss the spanning rows by least."""
    miss: float = math.inf
    is_doubtful: bool = False
    """There are signs that no solution exists."""
    was_misled: bool = False
    """The last guide made a guess that could not be completed."""


@dataclass(eq=False)
class Crew:
    request: Request
    patience: Deadline
    """It stands for the request's deadline until there is a solution."""
    standing: Standing
    pool: ThreadPoolExecutor
    threads: int
    watch: Callable[[], None]
    bounding: Future[None] | None = None
    """The work on the bound. One thread stands aside for it, unless rows are broken."""
    _seed: int = 0

    @property
    def deadline(self) -> Deadline:
        return self.request.deadline if self.standing.values is not None else self.patience

    @property
    def is_over(self) -> bool:
        return self.deadline.passed or self.request.is_met(self.standing.objective, self.standing.bound)

    def work(self, draft: Draft, step: Step, done: Callable[[], bool], busy: int = 0) -> None:
        """Take steps on all cores that are not `busy`, until it is `done`."""
        halt = threading.Event()

        def keep_stepping(random: np.random.Generator, is_spare: bool) -> None:
            while not (deadline := self.deadline.unless(halt)).passed:
                if is_spare and self.bounding and not self.bounding.done() and not len(draft.state.broken):
                    halt.wait(_POLL_SECONDS)
                else:
                    step(random, deadline)

        count = self.threads
        workers = [self.pool.submit(keep_stepping, self.random(), 0 < at == count - 1) for at in range(busy, count)]
        try:
            while not (done() or self.is_over or wait(workers, _POLL_SECONDS, "FIRST_COMPLETED").done):
                self.note(draft)
        finally:
            halt.set()
        for worker in workers:
            worker.result()
        self.note(draft)

    def wait_for(self, work: Callable[[], Result]) -> Result:
        """It is done on another thread, so that this one can keep watch."""
        future = self.pool.submit(work)
        while not wait([future], _POLL_SECONDS).done:
            self.watch()
        return future.result()

    def note(self, draft: Draft) -> None:
        state, standing = draft.state, self.standing
        if len(state.broken):
            if (miss := draft.miss_of(state)) < standing.miss:
                standing.closest, standing.miss = state.values, miss
        elif (objective := state.cost + self.request.offset) < standing.objective:
            standing.values, standing.objective = state.values, objective
        self.watch()

    def random(self) -> np.random.Generator:
        self._seed += 1
        return np.random.default_rng(self._seed)
