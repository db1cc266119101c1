"""Solving a model with only some of its limits in force, to see which of them clash."""

import math
from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Generic, TypeVar

import numpy as np
from scipy import sparse

from ssoa.solver.deadline import Deadline
from ssoa.solver.program import FEASIBILITY, Program
from ssoa.solver.request import Request
from ssoa.solver.solver import Solver

Key = TypeVar("Key", bound=Hashable)

# Where no eighth of the groups can be spared, the clash is spread over most of them.
_MOST_PARTS = 8
# A side trial that takes longer proves nothing, and its limits stay under suspicion.
_BRIEF_SECONDS, _BRIEF_SHARE = 10, 0.15


def briefly(deadline: Deadline) -> Deadline:
    return deadline.share(_BRIEF_SHARE).within(_BRIEF_SECONDS)


class Trials(Generic[Key]):
    """`rows` gives each limit its rows. All other rows always hold."""

    def __init__(self, program: Program, rows: Mapping[Key, Sequence[int]], deadline: Deadline) -> None:
        self._program, self._rows, self._deadline = program, rows, deadline
        self._solver, self._in_force = Solver(program), set(rows)

    def clash(self, members: Iterable[Key], deadline: Deadline | None = None) -> bool:
        if self._deadline.passed:
            return False
        anything = Request(np.zeros(self._program.width), deadline=deadline or self._deadline)
        return self.with_only(members).solve(anything).status == "infeasible"

    def with_only(self, members: Iterable[Key]) -> Solver:
        wanted = set(members)
        for member in wanted ^ self._in_force:
            for row in self._rows[member]:
                bounds = self._program.row_lower[row], self._program.row_upper[row]
                self._solver.set_row_bounds(row, *(bounds if member in wanted else (-math.inf, math.inf)))
        self._in_force = wanted
        return self._solver

    def narrow(self, members: list[Key], assumed: Sequence[Key], untried: bool = True) -> list[Key]:
        """Junker's QuickXplain: an irreducible part of `members` that clashes, together with `assumed`."""
        if untried and self.clash(assumed):
            return []
        if len(members) <= 1 or self._deadline.passed:
            return members
        early, late = members[: len(members) // 2], members[len(members) // 2 :]
        late = self.narrow(late, [*assumed, *early])
        return self.narrow(early, [*assumed, *late], untried=bool(late)) + late

    def thin(self, members: list[Key], group_of: Callable[[Key], Hashable]) -> list[Key]:
        """Without the groups that the clash does not need, tried in ever smaller parts. Members of no group stay."""
        groups = {member: group_of(member) for member in members}
        parts = 2
        while parts <= _MOST_PARTS:
            names = [name for name in dict.fromkeys(map(groups.get, members)) if name is not None]
            size, before = max(math.ceil(len(names) / parts), 1), len(members)
            for start in reversed(range(0, len(names), size)):
                spared = set(names[start : start + size])
                if self.clash(
                    rest := [each for each in members if groups[each] not in spared], briefly(self._deadline)
                ):
                    members = rest
            if size == 1:
                break
            parts *= 1 if len(members) <= before * (1 - 1 / 2 / parts) else 2
        return members

    def least_change(self, member: Key, members: Iterable[Key]) -> dict[int, float]:
        """For each of the member's rows, how far its bound must move for `members` to hold together."""
        program, rows = self.with_only(members).program, self._rows[member]
        picks = sparse.eye_array(program.height, format="csc")[:, rows]
        elastic = replace(
            program,
            matrix=sparse.hstack([program.matrix, -picks, picks], format="csr"),
            lower=np.pad(program.lower, (0, 2 * len(rows))),
            upper=np.pad(program.upper, (0, 2 * len(rows)), constant_values=np.inf),
            integer=np.pad(program.integer, (0, 2 * len(rows))),
        )
        found = Solver(elastic).solve(
            Request(np.pad(np.ones(2 * len(rows)), (program.width, 0)), deadline=self._deadline)
        )
        if found.values is None:
            return {}
        over, under = found.values[program.width :].reshape(2, -1)
        return {row: by for row, by in zip(rows, (over - under).tolist(), strict=True) if abs(by) > FEASIBILITY / 100}
