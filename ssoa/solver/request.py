"""The one way to ask for a solve."""

import math
from dataclasses import dataclass, field

from ssoa.solver.deadline import Deadline
from ssoa.solver.program import Vector

# Objective values that agree to nine digits are the same value: the solver resolves no more.
RESOLUTION = 1e-9


@dataclass(frozen=True, eq=False)
class Request:
    """Minimise `cost @ x + offset` until either gap is proved, a solution is `good_enough`, or the deadline passes."""

    cost: Vector
    offset: float = 0.0
    gap: float = 0.0
    absolute_gap: float = 0.0
    deadline: Deadline = field(default_factory=Deadline)
    start: Vector | None = None
    good_enough: float = -math.inf

    def score(self, values: Vector | None) -> float:
        return math.inf if values is None else float(self.cost @ values) + self.offset

    def tolerance(self, score: float) -> float:
        return max(self.absolute_gap, (self.gap + RESOLUTION) * abs(score), RESOLUTION)

    def is_met(self, score: float, bound: float) -> bool:
        return score < math.inf and score - bound <= self.tolerance(score)

    def within(self, absolute_gap: float = 0.0, start: Vector | None = None) -> "Request":
        """A step on the way: the same objective and deadline, with a gap and a start of its own."""
        return Request(self.cost, self.offset, 0.0, absolute_gap, self.deadline, start)
