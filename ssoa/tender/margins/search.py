"""Two ways to find the least effort that succeeds. An effort runs from 0, as things stand, to 1, the most possible."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from itertools import pairwise

from ssoa.solver import Deadline, Vector
from ssoa.tender.margins.scope import OutOfTimeError, Scope, noise

WIDTH = 0.001
"""How closely a search by trials brackets the effort."""
# Each step finds a plan that is better than all before it, so only rounding errors could lead to this many.
_MOST_STEPS = 100


@dataclass(frozen=True, eq=False)
class Costs:
    """A scope's costs as the effort grows: in a straight line, which may bend once."""

    present: Vector
    slope: Vector
    bend: Vector
    knee: float = 1.0

    def at(self, effort: float) -> Vector:
        return self.present + effort * self.slope + max(effort - self.knee, 0) * self.bend

    def crossing(self, losing: Vector, winning: Vector, start: float) -> float | None:
        """The least effort from `start` on beyond which the second plan is the better."""
        difference = winning - losing
        efforts = sorted({start, min(max(self.knee, start), 1.0), 1.0})
        points = [(effort, float(self.at(effort) @ difference)) for effort in efforts]
        for (low, behind), (high, ahead) in pairwise(points):
            if ahead < -noise(self.present, difference):
                return low if behind <= 0 else low + (high - low) * behind / (behind - ahead)
        return None


@dataclass(frozen=True, eq=False)
class Tie:
    """At this effort a plan that fails and one that succeeds are both the best there is."""

    effort: float
    losing: Vector
    winning: Vector


def threshold(
    scope: Scope,
    costs: Costs,
    succeeds: Callable[[Vector], bool],
    optimum: Vector,
    deadline: Deadline,
    hint: Tie | None = None,
) -> Tie | None:
    """Exact, by Eisner and Severance's method: solve where the two best plans known cross, until nothing beats them.

    `optimum` is the best plan without any effort. None if even the greatest effort fails.
    """
    if succeeds(optimum):
        return Tie(0.0, optimum, optimum)
    if hint and scope.best(costs.at(hint.effort), deadline, hint.winning) is hint.winning:
        return hint
    losing, winning, start = optimum, hint.winning if hint else None, 0.0
    for _ in range(_MOST_STEPS):
        crossing = None if winning is None else costs.crossing(losing, winning, start)
        effort = 1.0 if crossing is None else crossing
        best = scope.best(costs.at(effort), deadline, losing)
        if best is losing and crossing is not None and winning is not None:
            return Tie(effort, losing, winning)
        if succeeds(best):
            winning = best
        elif crossing is None:
            return None
        else:
            losing, start = best, effort
    raise OutOfTimeError


def bracket(succeeds: Callable[[float], bool], guess: float | None, ladder: Sequence[float] = (1.0,)) -> float | None:
    """An effort that was tried and succeeds, within `WIDTH` of one that fails. None if all of the `ladder` fail."""
    low, high = 0.0, None
    near = [] if guess is None else [effort for effort in (guess - WIDTH / 20, guess + WIDTH / 20) if 0 < effort < 1]
    for effort in [*near, *ladder]:
        if effort > low:
            if succeeds(effort):
                high = effort
                break
            low = effort
    while high is not None and high - low > WIDTH:
        middle = (low + high) / 2
        low, high = (low, middle) if succeeds(middle) else (middle, high)
    return high
