"""The best selection, then one alternative after another by Dinkelbach's method.

An alternative maximises diversity / loss, where its loss is how far its score is below the best. Dinkelbach's method
maximises diversity − ratio × loss at the best ratio known, until that finds nothing better. It is exact from any
start, so the search first looks among and near the selections that it has met, and solves the whole model last.
"""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ssoa.errors import TimeLimitError
from ssoa.progress import report_progress
from ssoa.selection.diversity import Metric, distances, diversity
from ssoa.selection.subproblem import Subproblem
from ssoa.solver import Deadline, Program, Solution, Vector

# Scores are rescaled so that the largest is this, which puts a tie well clear of the solver's tolerance of 1e-6.
_TOP_SCORE = 1e3
# Totals that differ by less than a millionth of the largest score are equal.
_TIE = 1e-6 * _TOP_SCORE
# The neighbourhood mixes this many of the best known candidates. More make it nearly as slow as the whole model.
_PARENTS = 3
# One selection may take this many even shares of the time left, so that a hard one cannot starve the rest.
_TIME_SHARES = 3


@dataclass(frozen=True, eq=False)
class Selections:
    vectors: Vector
    """One row a selection, the best first. No rows if the model has no solution."""
    proved: tuple[bool, ...]
    exhausted: bool
    """It is proved that there is no other selection."""


def find_selections(program: Program, count: int, metric: Metric, deadline: Deadline) -> Selections:
    """`program` minimises the negated score, and all its columns are 0 or 1 in any solution."""
    search = _Search(program, metric)
    proved: list[bool] = []
    exhausted = False
    while len(proved) < count and not exhausted:
        report_progress("Finding diverse shortlists", len(proved), count)
        finished = search.advance(deadline.share(min(1, _TIME_SHARES / (count - len(proved)))))
        if not finished and search.favourite() is None:
            finished = search.advance(deadline)
        if (favourite := search.favourite()) is not None:
            search.accept(favourite)
            proved.append(finished)
        elif finished:
            exhausted = True
        elif proved:
            break
        else:
            raise TimeLimitError("The time limit passed before any shortlist was found. Raise selection.time_limit.")
    if not proved or proved[0]:
        return Selections(search.accepted, tuple(proved), exhausted)
    # Every loss was measured from a score that may not be the best, and a later selection may even beat it.
    top = int(np.argmax(search.accepted @ search.scores))
    order = [top, *(row for row in range(len(proved)) if row != top)]
    return Selections(search.accepted[order], (False,) * len(proved), exhausted)


class _Search:
    def __init__(self, program: Program, metric: Metric) -> None:
        self._program, self._metric = program, metric
        self.scores: Vector = -program.costs[0] * _TOP_SCORE / (np.abs(program.costs[0]).max(initial=0) or 1)
        self.accepted: Vector = np.zeros((0, program.width))
        self._candidates: Vector = np.zeros((0, program.width))
        """Feasible selections met so far and not accepted, the best for the next place first."""

    def favourite(self) -> Vector | None:
        return self._candidates[0] if len(self._candidates) else None

    def accept(self, selection: Vector) -> None:
        self.accepted = np.vstack([self.accepted, selection])
        self._rank(self._candidates[distances(self._candidates, self.accepted).min(axis=1) > 0])

    def advance(self, deadline: Deadline) -> bool:
        """Improve the favourite. True once it is proved the best for the next place, or that there is none."""
        while not deadline.passed:
            favourite = self.favourite()
            # The best score, and the most diverse of its ties, are linear objectives: one solve settles them.
            linear = not len(self.accepted) or (favourite is not None and self._loss(favourite) <= _TIE)
            subproblem = self._subproblem(favourite, deadline)
            parents = np.vstack([self.accepted, self._candidates[:_PARENTS]])
            if self._learn(subproblem.solve_near(parents)):
                continue
            solution = subproblem.solve()
            if not self._learn(solution) or linear:
                return solution.status != "time_limit"
        return False

    def _learn(self, solution: Solution) -> bool:
        """Keep a solution as a candidate. True if it is the new favourite."""
        if solution.values is None:
            return False
        found = solution.values[: self._program.width]
        if (self._candidates == found).all(axis=1).any():
            return False
        self._rank(np.vstack([self._candidates, found]))
        return bool(np.array_equal(self._candidates[0], found))

    def _rank(self, candidates: Vector) -> None:
        """Ties with the best score by diversity, then the others by ratio. Among equals the earlier stays ahead."""
        if len(self.accepted):
            spread, loss = diversity(candidates, self.accepted, self._metric), self._loss(candidates)
            order = np.lexsort((-spread / np.where(loss <= _TIE, 1, loss), loss > _TIE))
        else:
            order = np.argsort(-candidates @ self.scores, kind="stable")
        self._candidates = candidates[order]

    def _loss(self, selections: Vector) -> Vector:
        loss: Vector = (self.accepted[0] - selections) @ self.scores
        return loss

    def _subproblem(self, favourite: Vector | None, deadline: Deadline) -> Subproblem:
        """What a selection must do better than the favourite to take its place."""
        if not len(self.accepted):
            return Subproblem(self._program, -self.scores, favourite, deadline)
        program, scores = self._without_accepted(), np.append(self.scores, 0)
        if favourite is None:
            return Subproblem(program, -scores, None, deadline)
        spread, loss = diversity(favourite[None], self.accepted, self._metric)[0], self._loss(favourite)
        if self._metric == "centroid":
            gain, start = np.append(1 - 2 * self.accepted.mean(axis=0), 0), np.append(favourite, 1)
        else:
            gain, start = np.append(np.zeros_like(favourite), 1), np.append(favourite, spread)
        if loss > _TIE:
            return Subproblem(program, -gain - spread / loss * scores, start, deadline)
        floor = self.accepted[0] @ self.scores - _TIE
        tied = program.with_rows(sparse.csr_array(scores[None]), np.array([floor]), np.array([np.inf]))
        return Subproblem(tied, -gain, start, deadline)

    def _without_accepted(self) -> Program:
        """With one more column, at least 1 and at most the distance from each accepted selection (equation 17)."""
        count, furthest = len(self.accepted), 1 if self._metric == "centroid" else np.inf
        widened = self._program.with_column(np.zeros(self._program.height), 1, furthest)
        rows = sparse.csr_array(np.column_stack([1 - 2 * self.accepted, -np.ones(count)]))
        return widened.with_rows(rows, -self.accepted.sum(axis=1), np.full(count, np.inf))
