"""A HiGHS instance that keeps its model and basis between solves."""

import math
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import Literal

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ssoa.errors import InputError
from ssoa.solver.deadline import Deadline
from ssoa.solver.program import FEASIBILITY, Indices, Program, Vector
from ssoa.solver.request import Request
from ssoa.solver.scaling import DROPPED, TOO_WIDE, has_coarse_steps, lifted, row_lifts, typical_size, without_noise
from ssoa.solver.watch import run_watched

Status = Literal["optimal", "time_limit", "infeasible", "unbounded"]
Option = bool | int | float | str
_Model = highspy.HighsModelStatus

# With a typical cost of 100, the dual tolerance of 1e-7 still tells apart costs that differ in the ninth digit.
_TYPICAL_COST = 100.0
_OPTIONS: Mapping[str, Option] = {"output_flag": False, "parallel": "off"}
_STOPPED = (_Model.kTimeLimit, _Model.kSolutionLimit, _Model.kObjectiveTarget)
_UNBOUNDED = (_Model.kUnbounded, _Model.kUnboundedOrInfeasible)
_PRIMAL_SIMPLEX = 4
# With this many entries, HiGHS can go for minutes without a look at the clock. It is then left behind after the first
# number of seconds. A smaller program is only late because the machine is busy, and is waited for longer.
_LARGE_ENTRIES, _GRACE, _LONG_GRACE = 50_000, 1.0, 20.0

LEAN: Mapping[str, Option] = {
    "mip_allow_cut_separation_at_nodes": False,
    "mip_allow_restart": False,
    "mip_detect_symmetry": False,
    "mip_find_analytic_centre": False,
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_pscost_minreliable": 0,
}
"""For small models solved many times, where the machinery meant for hard ones takes most of the time."""


@dataclass(frozen=True, eq=False)
class Solution:
    status: Status
    """`optimal` means within the gap asked for. At `time_limit`, of seconds or nodes, there may be no values."""
    values: Vector | None = None
    """One for each column. Integers are exactly whole, and the rows hold with them."""
    objective: float = math.inf
    bound: float = -math.inf
    """No solution has a lower objective."""


class SolverGaveUpError(InputError):
    """HiGHS could tell neither that there is a solution nor that there is none."""


class _OverrunError(Exception):
    """HiGHS went on beyond the deadline, and was left to it. The argument is its last solution, or None."""


class Solver:
    """Silent and deterministic. One instance serves one thread at a time."""

    def __init__(self, program: Program, options: Mapping[str, Option] | None = None) -> None:
        self.program = replace(
            program,
            lower=program.lower.copy(),
            upper=program.upper.copy(),
            row_lower=program.row_lower.copy(),
            row_upper=program.row_upper.copy(),
        )
        self._row_units = np.ones(program.height)
        self._lifts = row_lifts(program)
        """HiGHS holds each row of `program` multiplied by its lift."""
        self._options = options
        self._cost_unit = 1.0
        self._integers = np.flatnonzero(program.integer)
        self._load()

    def _load(self) -> None:
        self._highs = highspy.Highs()  # type: ignore[no-untyped-call]
        self._set_options({**_OPTIONS, **(self._options or {})})
        if len(self._integers) and has_coarse_steps(self.program):
            self._set_options({"presolve": "off"})
        seen = lifted(self.program, self._lifts)
        self._has_dropped = _drops_from(seen)
        pass_program(self._highs, seen)

    def add_row(self, coefficients: Vector, lower: float = -math.inf, upper: float = math.inf) -> int:
        """Add `lower <= coefficients @ x <= upper`, with a coefficient for every column. Returns the row's index."""
        self.add_rows(sparse.csr_array(coefficients[None, :]), np.array([lower]), np.array([upper]))
        return self.program.height - 1

    def add_rows(self, rows: sparse.csr_array, lower: Vector, upper: Vector) -> None:
        """Each is scaled by its typical coefficient, since it may be a sum of money."""
        units = np.array([typical_size(rows.data[start:end]) for start, end in pairwise(rows.indptr)])
        starts, columns = rows.indptr.astype(np.int32), rows.indices.astype(np.int32)
        entries = rows.data / np.repeat(units, np.diff(starts))
        scaled = sparse.csr_array((entries, columns, starts), shape=rows.shape)
        added = replace(self.program, matrix=scaled, row_lower=lower / units, row_upper=upper / units)
        lifts = row_lifts(added)
        seen = lifted(added, lifts)
        self._highs.addRows(len(units), seen.row_lower, seen.row_upper, len(entries), starts, columns, seen.matrix.data)
        self._has_dropped |= _drops_from(seen)
        self._lifts = np.concatenate([self._lifts, lifts])
        self.program = self.program.with_rows(scaled, lower / units, upper / units)
        self._row_units = np.concatenate([self._row_units, units])

    def set_row_bounds(self, row: int, lower: float = -math.inf, upper: float = math.inf) -> None:
        unit = self._row_units[row]
        self.program.row_lower[row], self.program.row_upper[row] = lower / unit, upper / unit
        self._highs.changeRowBounds(row, lower / unit * self._lifts[row], upper / unit * self._lifts[row])

    def set_bounds(self, columns: ArrayLike, lower: ArrayLike, upper: ArrayLike) -> None:
        chosen = np.atleast_1d(np.asarray(columns, dtype=np.int32))
        self.program.lower[chosen], self.program.upper[chosen] = lower, upper
        chosen = np.unique(chosen)
        self._highs.changeColsBounds(len(chosen), chosen, self.program.lower[chosen], self.program.upper[chosen])

    @contextmanager
    def bounded(self, columns: Indices, lower: ArrayLike, upper: ArrayLike) -> Iterator[None]:
        """Other bounds on some columns, for the solves inside the `with` block."""
        before = self.program.lower[columns], self.program.upper[columns]
        self.set_bounds(columns, lower, upper)
        try:
            yield
        finally:
            self.set_bounds(columns, *before)

    def minimize(
        self, cost: Vector, *, gap: float = 0.0, time_limit: float | None = None, start: Vector | None = None
    ) -> Solution:
        """Short for the plainest `Request`."""
        return self.solve(Request(cost, gap=gap, deadline=Deadline.after(time_limit), start=start))

    def solve(self, asked: Request) -> Solution:
        """A `start` that is not feasible does no harm."""
        unit = self._cost_unit = typical_size(asked.cost) / _TYPICAL_COST
        cost = without_noise(asked.cost / unit)
        request = replace(asked, cost=cost, offset=asked.offset / unit, absolute_gap=asked.absolute_gap / unit)
        self._highs.changeColsCost(len(cost), np.arange(len(cost), dtype=np.int32), request.cost)
        self._highs.changeObjectiveOffset(request.offset)
        self._highs.setOptionValue("mip_rel_gap", request.gap)
        self._highs.setOptionValue("mip_abs_gap", request.absolute_gap)
        self._highs.setOptionValue("objective_target", asked.good_enough / unit if len(self._integers) else -math.inf)
        try:
            found = self._solve(request)
        except _OverrunError as overrun:
            return Solution("time_limit", overrun.args[0], asked.score(overrun.args[0]))
        if found.values is None:
            return replace(found, bound=found.bound * unit)
        if self._has_dropped:
            self._refuse_if_dropping_mattered(found.values)
        objective = asked.score(found.values)
        return Solution(found.status, found.values, objective, objective - max(found.objective - found.bound, 0) * unit)

    def row_prices(self) -> Vector:
        """After a linear program: how the optimum moves with each row's bound."""
        prices: Vector = np.array(self._highs.getSolution().row_dual) * self._cost_unit * self._lifts / self._row_units
        return prices

    def _refuse_if_dropping_mattered(self, values: Vector) -> None:
        """A column without a bound may go further than `row_lifts` allows for."""
        seen = lifted(self.program, self._lifts)
        dropped = seen.matrix - seen.matrix.multiply(abs(seen.matrix) > DROPPED)
        if (seen.broken_rows(values) & (np.abs(dropped @ values) > FEASIBILITY)).any():
            raise InputError(TOO_WIDE)

    def _solve(self, request: Request) -> Solution:
        found = self._run(request)
        if found.values is None or not len(self._integers):
            return found
        whole = found.values.copy()
        whole[self._integers] = np.round(whole[self._integers]) + 0.0
        if np.array_equal(whole, found.values) or not self.program.broken_rows(whole).any():
            return Solution(found.status, whole, request.score(whole), found.bound)
        return self._make_whole(request, found, whole)

    def _make_whole(self, request: Request, found: Solution, whole: Vector) -> Solution:
        """The solver takes 1e-7 for zero, which times a capacity of 1e9 is an order that pays no fixed cost."""
        assert found.values is not None
        with self.bounded(self._integers, whole[self._integers], whole[self._integers]):
            exact = replace(request, deadline=Deadline(), start=None)
            fixed = self._run(exact)
            values = None if fixed.values is None else np.where(self.program.integer, whole, fixed.values)
            if values is not None and self.program.broken_rows(values).any():
                fixed = self._solve_without_fixed(exact)
                values = fixed.values
        best = replace(fixed, values=values, bound=found.bound)
        if request.is_met(best.objective, best.bound):
            return best
        if found.status == "time_limit":
            return replace(best, status="time_limit")
        leverage = abs(self.program.matrix[self.program.broken_rows(whole)]).sum(axis=0)
        column = np.argmax(leverage * np.abs(whole - found.values), keepdims=True)
        lower, upper, near = self.program.lower[column], self.program.upper[column], whole[column]
        if lower == upper:
            return self._solve_without_fixed(request)
        branches = []
        for least, most in ((lower, near - 1), (near, near), (near + 1, upper)):
            if lower <= least <= most <= upper:
                with self.bounded(column, least, most):
                    branches.append(self._solve(replace(request, start=None)))
        best = min([*branches, best], key=lambda branch: branch.objective)
        stopped = any(branch.status == "time_limit" for branch in branches)
        bound = max(found.bound, min(branch.bound for branch in branches))
        return replace(best, status="time_limit" if stopped else best.status, bound=bound)

    def _solve_without_fixed(self, request: Request) -> Solution:
        """Even a fixed column may move by the tolerance, which times a pack of 1e9 is whole units. Leave them out."""
        free = np.flatnonzero(self.program.lower < self.program.upper)
        values = np.where(self.program.lower < self.program.upper, 0.0, self.program.lower)
        used = self.program.matrix @ values
        rest = replace(self.program, row_lower=self.program.row_lower - used, row_upper=self.program.row_upper - used)
        asked = replace(request, cost=request.cost[free], offset=request.score(values), start=None)
        solver = Solver(rest.part(np.arange(rest.height), free), self._options)
        found = solver.solve(replace(asked, good_enough=-math.inf))
        if found.values is None:
            return found
        values[free] = found.values
        return replace(found, values=values)

    def _run(self, request: Request) -> Solution:
        if not self.program.width:
            nothing = np.zeros(0)
            feasible = not self.program.broken_rows(nothing).any()
            return Solution("optimal", nothing, request.offset, request.offset) if feasible else _INFEASIBLE
        status = self._call_highs(request)
        confirmed = status == _Model.kInfeasible and self._highs.getOptionValue("presolve")[1] == "off"
        if not confirmed and status not in (_Model.kOptimal, _Model.kUnbounded, *_STOPPED):
            # Presolve can mistake a tight model for an infeasible one, and a stale basis can stall the simplex.
            status = self._call_afresh(request, {"presolve": "off"})
        if status not in (_Model.kOptimal, _Model.kInfeasible, *_UNBOUNDED, *_STOPPED):
            # The dual simplex gives up on costs of very different sizes, which the primal does not mind.
            status = self._call_afresh(request, {"presolve": "off", "simplex_strategy": _PRIMAL_SIMPLEX})
        return self._read(request, status)

    def _call_afresh(self, request: Request, options: Mapping[str, Option]) -> highspy.HighsModelStatus:
        before = {name: self._highs.getOptionValue(name)[1] for name in options}
        self._highs.clearSolver()
        self._set_options(options)
        status = self._call_highs(request)
        self._set_options(before)
        return status

    def _set_options(self, options: Mapping[str, Option]) -> None:
        for name, setting in options.items():
            self._highs.setOptionValue(name, setting)

    def _call_highs(self, request: Request) -> highspy.HighsModelStatus:
        # For a linear program HiGHS holds the limit against the time of all runs so far.
        spent = 0.0 if len(self._integers) else self._highs.getRunTime()
        self._highs.setOptionValue("time_limit", spent + request.deadline.remaining)
        if (start := request.start) is not None and len(self._integers):
            self._highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        is_large = self.program.matrix.nnz >= _LARGE_ENTRIES
        if request.deadline.moment == math.inf or not (is_large or len(self._integers)):
            self._highs.run()
        elif not is_large:
            self._run_watched(request.deadline, _LONG_GRACE, [])
        else:
            found: list[Vector] = []
            self._highs.cbMipImprovingSolution.clear()  # type: ignore[no-untyped-call]
            self._highs.cbMipImprovingSolution.subscribe(
                lambda event: found.append(np.array(event.data_out.mip_solution))
            )
            self._run_watched(request.deadline, _GRACE, found)
        return self._highs.getModelStatus()

    def _run_watched(self, deadline: Deadline, grace: float, found: list[Vector]) -> None:
        if not run_watched(self._highs, deadline, grace):
            self._load()
            whole = [np.where(self.program.integer, np.round(values) + 0.0, values) for values in found[-1:]]
            raise _OverrunError(next((values for values in whole if not self.program.broken_rows(values).any()), None))

    def _read(self, request: Request, status: highspy.HighsModelStatus) -> Solution:
        if status == _Model.kInfeasible:
            return _INFEASIBLE
        if status in _UNBOUNDED:
            anything = Solver(self.program).minimize(
                np.zeros(self.program.width), time_limit=request.deadline.remaining
            )
            return anything if anything.values is None else Solution("unbounded", objective=-math.inf)
        if status not in (_Model.kOptimal, *_STOPPED):
            raise SolverGaveUpError(
                f"The solver gave up ({self._highs.modelStatusToString(status)}). "
                "Look for figures that are many orders of magnitude larger or smaller than the rest."
            )
        info, finished = self._highs.getInfo(), status == _Model.kOptimal
        linear_bound = info.objective_function_value if finished else -math.inf
        bound = info.mip_dual_bound if len(self._integers) else linear_bound
        if not finished and info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Solution("time_limit", bound=bound)
        values = np.array(self._highs.getSolution().col_value)
        # An integer a hair outside its bounds stays there, for `_solve` to see whether a row depends on that.
        values = np.where(self.program.integer, values, np.clip(values, self.program.lower, self.program.upper))
        return Solution("optimal" if finished else "time_limit", values, request.score(values), bound)


_INFEASIBLE = Solution("infeasible", bound=math.inf)


def _drops_from(program: Program) -> bool:
    return bool((np.abs(program.matrix.data) <= DROPPED).any())


def pass_program(highs: highspy.Highs, program: Program) -> None:
    matrix = program.matrix
    status = highs.passModel(
        program.width,
        program.height,
        matrix.nnz,
        int(highspy.MatrixFormat.kRowwise),
        int(highspy.ObjSense.kMinimize),
        0.0,
        np.zeros(program.width),
        program.lower,
        program.upper,
        program.row_lower,
        program.row_upper,
        matrix.indptr.astype(np.int32),
        matrix.indices.astype(np.int32),
        matrix.data,
        program.integer.astype(np.int32),
    )
    if status == highspy.HighsStatus.kError:
        raise InputError("The model has a figure of 1e15 or more, which is too large to solve. Use larger units.")
