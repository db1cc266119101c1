"""The order of the steps, on all cores, until the gap is proved or time is up."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor, wait
from dataclasses import dataclass, replace
from functools import cached_property, partial
from typing import TypeVar

import numpy as np

from ssoa.parallel import core_count
from ssoa.solver.coupled.bound import lagrangian_bound
from ssoa.solver.coupled.completion import complete
from ssoa.solver.coupled.dive import dive
from ssoa.solver.coupled.draft import Draft
from ssoa.solver.coupled.first_order import Relaxation
from ssoa.solver.coupled.improvement import Improvement
from ssoa.solver.coupled.layout import Layout, Structure
from ssoa.solver.coupled.neighbourhoods import Neighbourhoods
from ssoa.solver.coupled.placement import place_parts
from ssoa.solver.coupled.repair import Repair
from ssoa.solver.deadline import Deadline
from ssoa.solver.program import Program, Vector
from ssoa.solver.request import Request
from ssoa.solver.solver import Solution, Status

Result = TypeVar("Result")
Guide = Callable[[Deadline, Deadline], Iterator[Vector]]
"""Gives ever better guesses at the main quantities. They are NaN in the other columns, and need not be feasible.

The first deadline is for its first guess, and the second for the others.
"""

_ROOT_STEPS = 500, 800
# A bound is worked out after each of these further numbers of steps, while that takes a small share of the time.
_BOUND_STEPS, _BOUND_SHARE = (500, 3000), 0.3
_POLL_SECONDS = 0.1
# More threads than these would mostly wait for the interpreter, or undo each other's work.
_MOST_THREADS = 4
# A draft has stalled once it has gained less than this share in the last third of its life.
_STALLED = 1e-4
# A new draft is begun only with this many times the seconds that the last one took, and an old one lives as long.
_WORTH_BUILDING, _LEAST_LIFE = 1.2, 3
# A guide's solution is only worth replacing with this many times as long.
_WORTH_REBUILDING = 1.8
# A draft may come to nothing, so it leaves the rest of the time for improving a solution that is at hand.
_BUILDING_SHARE = 0.7
# With less time than that, a bound can still be had.
_WORTH_BOUNDING = 0.4
# A guess is completed even when time is up, if there is no solution yet.
_SECONDS_TO_COMPLETE = 10
# Until a draft has been built, that is expected to take this many times as long as the relaxation did.
_ROOTS_A_BUILD = 10
# How far later dives stray from the relaxation's order of the links.
_NOISE = 0.15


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


class CoupledSolver:
    """What it finds depends on the clock and the cores. Every solution holds, and every bound is proved."""

    def __init__(self, program: Program, layout: Layout, *, is_outline: bool = False) -> None:
        """An outline's solutions are only guesses at another program's. So it gets no bound, and only one draft."""
        self.is_outline, self.threads = is_outline, min(core_count(), _MOST_THREADS)
        self.structure = Structure(program, layout)
        self.around = Neighbourhoods(self.structure)
        self.seconds_to_build = 0.0
        """How long it last took from nothing to a solution."""

    def solve(
        self,
        request: Request,
        row_upper: Vector,
        standing: Standing,
        *,
        patience: Deadline,
        watch: Callable[[], None],
        afresh: bool = True,
        guides: Sequence[Guide] = (),
    ) -> Solution:
        """The start must be feasible. Without one, it goes on beyond the deadline, to `patience`, until it has one.

        With `afresh` and enough time, it also builds a solution of its own. `watch` is called several times a second.
        """
        halt = threading.Event()
        program = replace(self.structure.program, row_upper=row_upper, costs=request.cost[None], offsets=np.zeros(1))
        with ThreadPoolExecutor(_MOST_THREADS + 3) as pool:
            request = replace(request, deadline=request.deadline.unless(halt))
            try:
                _Solve(self, program, request, patience.unless(halt), standing, pool, watch).run(afresh, guides)
            finally:
                halt.set()
        status: Status = "optimal" if request.is_met(standing.objective, standing.bound) else "time_limit"
        return Solution(status, standing.values, standing.objective, min(standing.bound, standing.objective))


@dataclass(eq=False)
class _Solve:
    solver: CoupledSolver
    program: Program
    request: Request
    patience: Deadline
    standing: Standing
    pool: ThreadPoolExecutor
    watch: Callable[[], None]
    builds: int = 0
    bounding: Future[None] | None = None
    seed: int = 0
    guess: Vector | None = None
    """One that led to no solution. The next dive still prefers its links."""

    @property
    def deadline(self) -> Deadline:
        return self.request.deadline if self.standing.values is not None else self.patience

    @property
    def is_over(self) -> bool:
        return self.deadline.passed or self.request.is_met(self.standing.objective, self.standing.bound)

    def has_time_for(self, builds: float) -> bool:
        return self.standing.values is None or self.deadline.remaining > builds * self.solver.seconds_to_build

    def run(self, afresh: bool, guides: Sequence[Guide]) -> None:
        if self.request.start is not None:
            self._note(self._draft(self.request.start))
        for guide in guides:
            self.standing.was_misled = not self._follow(guide(self.deadline, self.request.deadline))
        if guides and afresh and self.standing.values is not None:
            self._await(self._root.result)  # it shows how long a draft would take
        worth = _WORTH_REBUILDING if guides else _WORTH_BUILDING
        if (afresh or self.standing.values is None) and self.has_time_for(worth) and not self.is_over:
            self._build()
        elif afresh and self.has_time_for(_WORTH_BOUNDING) and not self.is_over:
            _ = self._root
        while not self.is_over and not (self.solver.is_outline and self.standing.values is None):
            if self.standing.values is not None:
                self._improve(self._draft(self.standing.values))
            if not self.is_over and self.has_time_for(_LEAST_LIFE) and (draft := self._build()):
                self._improve(draft)
        if self.bounding and self.bounding.done():
            self.bounding.result()  # raises what went wrong in it

    def _draft(self, values: Vector | None = None) -> Draft:
        values = np.clip(0.0, self.program.lower, self.program.upper) if values is None else values
        return Draft(self.solver.structure, self.program, values)

    def _follow(self, guesses: Iterator[Vector]) -> bool:
        """Make a solution of each guess. False if one cannot even be completed."""
        _ = self._root
        while not self.is_over or self.standing.values is None:
            if (guess := self._await(partial(next, guesses, None))) is None:
                break
            started, draft = time.time(), self._draft()
            late = Deadline.after(_SECONDS_TO_COMPLETE if self.standing.values is None else 0)
            deadline = max(self.deadline.share(0.5), late, key=lambda each: each.moment)
            is_whole = self._await(partial(complete, draft, self.solver.around, guess, deadline))
            if not (is_whole and self._repair(draft, started, self.deadline)):
                self.guess = guess if self.guess is None else self.guess
                self.standing.is_doubtful |= not is_whole
                return is_whole or deadline.passed
        return True

    @cached_property
    def _root(self) -> Future[Relaxation]:
        """Work on the bound follows it."""
        root = self.pool.submit(self._relax)
        self.bounding = None if self.solver.is_outline else self.pool.submit(lambda: self._bound(root.result()))
        return root

    def _relax(self) -> Relaxation:
        structure, started = self.solver.structure, time.thread_time()
        penalty = np.where(structure.elastic & ~structure.counting, self._draft().penalty, math.inf)
        whole = Relaxation.of(self.program, structure.size, penalty)
        settled = whole.fixing(np.zeros(self.program.width, dtype=bool), whole.values)
        root = settled.advanced(*_ROOT_STEPS, self.patience)
        self.standing.is_doubtful |= root.gives_up_a_row
        self.solver.seconds_to_build = self.solver.seconds_to_build or _ROOTS_A_BUILD * (time.thread_time() - started)
        return root

    def _build(self) -> Draft | None:
        """A draft that breaks no row. None if time ran out, or if its repair is so slow that another may do better."""
        started, structure = time.time(), self.solver.structure
        deadline = self.deadline if self.standing.values is None else self.deadline.share(_BUILDING_SHARE)
        draft, is_first, unwanted = self._draft(), not self.builds, np.zeros_like(structure.link)
        self.builds += 1
        if is_first and self.guess is not None:
            unwanted = structure.idle_links(self.guess)
        root, noise = self._await(self._root.result), self._random().normal(0, 0 if is_first else _NOISE, len(unwanted))
        dived = self._meanwhile(lambda: dive(structure, root, draft.worth, deadline, noise, unwanted))
        is_placed = self._meanwhile(lambda: place_parts(draft, self.solver.around, root, dived, deadline))
        if self.solver.is_outline and not is_placed:  # the parts that were placed still make a guess
            self.standing.closest = draft.state.values
        if not (is_placed and self._repair(draft, started, deadline)):
            self.standing.is_doubtful = True
            return None
        self.solver.seconds_to_build = time.time() - started if is_first else self.solver.seconds_to_build
        return draft

    def _repair(self, draft: Draft, begun: float, deadline: Deadline) -> bool:
        """It gives up once a new draft may do better."""
        spent, solver = time.time() - begun, self.solver
        if solver.is_outline:  # what it cannot mend soon, the whole program has more ways to
            seconds = 2 * spent
        else:
            seconds = max(_LEAST_LIFE * max(spent, 1) * max(self.builds, 1), solver.seconds_to_build)
        enough = replace(deadline, moment=min(deadline.moment, time.time() + seconds))
        self._note(draft)
        self._work(draft, Repair(draft, solver.around).step, lambda: not len(draft.state.broken) or enough.passed)
        return not len(draft.state.broken)

    def _improve(self, draft: Draft) -> None:
        started = time.time()
        gained_at, level = started, draft.state.cost

        def has_stalled() -> bool:
            nonlocal gained_at, level
            if draft.state.cost < level - _STALLED * abs(level):
                gained_at, level = time.time(), draft.state.cost
            idle = time.time() - gained_at
            is_behind = draft.state.cost + self.request.offset > self.standing.objective + _STALLED * abs(level)
            if not self.has_time_for(_LEAST_LIFE / 2 if is_behind else 2 * _LEAST_LIFE):
                return is_behind
            return idle > max((gained_at - started) / 2, self.solver.seconds_to_build, 1)

        self._work(draft, Improvement(draft, self.solver.around).step, has_stalled)

    def _bound(self, relaxation: Relaxation) -> None:
        for steps in _BOUND_STEPS:
            started, relaxation = time.time(), relaxation.advanced(steps, steps, self.patience)
            settled = np.delete(self.request.cost * relaxation.values, relaxation.columns).sum() + self.request.offset
            bound = settled + lagrangian_bound(relaxation, self.solver.structure.part, self.patience)
            self.standing.bound = max(self.standing.bound, float(bound))
            if (time.time() - started) * _BOUND_STEPS[-1] / steps / 2 > _BOUND_SHARE * self.deadline.remaining:
                return

    def _work(
        self,
        draft: Draft,
        step: Callable[[np.random.Generator, Deadline], None],
        done: Callable[[], bool],
        busy: int = 0,
    ) -> None:
        """Take steps on all cores that are not `busy`, until it is `done`."""
        halt = threading.Event()

        def keep_stepping(random: np.random.Generator, is_spare: bool) -> None:
            while not (deadline := self.deadline.unless(halt)).passed:
                if is_spare and self.bounding and not self.bounding.done() and not len(draft.state.broken):
                    halt.wait(_POLL_SECONDS)
                else:
                    step(random, deadline)

        count = self.solver.threads
        workers = [self.pool.submit(keep_stepping, self._random(), 0 < at == count - 1) for at in range(busy, count)]
        try:
            while not (done() or self.is_over or wait(workers, _POLL_SECONDS, "FIRST_COMPLETED").done):
                self._note(draft)
        finally:
            halt.set()
        for worker in workers:
            worker.result()
        self._note(draft)

    def _meanwhile(self, work: Callable[[], Result]) -> Result:
        """The other cores go on improving the best solution."""
        future = self.pool.submit(work)
        if self.standing.values is not None and self.solver.threads > 1:
            draft = self._draft(self.standing.values)
            self._work(draft, Improvement(draft, self.solver.around).step, future.done, busy=1)
        return self._await(future.result)

    def _await(self, work: Callable[[], Result]) -> Result:
        future = self.pool.submit(work)
        while not wait([future], _POLL_SECONDS).done:
            self.watch()
        return future.result()

    def _note(self, draft: Draft) -> None:
        state, standing = draft.state, self.standing
        if len(state.broken):
            if (miss := float((state.misses / draft.structure.step[state.broken]).sum())) < standing.miss:
                standing.closest, standing.miss = state.values, miss
        elif (objective := state.cost + self.request.offset) < standing.objective:
            standing.values, standing.objective = state.values, objective
        self.watch()

    def _random(self) -> np.random.Generator:
        self.seed += 1
        return np.random.default_rng(self.seed)
