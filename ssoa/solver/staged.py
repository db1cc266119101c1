"""Large models rarely need branch and bound to prove a gap: try what is cheap first, and stop once it is proved."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from ssoa.solver.deadline import Deadline
from ssoa.solver.program import FEASIBILITY, Mask, Program, Vector
from ssoa.solver.solver import LEAN, Option, Solution, Solver, Status
from ssoa.solver.whole_units import round_groups, solve_in_parts

# An integer that can take more values than this is nearly continuous: branching on it gains next to nothing.
_WIDE = 20
# The share of the gap that may be used up before wide integers are rounded.
_BEFORE_ROUNDING = 0.95
# How far from its fractional value a quantity is looked for, when plain rounding fails.
_REACH = 3


@dataclass(frozen=True)
class Effort:
    """Counted in nodes, not seconds, so that the answer is the same on every machine."""

    nodes: int | None = None
    """Where branch and bound stops, if it has a solution by then."""
    exact_quantities: bool = True
    """Branch on wide integers too, if rounding them leaves the gap open."""


@dataclass(eq=False)
class _Attempt:
    """The best solution and the best bound so far."""

    cost: Vector
    offset: float
    gap: float
    absolute_gap: float
    deadline: Deadline
    bound: float
    values: Vector | None = None
    objective: float = field(default=math.inf, init=False)

    def offer(self, values: Vector | None) -> None:
        if values is not None and (objective := self.score(values)) < self.objective:
            self.values, self.objective = values, objective

    def score(self, values: Vector) -> float:
        return float(self.cost @ values) + self.offset

    def tolerance(self, objective: float) -> float:
        return max(self.absolute_gap, self.gap * abs(objective))

    def accepts(self, objective: float) -> bool:
        return objective < math.inf and objective - self.bound <= self.tolerance(objective)

    @property
    def proved(self) -> bool:
        return self.accepts(self.objective)

    def run(self, solver: Solver) -> Solution:
        return solver.minimize(self.cost, offset=self.offset, time_limit=self.deadline.remaining)


class StagedSolver:
    """The warm relaxation, rounded; then branch and bound with wide integers relaxed; then with none relaxed."""

    def __init__(self, program: Program, options: Mapping[str, Option] = LEAN) -> None:
        self.relaxation = Solver(program.relaxed(), {"presolve": "off"})
        """Rows that are added or changed here hold in every stage."""
        self._options = options
        self._integer = program.integer
        span = program.upper - program.lower
        can_rise, can_fall = (locks.sum(axis=0) == 0 for locks in program.locks())
        self._switch: Mask = program.integer & ((span <= 1) | can_rise | can_fall)
        self._wide: Mask = program.integer & ~self._switch & (span > _WIDE)
        self._rounds_down: Mask = can_fall & ~can_rise
        self._among_switches: Mask = abs(program.matrix) @ ~self._switch == 0

    @property
    def _program(self) -> Program:
        return replace(self.relaxation.program, integer=self._integer)

    def minimize(
        self,
        cost: Vector,
        *,
        offset: float = 0.0,
        gap: float = 0.0,
        absolute_gap: float = 0.0,
        time_limit: float | None = None,
        start: Vector | None = None,
        hint: Vector | None = None,
        bound: float = -math.inf,
        effort: Effort = Effort(),
    ) -> Solution:
        """As `Solver.minimize`, but `start` must be feasible, and `bound` is one that is already proved.

        `hint` is a solution under other row bounds, whose switches may serve here too.
        """
        attempt = _Attempt(cost, offset, gap, absolute_gap, Deadline.after(time_limit), bound)
        relaxed = attempt.run(self.relaxation)
        if relaxed.status == "unbounded":
            return Solver(self._program).minimize(cost, time_limit=time_limit)
        if relaxed.status == "infeasible" or (relaxed.status == "optimal" and not self._integer.any()):
            return relaxed
        attempt.bound = max(bound, relaxed.bound)
        switched = None
        if relaxed.status == "optimal" and relaxed.values is not None:
            switched = self._set_switches(attempt, relaxed.values, [each for each in (start, hint) if each is not None])
            attempt.offer(None if switched is None else self._make_whole(attempt, switched))
        attempt.offer(start)
        status: Status = "optimal" if attempt.proved else self._close_gap(attempt, switched, effort)
        if attempt.values is None:
            return Solution(status, bound=attempt.bound)
        status = "optimal" if attempt.proved or status == "optimal" else "time_limit"
        return Solution(status, attempt.values, attempt.objective, min(attempt.bound, attempt.objective))

    def _close_gap(self, attempt: _Attempt, switched: Vector | None, effort: Effort) -> Status:
        narrow = self._integer & ~self._wide
        if not self._wide.any():
            return self._branch(attempt, narrow, effort).status if narrow.any() else "time_limit"
        only_rounding_is_open = switched is not None and attempt.accepts(attempt.score(switched))
        if narrow.any() and not only_rounding_is_open and self._branch(attempt, narrow, effort).status == "infeasible":
            return "infeasible"
        if not attempt.proved and (effort.exact_quantities or attempt.values is None):
            return self._branch(attempt, self._integer, effort).status
        return "time_limit"

    def _set_switches(self, attempt: _Attempt, relaxed: Vector, others: Sequence[Vector]) -> Vector | None:
        """The best values found with whole switches: the relaxation's rounded, or those of the others."""
        program = self.relaxation.program
        safe_side = np.where(self._rounds_down, np.floor(relaxed + FEASIBILITY), np.ceil(relaxed - FEASIBILITY))
        rounded = np.where(self._switch, np.clip(safe_side, program.lower, program.upper), relaxed) + 0.0
        broken = program.broken_rows(rounded)
        found = [] if broken.any() else [rounded]
        settings = [] if broken[: len(self._among_switches)][self._among_switches].any() else [rounded]
        switches = np.flatnonzero(self._switch)
        for setting in [*settings, *others]:
            if not len(switches) or any(attempt.accepts(attempt.score(values)) for values in found):
                break
            with self.relaxation.bounded(switches, setting[switches], setting[switches]):
                if (values := attempt.run(self.relaxation).values) is not None:
                    found.append(values)
        return min(found, key=attempt.score, default=None)

    def _make_whole(self, attempt: _Attempt, values: Vector) -> Vector | None:
        program = self._program
        if not (values[program.integer] % 1).any():
            return values
        rounded, settled = round_groups(program, attempt.cost, values)
        unsettled = program.integer & (rounded % 1 != 0)
        if not unsettled.any() and not program.broken_rows(rounded).any():
            return rounded
        # First only the failed groups' neighbours may move, then every quantity.
        entries = abs(program.matrix)
        neighbours = entries.T @ (entries @ unsettled) > 0
        for free in (neighbours & ~settled, np.ones(program.width, dtype=bool)):
            reach = np.where(program.integer, _REACH * (free & ~self._switch), np.inf)
            lower, upper = np.floor(rounded) - reach, np.ceil(rounded) + reach
            near = replace(program, lower=np.maximum(program.lower, lower), upper=np.minimum(program.upper, upper))
            found = solve_in_parts(near, attempt.cost, attempt.tolerance(attempt.score(values)) / 10, attempt.deadline)
            if found is not None:
                return found
        return None

    def _branch(self, attempt: _Attempt, integer: Mask, effort: Effort) -> Solution:
        program = replace(self._program, integer=integer)
        share = 1.0 if np.array_equal(integer, self._integer) else _BEFORE_ROUNDING
        # The gap is a share of the objective, which can be nearer to zero than its bound is.
        slack = share * attempt.tolerance(attempt.bound / (1 + attempt.gap)) if attempt.bound > -math.inf else 0.0
        for nodes in dict.fromkeys([effort.nodes, None]):
            solver = Solver(program, {**self._options, **({"mip_max_nodes": nodes} if nodes else {})})
            found = solver.minimize(
                attempt.cost,
                offset=attempt.offset,
                gap=share * attempt.gap,
                absolute_gap=share * attempt.absolute_gap,
                time_limit=attempt.deadline.remaining,
                start=attempt.values,
                good_enough=attempt.bound + slack,
            )
            if found.values is not None or found.status != "time_limit" or attempt.deadline.passed:
                break
        attempt.bound = max(attempt.bound, found.bound)
        attempt.offer(None if found.values is None else self._make_whole(attempt, found.values))
        return found
