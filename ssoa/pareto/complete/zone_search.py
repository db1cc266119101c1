"""The one solve that a zone takes: the least first objective, with the others a step or more below its corner."""

from dataclasses import dataclass, replace

import numpy as np
from scipy import sparse

from ssoa.solver import LEAN, Deadline, Program, Request, Solution, Solver, Vector
from ssoa.solver.enumeration import can_enumerate, enumerate_near_relaxation

# The solver's tolerance is a millionth of a coefficient, so beyond this size it could overlook a step.
_LARGEST_SAFE = 1e5
_BASE = 1e4


@dataclass(frozen=True, eq=False)
class ZoneTask:
    program: Program
    corner: Vector
    start: Vector | None
    stepped: bool
    """Whether the first objective moves in steps too."""
    known: Vector
    margins: Vector
    """For each known outcome, how far a first objective may be from its own and still tie."""
    deadline: Deadline


def search_zone(task: ZoneTask) -> Solution:
    program, costs, start = task.program, task.program.costs, task.start
    caps = np.append(np.inf, task.corner[1:] - 1)
    capped = program.with_rows(sparse.csr_array(costs), np.full(len(caps), -np.inf), caps)
    if task.stepped and can_enumerate(capped) and not task.deadline.passed:
        listed = enumerate_near_relaxation(capped, costs[0], start)
        if listed.status != "time_limit":
            return listed
        start = listed.values
    found = _least_first(task, caps, start)
    if found.status != "optimal" or found.values is None:
        return found
    outcome = program.evaluate(found.values)
    bettered = (outcome[1:] <= task.known[:, 1:]).all(axis=1) & (outcome[1:] < task.known[:, 1:]).any(axis=1)
    if (bettered & (np.abs(task.known[:, 0] - outcome[0]) <= task.margins)).any():
        # Among many ties in the first objective, go straight to the best instead of one step a round.
        best = _minimize(task, costs[1:].sum(axis=0), outcome, found.values, within=0.99)
        return found if best.values is None else replace(found, values=best.values)
    return found


def _least_first(task: ZoneTask, caps: Vector, start: Vector | None) -> Solution:
    cost = task.program.costs[0]
    found = _minimize(task, cost, caps, start, within=0.99 if task.stepped else 0.0)
    while task.stepped and np.abs(cost).max() > _LARGEST_SAFE and found.status == "optimal":
        better = _minimize(task, cost, np.append(found.objective - 1, caps[1:]), None, within=0.99)
        if better.status == "infeasible":
            break
        found = better if better.objective < found.objective else replace(found, status="time_limit")
    return found


def _minimize(task: ZoneTask, cost: Vector, caps: Vector, start: Vector | None, within: float) -> Solution:
    program, width = task.program, task.program.width
    for objective in np.flatnonzero(np.isfinite(caps)):
        row, cap = program.costs[objective], caps[objective]
        while (task.stepped or objective) and np.abs(row).max() > _LARGEST_SAFE:
            program, row, cap, start = _carry_low_digits(program, row, cap, start)
        program = _capped(program, row, cap)
    found = Solver(program, LEAN).solve(
        Request(np.pad(cost, (0, program.width - width)), absolute_gap=within, deadline=task.deadline, start=start)
    )
    return found if found.values is None else replace(found, values=found.values[:width])


def _carry_low_digits(
    program: Program, row: Vector, cap: float, start: Vector | None
) -> tuple[Program, Vector, float, Vector | None]:
    """As in written addition: the low digits get a row of their own, and a whole carry joins the high ones."""
    (high, low), (high_cap, low_cap) = np.divmod(row, _BASE), divmod(cap, _BASE)
    wider = program.with_column(np.zeros(program.height), -np.inf, np.inf, integer=True)
    carried = None if start is None else np.append(start, np.ceil((low @ start - low_cap) / _BASE))
    return _capped(wider, np.append(low, -_BASE), low_cap), np.append(high, 1), high_cap, carried


def _capped(program: Program, row: Vector, cap: float) -> Program:
    return program.with_rows(sparse.csr_array(row[None, :]), np.array([-np.inf]), np.array([cap]))
