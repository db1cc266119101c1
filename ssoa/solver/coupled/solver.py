"""The order of the steps, on all cores, until the gap is proved or time is up."""

import math
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property, partial

import numpy as np

from ssoa.parallel import core_count
from ssoa.solver.coupled.bound import lagrangian_bound
from ssoa.solver.coupled.completion import complete
from ssoa.solver.coupled.crew import Crew, Result, Standing
from ssoa.solver.coupled.dive import dive, with_headroom
from ssoa.solver.coupled.draft import Draft
from ssoa.solver.coupled.exchange import exchange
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

Guide = Callable[[Deadline, Deadline], Iterator[Vector]]
"""Gives ever better guesses at the main quantities. They are NaN in the other columns, and need not be feasible.

The first deadline is for its first guess, and the second for the others.
"""

_ROOT_STEPS = 500, 800
# A bound is worked out after each of these further numbers of steps, while that takes a small share of the time.
_BOUND_STEPS, _BOUND_SHARE = (500, 3000), 0.3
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
# An outline that misses its rows by this many typical steps for each try is left for the whole program to repair.
_NEAR_MISS, _MOST_OUTLINES = 0.2, 8
# One that misses them by more than this gets only a short repair.
_HOPELESS = 4
# Each draft that overfills its limits makes the next dive leave this share more of them free, up to the second share.
_HEADROOM, _MOST_HEADROOM = 0.15, 0.35
# How far later dives stray from the relaxation's order of the links.
_NOISE = 0.15


class CoupledSolver:
    """What it finds depends on the clock and the cores. Every solution holds, and every bound is proved."""

    def __init__(self, program: Program, layout: Layout, *, is_outline: bool = False) -> None:
        """An outline's solutions are only guesses at another program's. So it gets no bound, and need not hold."""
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

        It follows the `guides` first. With `afresh` and enough time, it then builds a solution of its own.
        `watch` is called several times a second.
        """
        halt = threading.Event()
        program = replace(self.structure.program, row_upper=row_upper, costs=request.cost[None], offsets=np.zeros(1))
        # The relaxation, the bound and one piece of work that is waited for each have a thread besides.
        with ThreadPoolExecutor(self.threads + 3) as pool:
            request = replace(request, deadline=request.deadline.unless(halt))
            try:
                crew = Crew(request, patience.unless(halt), standing, pool, self.threads, watch)
                _Solve(self, program, crew).run(afresh, guides)
            finally:
                halt.set()
        status: Status = "optimal" if request.is_met(standing.objective, standing.bound) else "time_limit"
        return Solution(status, standing.values, standing.objective, min(standing.bound, standing.objective))


class _Solve:
    def __init__(self, solver: CoupledSolver, program: Program, crew: Crew) -> None:
        self.solver, self.program, self.crew = solver, program, crew
        self.request, self.standing = crew.request, crew.standing
        self.builds, self.headroom = 0, 0.0
        self.guess: Vector | None = None
        """One that led to no solution. The first dive still prefers its links."""

    def has_time_for(self, builds: float) -> bool:
        return self.standing.values is None or self.crew.deadline.remaining > builds * self.solver.seconds_to_build

    def run(self, afresh: bool, guides: Sequence[Guide]) -> None:
        crew, standing = self.crew, self.standing
        if self.request.start is not None:
            crew.note(self._draft(self.request.start))
        for guide in guides:
            standing.was_misled = not self._follow(guide(crew.deadline, self.request.deadline))
        if guides and afresh and standing.values is not None:
            crew.wait_for(self._root.result)  # it shows how long a draft would take
        worth = _WORTH_REBUILDING if guides else _WORTH_BUILDING
        if (afresh or standing.values is None) and self.has_time_for(worth) and not crew.is_over:
            self._build()
        elif afresh and self.has_time_for(_WORTH_BOUNDING) and not crew.is_over:
            _ = self._root
        if self.solver.is_outline:
            self._finish_outline()
        else:
            self._improve_and_rebuild()
        if crew.bounding and crew.bounding.done():
            crew.bounding.result()  # raises what went wrong in it

    def _finish_outline(self) -> None:
        """A poor choice of links is hard to repair, and an outline's drafts are cheap. So it tries several."""
        standing = self.standing
        while standing.values is None and self.builds < _MOST_OUTLINES and not self.crew.is_over:
            if standing.miss < _NEAR_MISS * self.builds:
                return
            self._build()
        if standing.values is not None:
            self._improve_until(lambda: False, self._draft(standing.values))

    def _improve_and_rebuild(self) -> None:
        while not self.crew.is_over:
            if self.standing.values is not None:
                self._improve(self._draft(self.standing.values))
            if not self.crew.is_over and self.has_time_for(_LEAST_LIFE) and (draft := self._build()):
                self._improve(draft)

    def _improve_until(self, done: Callable[[], bool], draft: Draft, busy: int = 0) -> None:
        self.crew.work(draft, Improvement(draft, self.solver.around).step, done, busy)

    def _draft(self, values: Vector | None = None) -> Draft:
        values = np.clip(0.0, self.program.lower, self.program.upper) if values is None else values
        return Draft(self.solver.structure, self.program, values)

    def _follow(self, guesses: Iterator[Vector]) -> bool:
        """Make a solution of each guess. False if one cannot even be completed."""
        _ = self._root
        while not self.crew.is_over or self.standing.values is None:
            if (guess := self.crew.wait_for(partial(next, guesses, None))) is None:
                break
            started, draft = time.time(), self._draft()
            late = replace(self.crew.patience, moment=started + _SECONDS_TO_COMPLETE * (self.standing.values is None))
            deadline = max(self.crew.deadline.share(0.5), late, key=lambda each: each.moment)
            is_whole = self.crew.wait_for(partial(complete, draft, self.solver.around, guess, deadline))
            if not (is_whole and self._repair(draft, started, self.crew.deadline)):
                self.guess = guess if self.guess is None else self.guess
                self.standing.is_doubtful |= not is_whole
                return is_whole or deadline.passed
        return True

    @cached_property
    def _root(self) -> Future[Relaxation]:
        """Work on the bound follows it."""
        root = self.crew.pool.submit(self._relax)
        self.crew.bounding = (
            None if self.solver.is_outline else self.crew.pool.submit(lambda: self._bound(root.result()))
        )
        return root

    def _relax(self) -> Relaxation:
        structure, started = self.solver.structure, time.thread_time()
        penalty = np.where(structure.elastic & ~structure.counting, self._draft().penalty, math.inf)
        whole = Relaxation.of(self.program, structure.size, penalty)
        settled = whole.fixing(np.zeros(self.program.width, dtype=bool), whole.values)
        root = settled.advanced(*_ROOT_STEPS, self.crew.patience)
        self.standing.is_doubtful |= root.gives_up_a_row
        self.solver.seconds_to_build = self.solver.seconds_to_build or _ROOTS_A_BUILD * (time.thread_time() - started)
        return root

    def _build(self) -> Draft | None:
        """A draft that breaks no row. None if time ran out, or if its repair is so slow that another may do better."""
        started, structure = time.time(), self.solver.structure
        deadline = self.crew.deadline if self.standing.values is None else self.crew.deadline.share(_BUILDING_SHARE)
        draft, is_first, unwanted = self._draft(), not self.builds, np.zeros_like(structure.link)
        self.builds += 1
        if is_first and self.guess is not None:
            unwanted = structure.idle_links(self.guess)
        root, headroom = self.crew.wait_for(self._root.result), self.headroom * (self.standing.values is None)
        noise = self.crew.random().normal(0, 0 if is_first else _NOISE / (3 if headroom else 1), len(unwanted))

        def choose_links() -> Relaxation:
            start = with_headroom(structure, root, headroom).advanced(*_ROOT_STEPS, deadline) if headroom else root
            return dive(structure, start, draft.worth, deadline, noise, unwanted)

        dived = self._meanwhile(choose_links)
        is_placed = self._meanwhile(lambda: place_parts(draft, self.solver.around, root, dived, deadline))
        if self.solver.is_outline and not (is_placed or deadline.passed):  # the other parts still make a guess
            self.standing.closest = draft.state.values
        is_built = is_placed and self._repair(draft, started, deadline)
        self.standing.is_doubtful |= not is_built
        if not (is_built or structure.counting[draft.state.broken].any()):
            self.headroom = min(self.headroom + _HEADROOM, _MOST_HEADROOM)
        if is_first:  # one that came to nothing shows that it takes at least this long
            self.solver.seconds_to_build = max(time.time() - started, 0 if is_built else self.solver.seconds_to_build)
        return draft if is_built else None

    def _repair(self, draft: Draft, begun: float, deadline: Deadline) -> bool:
        """It gives up once a new draft may do better."""
        spent, solver = time.time() - begun, self.solver
        if solver.is_outline:  # what it cannot mend soon, the whole program has more ways to
            self.crew.wait_for(partial(exchange, draft, self.crew.random(), deadline.within(spent)))
            seconds = spent * (0.5 if draft.miss_of(draft.state) > _HOPELESS else 2)
        else:
            seconds = max(_LEAST_LIFE * max(spent, 1) * max(self.builds, 1), solver.seconds_to_build)
        enough = deadline.within(seconds)
        self.crew.note(draft)
        self.crew.work(draft, Repair(draft, solver.around).step, lambda: not len(draft.state.broken) or enough.passed)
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

        self._improve_until(has_stalled, draft)

    def _bound(self, relaxation: Relaxation) -> None:
        for steps in _BOUND_STEPS:
            started, relaxation = time.time(), relaxation.advanced(steps, steps, self.crew.deadline.share(_BOUND_SHARE))
            settled = np.delete(self.request.cost * relaxation.values, relaxation.columns).sum() + self.request.offset
            bound = settled + lagrangian_bound(relaxation, self.solver.structure.part, self.crew.patience)
            self.standing.bound = max(self.standing.bound, float(bound))
            if (time.time() - started) * _BOUND_STEPS[-1] / steps / 2 > _BOUND_SHARE * self.crew.deadline.remaining:
                return

    def _meanwhile(self, work: Callable[[], Result]) -> Result:
        """The other cores go on improving the best solution."""
        future = self.crew.pool.submit(work)
        if self.standing.values is not None and self.solver.threads > 1:
            self._improve_until(future.done, self._draft(self.standing.values), busy=1)
        return self.crew.wait_for(future.result)
