"""The one question that every method asks: the least weighted sum of the objectives, with caps on some of them.

From here down every objective is minimised.
"""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from ssoa.interruption import note_result
from ssoa.solver import RESOLUTION, Deadline, Program, Request, Solution, Vector

_SMALL = 500


def noise(values: Vector) -> Vector:
    return RESOLUTION * np.maximum(np.abs(values), 1e-3)


@dataclass(frozen=True, eq=False)
class Goal:
    weights: Vector
    caps: Vector
    """Infinite where an objective is free."""
    gap: float = 0.0
    absolute_gap: float = 0.0
    offset: float = 0.0
    """Added to the weighted sum, of which `gap` is a share."""
    needs_proof: bool = True
    """If not, one good try is enough."""

    def score(self, outcome: Vector) -> float:
        return float(self.weights @ outcome) + self.offset

    def admits(self, outcome: Vector) -> bool:
        return bool((outcome - noise(outcome) <= self.caps).all())

    def tolerance(self, score: float) -> float:
        return max(self.absolute_gap, self.gap * abs(score))

    def request(self, program: Program, deadline: Deadline, start: Vector | None) -> Request:
        """What a solver is asked once the caps are among its rows."""
        cost, offset = self.weights @ program.costs, self.score(program.offsets)
        return Request(cost, offset, self.gap, self.absolute_gap, deadline, start)


@dataclass(frozen=True, eq=False)
class Candidate:
    values: Vector
    outcome: Vector
    """The value of each objective."""
    gap: float


class Search(ABC):
    goals_at_once = 1
    """How many goals of a sweep `minimize_all` is given together."""
    is_hard = False
    """True once it is clear that goals will take all the time that they are given."""
    patience = Deadline(0.0)
    """Until when it may go on beyond a goal's deadline, as long as it has no solution at all."""
    closest: Vector | None = None
    """Without any solution, the values that came nearest to one, if it keeps such."""

    def __init__(self, program: Program) -> None:
        self.program = program
        self.watcher: Callable[[Vector, Goal, float], None] = lambda values, goal, bound: None
        """Is told of a goal's best solution and bound so far, by a search that takes long."""
        self._known: list[tuple[Vector, Vector]] = []

    @property
    def is_empty(self) -> bool:
        return not self._known

    @property
    def seconds_an_end(self) -> float:
        """With less time than this, the best of another objective is hardly worth looking for."""
        return 0.0

    @property
    def seconds_a_level(self) -> float:
        """The same for a level between the ends."""
        return 0.0

    @abstractmethod
    def minimize(self, goal: Goal, deadline: Deadline) -> Solution: ...

    def minimize_all(self, goals: Sequence[Goal], deadline: Deadline) -> list[Solution]:
        return [self.minimize(goal, deadline) for goal in goals]

    def prepare(self, goals: Sequence[Goal], deadline: Deadline) -> None:  # noqa: B027
        """Notice of the goals to come, for a search that can share work between them."""

    def remember(self, values: Vector) -> None:
        """A solution to start from."""
        note_result()
        self._known.append((self.program.evaluate(values), values))

    def best_known(self, goal: Goal) -> tuple[float, Vector | None]:
        admitted = [(goal.score(outcome), values) for outcome, values in self._known if goal.admits(outcome)]
        return min(admitted, key=lambda pair: pair[0], default=(math.inf, None))


def is_small(program: Program) -> bool:
    """Branch and bound then tends to close the gap at once, and a short cut would only cost precision."""
    return program.width < _SMALL


def spread(goals: Sequence[Goal]) -> list[Goal]:
    """In bit-reversed order, so that any first few are spread over all."""
    return [goals[index] for index in sorted(range(len(goals)), key=lambda index: f"{index:032b}"[::-1])]
