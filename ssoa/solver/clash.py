"""Why a model has no solution: limits that cannot all hold, and how far each would have to give."""

import math
from collections.abc import Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Generic, TypeVar

import numpy as np
from scipy import sparse

from ssoa.solver.compiler import compile_model
from ssoa.solver.deadline import Deadline
from ssoa.solver.program import FEASIBILITY, Indices, Program, Vector
from ssoa.solver.solver import Solver

Key = TypeVar("Key", bound=Hashable)

# A clash of hundreds of limits is mended at its first few; each mend costs a solve.
_MOST_MENDS = 12


@dataclass(frozen=True)
class Shift:
    constraint: Any
    amount: float
    """Above zero, the upper bound must rise by this. Below zero, the lower bound must fall."""


@dataclass(frozen=True)
class Clash(Generic[Key]):
    members: tuple[Key, ...]
    """In the caller's order. Empty if the constraints that are not negotiable clash by themselves."""
    mends: Mapping[Key, tuple[Shift, ...]]
    """For each of the first dozen members, the least change to it alone that ends this clash."""
    irreducible: bool
    """Without any one member the others can hold. False if time ran out before that was proved."""


def find_clashes(
    model: Any, negotiable: Mapping[Key, Iterable[Any]], *, most: int = 1, time_limit: float | None = None
) -> list[Clash[Key]]:
    """Up to `most` clashes that share no member; none if the model has a solution or time runs out first.

    `negotiable` gives each limit that may be blamed its Pyomo constraints (single rows, each under one key). Where
    there is a choice, earlier keys are blamed. Other constraints and the variables' bounds always hold.
    """
    compiled = compile_model(model, [])
    row_by_id = {id(constraint): row for row, constraint in enumerate(compiled.constraints)}
    keys = list(negotiable)
    groups = [np.array([row_by_id[id(each)] for each in negotiable[key]], dtype=np.intp) for key in keys]
    deadline = Deadline.after(time_limit)
    relaxed, whole = _Trials(compiled.program.relaxed(), groups, deadline), _Trials(compiled.program, groups, deadline)
    clashes: list[Clash[Key]] = []
    suspects = list(range(len(keys)))
    while len(clashes) < most:
        # What clashes without integers clashes with them, and is far quicker to narrow down.
        if relaxed.clash(suspects):
            members = whole.narrow(relaxed.narrow(suspects))
        elif whole.clash(suspects):
            members = whole.narrow(suspects)
        else:
            break
        mends = {
            keys[member]: tuple(Shift(compiled.constraints[row], amount) for row, amount in shifts.items())
            for member in members[:_MOST_MENDS]
            if (shifts := whole.least_change(member, members))
        }
        clashes.append(Clash(tuple(keys[member] for member in members), mends, not deadline.passed))
        if not members:
            break
        suspects = sorted(set(suspects) - set(members))
    return clashes


class _Trials:
    """Solves the model with only some of the negotiable groups of rows in force."""

    def __init__(self, program: Program, groups: Sequence[Indices], deadline: Deadline) -> None:
        self._program, self._groups, self._deadline = program, groups, deadline
        self._solver = Solver(program)
        self._in_force = set(range(len(groups)))

    def clash(self, members: Iterable[int]) -> bool:
        if self._deadline.passed:
            return False
        self._enforce(set(members))
        found = self._solver.minimize(np.zeros(self._program.width), time_limit=self._deadline.remaining)
        return found.status == "infeasible"

    def narrow(self, suspects: list[int], assumed: Sequence[int] = (), untried: bool = True) -> list[int]:
        """Junker's QuickXplain: an irreducible part of `suspects` that clashes, together with `assumed`."""
        if untried and self.clash(assumed):
            return []
        if len(suspects) <= 1 or self._deadline.passed:
            return suspects
        early, late = suspects[: len(suspects) // 2], suspects[len(suspects) // 2 :]
        late = self.narrow(late, [*assumed, *early])
        return self.narrow(early, [*assumed, *late], untried=bool(late)) + late

    def least_change(self, member: int, members: Sequence[int]) -> dict[int, float]:
        self._enforce(set(members))
        rows, width = self._groups[member], self._program.width
        cost = np.concatenate([np.zeros(width), np.ones(2 * len(rows))])
        found = Solver(_elastic(self._solver.program, rows)).minimize(cost, time_limit=self._deadline.remaining)
        if found.values is None:
            return {}
        over, under = found.values[width:].reshape(2, -1)
        shifts = zip(rows.tolist(), (over - under).tolist(), strict=True)
        return {row: amount for row, amount in shifts if abs(amount) > FEASIBILITY / 100}

    def _enforce(self, members: set[int]) -> None:
        for member in members ^ self._in_force:
            for row in self._groups[member].tolist():
                bounds = self._program.row_lower[row], self._program.row_upper[row]
                self._solver.set_row_bounds(row, *(bounds if member in members else (-math.inf, math.inf)))
        self._in_force = members


def _elastic(program: Program, rows: Indices) -> Program:
    """With two more columns for each of the rows: how far it goes over, and how far under."""
    count = len(rows)
    picks = sparse.csr_array((np.ones(count), (rows, np.arange(count))), shape=(program.height, count))
    zeros: Vector = np.zeros(2 * count)
    return replace(
        program,
        matrix=sparse.hstack([program.matrix, -picks, picks], format="csr"),
        lower=np.concatenate([program.lower, zeros]),
        upper=np.concatenate([program.upper, zeros + np.inf]),
        integer=np.concatenate([program.integer, zeros.astype(bool)]),
    )
