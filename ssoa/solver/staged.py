"""Large models rarely need branch and bound to prove a gap: try what is cheap first, and stop once it is proved."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ssoa.solver.deadline import Deadline
from ssoa.solver.program import FEASIBILITY, Mask, Program, Vector
from ssoa.solver.request import Request
from ssoa.solver.solver import LEAN, Option, Solution, Solver, Status
from ssoa.solver.whole_units import round_groups, solve_in_parts

# An integer that can take more values than this is nearly continuous: branching on it gains next to nothing.
_WIDE = 20
# The share of the gap that may be used up before wide integers are rounded.
_BEFORE_ROUNDING = 0.95
# How far from its fractional value a quantity is looked for, when plain rounding fails.
_REACH = 3
_GRACE_SECONDS = 10


@dataclass(frozen=True)
class Effort:
    """Counted in nodes, not seconds, so that the answer is the same on every machine."""

    nodes: int | None = None
    """Where branch and bound stops, if it has a solution by then."""
    exact_quantities: bool = True
    """Branch on wide integers too, if rounding them leaves the gap open."""


@dataclass(eq=False)
class _Incumbent:
    """The best solution and the best bound so far."""

    request: Request
    bound: float
    values: Vector | None = None
    objective: float = math.inf

    def offer(self, values: Vector | None) -> None:
        if (objective := self.request.score(values)) < self.objective:
            self.values, self.objective = values, objective

    def accepts(self, values: Vector | None) -> bool:
        return self.request.is_met(self.request.score(values), self.bound)

    @property
    def proved(self) -> bool:
        return self.request.is_met(self.objective, self.bound)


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

    def solve(
        self, request: Request, *, hint: Vector | None = None, bound: float = -math.inf, effort: Effort = Effort()
    ) -> Solution:
        """As `Solver.solve`, but the start must be feasible, and `bound` is one that is already proved.

        `hint` is a solution under other row bounds, whose switches may serve here too.
        """
        best, start = _Incumbent(request, bound), request.start
        relaxed = self.relaxation.solve(request.within())
        if relaxed.status == "unbounded":
            return Solver(self._program).solve(request.within())
        if relaxed.status == "infeasible" or (relaxed.status == "optimal" and not self._integer.any()):
            return relaxed
        best.bound = max(bound, relaxed.bound)
        switched = None
        if relaxed.status == "optimal" and relaxed.values is not None:
            switched = self._set_switches(best, relaxed.values, [each for each in (start, hint) if each is not None])
            best.offer(None if switched is None else self._make_whole(best, switched))
        best.offer(start)
        status: Status = "optimal" if best.proved else self._close_gap(best, switched, effort)
        if best.values is None:
            return Solution(status, bound=best.bound)
        status = "optimal" if best.proved or status == "optimal" else "time_limit"
        return Solution(status, best.values, best.objective, min(best.bound, best.objective))

    def _close_gap(self, best: _Incumbent, switched: Vector | None, effort: Effort) -> Status:
        narrow = self._integer & ~self._wide
        if not self._wide.any():
            return self._branch(best, narrow, effort).status if narrow.any() else "time_limit"
        only_rounding_is_open = best.accepts(switched)
        if narrow.any() and not only_rounding_is_open and self._branch(best, narrow, effort).status == "infeasible":
            return "infeasible"
        if not best.proved and (effort.exact_quantities or best.values is None):
            return self._branch(best, self._integer, effort).status
        return "time_limit"

    def _set_switches(self, best: _Incumbent, relaxed: Vector, others: Sequence[Vector]) -> Vector | None:
        """The best values found with whole switches: the relaxation's rounded, or those of the others."""
        program = self.relaxation.program
        safe_side = np.where(self._rounds_down, np.floor(relaxed + FEASIBILITY), np.ceil(relaxed - FEASIBILITY))
        rounded = np.where(self._switch, np.clip(safe_side, program.lower, program.upper), relaxed) + 0.0
        broken = program.broken_rows(rounded)
        found = [] if broken.any() else [rounded]
        settings = [] if broken[: len(self._among_switches)][self._among_switches].any() else [rounded]
        switches = np.flatnonzero(self._switch)
        for setting in [*settings, *others]:
            if not len(switches) or any(map(best.accepts, found)):
                break
            with self.relaxation.bounded(switches, setting[switches], setting[switches]):
                if (values := self.relaxation.solve(best.request.within()).values) is not None:
                    found.append(values)
        return min(found, key=best.request.score, default=None)

    def _make_whole(self, best: _Incumbent, values: Vector) -> Vector | None:
        program, request = self._program, best.request
        if not (values[program.integer] % 1).any():
            return values
        rounded, settled = round_groups(program, request.cost, values)
        unsettled = program.integer & (rounded % 1 != 0)
        if not unsettled.any() and not program.broken_rows(rounded).any():
            return rounded
        deadline = request.deadline
        if best.values is None:  # branching may have used all the time, and this is then the only way to a solution
            deadline = Deadline.after(max(deadline.remaining, _GRACE_SECONDS))
        # First only the failed groups' neighbours may move, then every quantity.
        entries = abs(program.matrix)
        neighbours = entries.T @ (entries @ unsettled) > 0
        for free in (neighbours & ~settled, np.ones(program.width, dtype=bool)):
            reach = np.where(program.integer, _REACH * (free & ~self._switch), np.inf)
            lower, upper = np.floor(rounded) - reach, np.ceil(rounded) + reach
            near = replace(program, lower=np.maximum(program.lower, lower), upper=np.minimum(program.upper, upper))
            found = solve_in_parts(near, request.cost, request.tolerance(request.score(values)) / 10, deadline)
            if found is not None:
                return found
        return None

    def _branch(self, best: _Incumbent, integer: Mask, effort: Effort) -> Solution:
        program = replace(self._program, integer=integer)
        share = 1.0 if np.array_equal(integer, self._integer) else _BEFORE_ROUNDING
        request = best.request
        # The gap is a share of the objective, which can be nearer to zero than its bound is.
        slack = share * request.tolerance(best.bound / (1 + request.gap)) if best.bound > -math.inf else 0.0
        step = replace(request, gap=share * request.gap, absolute_gap=share * request.absolute_gap)
        for nodes in dict.fromkeys([effort.nodes, None]):
            solver = Solver(program, {**self._options, **({"mip_max_nodes": nodes} if nodes else {})})
            found = solver.solve(replace(step, start=best.values, good_enough=best.bound + slack))
            if found.values is not None or found.status != "time_limit" or request.deadline.passed:
                break
        best.bound = max(best.bound, found.bound)
        best.offer(None if found.values is None else self._make_whole(best, found.values))
        return found
