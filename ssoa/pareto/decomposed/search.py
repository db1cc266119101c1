"""Chooses the weights of the next passes, until every goal is proved."""

import math
import time
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ssoa.pareto.decomposed.pool import Approximation, Pool
from ssoa.pareto.decomposed.pricing import Pricing, Weighting
from ssoa.pareto.plain import PlainSearch
from ssoa.pareto.search import Goal, noise, spread
from ssoa.progress import report_progress
from ssoa.solver import Deadline, Decomposition, Effort, Program, Solution, Vector

# The blocks get this share of a goal's tolerance. The rest is for the distance between passes, and recombination.
_BLOCKS_SHARE = 0.7
# Once new weights could gain less than this share of the tolerance, the blocks must be solved better instead.
_EXPLORED = 0.15
_TIGHTENING = 0.4
_EFFORTS = (Effort(100, exact_quantities=False), Effort(500, exact_quantities=False), Effort(2500))
# Passes of one round cannot learn from each other. Their number is fixed, so that no result depends on the cores.
_PASSES_A_ROUND = 16
# Where time is short, a round is planned to take this share of it.
_ROUND_SHARE = 0.4
_MOST_ROUNDS = 40
# For a pass that only has to get things started.
_FIRST_GAP = 0.01
# Hard blocks are solved to this gap at every level first, so that a time limit finds the whole front roughly drawn.
_ROUGH_GAP = 0.03
# A plan this many tolerances from the bound of well-solved blocks is kept from it by their links.
_HOPELESS = 3


@dataclass(eq=False)
class _Progress:
    goal: Goal
    rounds: int = 0
    stalls: int = 0
    """How often new weights had nothing left to give."""


class BlockSearch(PlainSearch):
    """What the blocks leave unproved goes to the whole model, with their best plan and their bound."""

    def __init__(self, program: Program, decomposition: Decomposition) -> None:
        super().__init__(program)
        self._pricing = Pricing(program, decomposition)
        self._pool = Pool(program, decomposition, self._pricing.link_program)
        self._linked = len(decomposition.links) > 0
        self._approximation: Approximation | None = None
        self._tried: set[Goal] = set()
        self._usable = True
        """False once a block is infeasible or unbounded, which the whole model then confirms."""
        self._hard = False
        """True once a block has stopped short of its gap."""
        self._seconds_a_pass = 0.0

    def minimize_all(self, goals: Sequence[Goal], deadline: Deadline) -> list[Solution]:
        if new := [goal for goal in goals if goal not in self._tried]:
            self.prepare(new, deadline)
        found = {goal: self._from_blocks(goal) for goal in goals}
        unproved = {goal: solution.bound for goal, solution in found.items() if solution.status == "time_limit"}
        found.update(zip(unproved, self.minimize_whole(unproved, deadline), strict=True))
        return list(found.values())

    def prepare(self, goals: Sequence[Goal], deadline: Deadline) -> None:
        # Blocks solved apart can only come close to a capped optimum, so an exact goal has no use for them.
        inexact = [goal for goal in spread(goals) if (goal.gap or goal.absolute_gap) and goal.weights.any()]
        if self._hard and len(goals) > 1:
            self._prove([replace(goal, gap=_ROUGH_GAP) for goal in inexact if goal.gap < _ROUGH_GAP / 2], deadline)
        self._prove(inexact, deadline)
        if not deadline.passed:
            self._tried.update(goals)

    def _from_blocks(self, goal: Goal) -> Solution:
        if self._approximation is None:
            return Solution("time_limit")
        bound = self._bound(goal, self._approximation)
        if bound == math.inf:
            return Solution("infeasible", bound=bound)
        if not self._is_proved(goal, bound):
            self._recombine(goal, self._approximation)
        score, values = self.best_known(goal)
        settled = self._is_proved(goal, bound) or (values is not None and not goal.needs_proof)
        return Solution("optimal" if settled else "time_limit", values, score, min(bound, score))

    def _prove(self, goals: Sequence[Goal], deadline: Deadline) -> None:
        unproved = [_Progress(goal) for goal in goals]
        while unproved and self._usable and not deadline.passed:
            if len(goals) > 1:
                report_progress("Solving the parts of the model", len(goals) - len(unproved), len(goals))
            weightings, unproved = self._plan_round(unproved, self._passes_within(deadline))
            if weightings:
                self._run(weightings, deadline)

    def _passes_within(self, deadline: Deadline) -> int:
        """A round that the deadline cuts short proves nothing, since some of the blocks go unsolved."""
        fitting = _ROUND_SHARE * deadline.remaining / (self._seconds_a_pass or 1e-9)
        return int(max(min(fitting, _PASSES_A_ROUND), 1))

    def _plan_round(self, unproved: list[_Progress], most: int) -> tuple[list[Weighting], list[_Progress]]:
        if self._approximation is None:
            goal = unproved[0].goal
            return [Weighting(goal.weights, _EFFORTS[0], gap=_BLOCKS_SHARE * goal.gap or _FIRST_GAP)], unproved
        weightings: list[Weighting] = []
        still_open = []
        for progress in unproved:
            if len(weightings) < most:
                if (weighting := self._next_weighting(progress, self._approximation)) is None:
                    continue
                if not any(_is_near(weighting, other, self._approximation.sizes) for other in weightings):
                    weightings.append(weighting)
                    progress.rounds, progress.stalls = progress.rounds + 1, _EFFORTS.index(weighting.effort)
            still_open.append(progress)
        sizes = self._approximation.sizes
        # Neighbouring weights follow each other, so that each relaxation starts from a basis that is nearly right.
        return sorted(weightings, key=lambda each: tuple(_direction(each, sizes))), still_open

    def _next_weighting(self, progress: _Progress, approximation: Approximation) -> Weighting | None:
        """The pass that would help this goal most. None if it is settled, or the blocks can do no more for it."""
        goal = progress.goal
        bound = self._bound(goal, approximation)
        if bound == math.inf or progress.rounds >= (_MOST_ROUNDS if goal.needs_proof else 1):
            return None
        mix = approximation.master.mix(goal.weights, goal.caps)
        if mix.score == math.inf and not goal.needs_proof:  # the one try is not spent on reaching the caps
            mix = approximation.master.mix(goal.weights, np.full(len(goal.caps), math.inf))
        choice = approximation.master.best_at(mix.weights)
        if mix.score < math.inf:
            tolerance = goal.tolerance(mix.score + goal.offset)
        else:
            tolerance = (goal.gap or _FIRST_GAP) * float(mix.weights @ approximation.sizes)
        # Without links no recombination betters the blend, so it is of use only once the blend is close enough.
        promising = self._linked or mix.score + goal.offset - bound <= tolerance
        if goal.needs_proof and promising and not self._is_proved(goal, bound):
            self._recombine(goal, approximation)
        if goal.needs_proof and self._is_proved(goal, bound):
            return None
        stalled = goal.needs_proof and approximation.unexplored(mix.weights) <= _EXPLORED * tolerance
        hopeless = self._linked and not self._hard and self.best_known(goal)[0] - bound > _HOPELESS * tolerance
        stalls = progress.stalls + stalled
        if stalls >= len(_EFFORTS) or (stalled and hopeless) or not mix.weights.any():
            return None
        shares = self._pool.block_sizes(choice, goal.weights)
        shares = shares / shares.sum() if shares.any() else np.full(len(shares), 1 / len(shares))
        gaps = _BLOCKS_SHARE * _TIGHTENING**stalls * tolerance * shares
        return Weighting(mix.weights, _EFFORTS[stalls], absolute_gaps=gaps, starts=self._pool.solutions(choice))

    def _run(self, weightings: Sequence[Weighting], deadline: Deadline) -> None:
        started = time.time()
        for found in self._pricing.run(weightings, deadline):
            self._usable &= all(each.status in ("optimal", "time_limit") for each in found.solutions)
            self._hard |= any(each.status == "time_limit" for each in found.solutions)
            self._pool.add(found)
        self._seconds_a_pass = (time.time() - started) / len(weightings)
        self._approximation = self._pool.approximation() if self._usable and self._pool.covers_every_block else None

    def _bound(self, goal: Goal, approximation: Approximation) -> float:
        bound = approximation.proved.least(goal.weights, goal.caps) + goal.offset
        if bound == math.inf:  # a cap at the very edge of what is possible must not be ruled out by rounding
            return approximation.proved.least(goal.weights, goal.caps + noise(goal.caps)) + goal.offset
        return bound

    def _is_proved(self, goal: Goal, bound: float) -> bool:
        score, values = self.best_known(goal)
        return values is not None and score - bound <= goal.tolerance(score)

    def _recombine(self, goal: Goal, approximation: Approximation) -> None:
        mix = approximation.master.mix(goal.weights, goal.caps)
        choice = approximation.master.choose(mix, goal.weights, goal.caps) if mix.score < math.inf else None
        values = None if choice is None else self._pool.assemble(choice, mix.weights)
        if values is not None and goal.score(self.program.evaluate(values)) < self.best_known(goal)[0]:
            self.remember(values)


def _direction(weighting: Weighting, sizes: Vector) -> Vector:
    stakes = weighting.weights * sizes
    return stakes / float(stakes.sum())


def _is_near(weighting: Weighting, other: Weighting, sizes: Vector) -> bool:
    """So near that the other's pass may well serve both."""
    return np.allclose(_direction(weighting, sizes), _direction(other, sizes), rtol=0.15, atol=1e-3)
