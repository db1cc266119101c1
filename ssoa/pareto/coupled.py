"""The search for a model whose parts are tied together, where branch and bound may not find any solution."""

import math
import threading
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ssoa.interruption import note_result
from ssoa.pareto.capped import CappedSolvers
from ssoa.pareto.decomposed.bounds import OuterBound
from ssoa.pareto.outline import Outline, OutlineSearch
from ssoa.pareto.plain import PlainSearch
from ssoa.pareto.search import Goal, spread
from ssoa.solver import Deadline, Program, Solution, Vector
from ssoa.solver.coupled import Guide, Layout, Standing
from ssoa.solver.coupled.bound import least_sum
from ssoa.solver.solver import Status

# With more switches than this, branch and bound is only asked whether there is any solution, and only once that
# is in doubt.
_MOST_SWITCHES = 5000
_POLL_SECONDS = 0.1
# Branch and bound works alone for this long, which is all that most models need.
_HEAD_START = 2.0
# Up to this many columns it always has its full time, since its answer is the same on every run. Beyond the second
# number, it is not asked again once it has lost.
_SMALL, _LARGE = 5000, 20_000
# In multiples of the time that a solution takes to build: what an end of the front needs, what a level that is built
# afresh needs, and what one needs that is only improved from its neighbours.
_BUILDS_AN_END, _BUILDS_A_LEVEL, _BUILDS_TO_IMPROVE = 3.0, 1.6, 0.4
# The best score fills the best suppliers to the brim, and its outline takes far longer than that of the least cost.
_OUTLINES_AN_END = 8.0


@dataclass(frozen=True, eq=False)
class Insight:
    """What the maker of a program knows of it beyond its matrix. Each is only worked out if the program is hard."""

    layout: Callable[[], Layout]
    outline: Callable[[], Outline | None] = lambda: None
    previous: Callable[[], Vector | None] = lambda: None
    """The main quantities of an earlier solution, and NaN for the other columns."""
    has_head_start: bool = False
    """The outline's search is under way, so it may have a solution even if time is up."""


class _Proof(NamedTuple):
    goal: Goal
    bound: float


def _plain_proofs(program: Program) -> Iterator[_Proof]:
    """What the columns' own bounds prove of each objective. That is enough where it only breaks ties."""
    count = len(program.costs)
    for weights, costs, offset in zip(np.eye(count), program.costs, program.offsets, strict=True):
        yield _Proof(Goal(weights, np.full(count, math.inf)), least_sum(costs, program.lower, program.upper) + offset)


class CoupledSearch(PlainSearch):
    """Branch and bound races a `CoupledSolver`. As long as it wins, the results are those of `PlainSearch`."""

    def __init__(self, program: Program, insight: Insight) -> None:
        super().__init__(program)
        self._insight, self._solvers = insight, CappedSolvers(program, insight.layout)
        self._proofs = list(_plain_proofs(program))
        self._sweep: set[Goal] = set()
        self._races = np.count_nonzero(program.integer & (program.upper - program.lower == 1)) <= _MOST_SWITCHES
        if not self._races:
            self._find_hard()

    @cached_property
    def _outline(self) -> OutlineSearch | None:
        outline = self._insight.outline() if self.program.width > _SMALL else None
        return OutlineSearch(outline) if outline else None

    @property
    def _faithful(self) -> OutlineSearch | None:
        return self._outline if self._outline and self._outline.is_faithful else None

    @property
    def _seconds_to_build(self) -> float:
        return (self._faithful or self._solvers).seconds_to_build

    @property
    def seconds_an_end(self) -> float:
        if not self.is_hard:
            return 0.0
        return (_OUTLINES_AN_END if self._faithful else _BUILDS_AN_END) * self._seconds_to_build

    @property
    def seconds_a_level(self) -> float:
        if not self.is_hard:
            return 0.0
        return (_BUILDS_A_LEVEL if self._faithful else _BUILDS_TO_IMPROVE) * self._seconds_to_build

    def _find_hard(self) -> None:
        self.is_hard, self.goals_at_once = True, 1
        self._races &= self.program.width <= _LARGE

    def prepare(self, goals: Sequence[Goal], deadline: Deadline) -> None:
        """As many levels as there is time for are built afresh. The sweep then only improves on what is known."""
        if not self.is_hard:
            return
        for done, goal in enumerate(spread(goals)[1:] + list(goals[:1])):
            least = _BUILDS_A_LEVEL * self._seconds_to_build
            if deadline.passed or deadline.remaining < least:
                break
            self.minimize(goal, Deadline.after(max(deadline.remaining / (len(goals) - done), least)))
        self._sweep = set(goals)

    def minimize_all(self, goals: Sequence[Goal], deadline: Deadline) -> list[Solution]:
        if len(goals) > 1 and not self.is_hard:
            return super().minimize_all(goals, deadline)
        return [self._minimize(goal, deadline) for goal in goals]

    def _minimize(self, goal: Goal, deadline: Deadline) -> Solution:
        (score, start), bound = self.best_known(goal), self._proved(goal)
        request = goal.request(self.program, deadline, start)
        patience = deadline if self._known else max(deadline, self.patience, key=lambda each: each.moment)
        if start is not None and self.is_hard and request.is_met(score, bound):
            return Solution("optimal", start, score, min(bound, score))
        if patience.passed and not (self.is_empty and self._insight.has_head_start):
            return Solution("time_limit", start, score, min(bound, score))
        standing = Standing(bound=bound)
        exact = self._race(goal, standing, deadline, patience)
        if exact.status != "time_limit":
            return exact
        if self._races and not goal.needs_proof and exact.values is not None:
            return exact
        self._find_hard()
        self.closest = standing.closest if standing.closest is not None else self.closest
        if standing.values is not None:
            self.remember(standing.values)
        (score, values), bound = self.best_known(goal), max(exact.bound, standing.bound)
        self._proofs.append(_Proof(goal, bound))
        status: Status = "optimal" if request.is_met(score, bound) else "time_limit"
        return Solution(status, values, score, min(bound, score))

    def _race(self, goal: Goal, standing: Standing, deadline: Deadline, patience: Deadline) -> Solution:
        """What branch and bound comes to. What the other finds meanwhile goes to `standing`."""
        decided, called_off = threading.Event(), threading.Event()
        start, races = self.best_known(goal)[1], self._races

        def branch_and_bound() -> Solution:
            while not (races or (standing.is_doubtful and standing.values is None)):
                if called_off.wait(_POLL_SECONDS):
                    return Solution("time_limit")
            found = self.minimize_above(-math.inf, goal, patience.unless(called_off))
            if found.status != "time_limit" or (not goal.needs_proof and found.values is not None):
                decided.set()
            return found

        def watch() -> None:
            if standing.values is not None:
                note_result()
                self.watcher(standing.values, goal, standing.bound)
                if not races or deadline.passed:
                    called_off.set()

        with ThreadPoolExecutor(1) as pool:
            exact = pool.submit(branch_and_bound)
            exact.add_done_callback(lambda done: decided.set() if done.exception() else None)
            try:
                if not decided.wait(0 if self.is_hard else min(_HEAD_START, deadline.remaining / 2)):
                    self._search(goal, start, standing, deadline.unless(decided), patience.unless(decided), watch)
                if races and self.program.width <= _SMALL:
                    while not (exact.done() or deadline.passed):
                        decided.wait(_POLL_SECONDS)
            finally:
                called_off.set()
            return exact.result()

    def _search(
        self,
        goal: Goal,
        start: Vector | None,
        standing: Standing,
        deadline: Deadline,
        patience: Deadline,
        watch: Callable[[], None],
    ) -> None:
        (solver, row_upper), afresh = self._solvers.for_goal(goal), goal not in self._sweep
        guides: list[Guide] = []
        if self.is_empty and (previous := self._insight.previous()) is not None:
            guides.append(lambda *_: iter([previous]))
        if afresh and (outline := self._outline) and outline.suits(goal):
            guides.append(partial(outline.guesses, goal))
            afresh = not outline.is_faithful
        request = goal.request(self.program, deadline, start)
        solver.solve(request, row_upper, standing, patience=patience, watch=watch, afresh=afresh, guides=guides)
        if standing.was_misled:
            self._outline = None

    def _proved(self, goal: Goal) -> float:
        """What the bounds of other goals, under caps that are no tighter, prove of this one."""
        proofs = [each for each in self._proofs if (each.goal.caps >= goal.caps).all() and math.isfinite(each.bound)]
        proofs = [each for each in proofs if each.goal.weights.any()]
        if not proofs or not self._known:
            return -math.inf
        sizes = np.abs([outcome for outcome, _ in self._known]).max(axis=0)
        weights, bounds = (
            np.array([each.goal.weights for each in proofs]),
            [each.bound - each.goal.offset for each in proofs],
        )
        bound = OuterBound(weights, np.array(bounds), np.where(sizes > 0, sizes, 1.0)).least(goal.weights, goal.caps)
        return bound + goal.offset if math.isfinite(bound) else -math.inf
