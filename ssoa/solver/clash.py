"""Why a model has no solution: limits that cannot all hold, and how far each would have to give."""

import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Generic, NamedTuple

import numpy as np
from pyomo.core import value

from ssoa.solver.compiler import compile_model
from ssoa.solver.deadline import Deadline
from ssoa.solver.request import Request
from ssoa.solver.solver import Solver
from ssoa.solver.trials import Key, Trials, briefly

# A clash of hundreds of limits is mended at its first few; each mend costs a solve.
_MOST_MENDS = 12
# This many limits, or the limits of this many subjects, can be tried one by one.
_FEW_LIMITS, _FEW_SUBJECTS = 40, 6


class Labels(NamedTuple):
    """Naming a smallest clash takes dozens of solves a limit, so among thousands, whole groups are cleared first."""

    period: Hashable
    kind: Hashable
    subject: Hashable


@dataclass(frozen=True)
class Shift:
    constraint: Any
    amount: float
    """Above zero, the upper bound must rise by this. Below zero, the lower bound must fall."""


@dataclass(frozen=True)
class Clash(Generic[Key]):
    members: tuple[Key, ...]
    """In the caller's order. Empty if the constraints that are not negotiable clash by themselves."""
    groups: Sequence[Sequence[Key]]
    """Large kinds of limit that take part as wholes."""
    mends: Mapping[Key, tuple[Shift, ...]]
    """For each of the first dozen members, the least change to it alone that ends this clash."""
    irreducible: bool
    """Without any one member the others can hold. False if time ran out before that was proved."""

    @property
    def involved(self) -> set[Key]:
        return set(self.members).union(*self.groups)


class ClashFinder(Generic[Key]):
    """`negotiable` gives each limit that may be blamed its Pyomo constraints (single rows, each under one key).

    Where there is a choice, earlier keys are blamed. Other constraints and the variables' bounds always hold.
    """

    def __init__(self, model: Any, negotiable: Mapping[Key, Iterable[Any]], deadline: Deadline) -> None:
        self._compiled, self._deadline = compile_model(model, []), deadline
        self._row_of = {id(constraint): row for row, constraint in enumerate(self._compiled.constraints)}
        self._rows = {key: [self._row_of[id(each)] for each in own] for key, own in negotiable.items()}
        self._relaxed = Trials(self._compiled.program.relaxed(), self._rows, deadline)
        self._whole = Trials(self._compiled.program, self._rows, deadline)

    def clashes(self, labels: Callable[[Key], Labels] | None = None) -> Iterator[Clash[Key]]:
        """Clashes that share no member; none if the model has a solution or time runs out first."""
        left, whole = list(self._rows), self._whole
        # What clashes without integers clashes with them, and is far quicker to narrow down.
        while trials := next((each for each in (self._relaxed, whole) if each.clash(left)), None):
            members, groups = _localize(trials, left, labels) if labels and len(left) > _FEW_LIMITS else (left, [])
            assumed = [key for group in groups for key in group]
            if self._relaxed.clash([*members, *assumed]):
                members = self._relaxed.narrow(members, assumed)
            members = whole.narrow(members, assumed)
            mends = {
                member: tuple(Shift(self._compiled.constraints[row], amount) for row, amount in shifts.items())
                for member in members[:_MOST_MENDS]
                if (shifts := whole.least_change(member, [*members, *assumed]))
            }
            yield Clash(tuple(members), groups, mends, not self._deadline.passed)
            if not (involved := {*members, *assumed}):
                return
            left = [key for key in left if key not in involved]

    def least_slack(self, eased: Iterable[Key]) -> float | None:
        """How far these one-sided limits must all give for the model to have a solution. None if that is not enough."""
        program, rows = self._compiled.program, [row for key in eased for row in self._rows[key]]
        column = np.zeros(program.height)
        column[rows] = np.where(np.isfinite(program.row_upper[rows]), -1, 1)
        request = Request(np.append(np.zeros(program.width), 1), deadline=briefly(self._deadline))
        found = Solver(program.with_column(column, 0, math.inf)).solve(request)
        return found.objective if found.status == "optimal" else None

    def when_mended(self, clash: Clash[Key], shift: Shift, expression: Any) -> float | None:
        """The expression's value in a solution that keeps the clashing limits once the shift is made."""
        solver, row = Solver(self._whole.with_only(clash.involved).program), self._row_of[id(shift.constraint)]
        lower, upper = (side[row] for side in (self._compiled.program.row_lower, self._compiled.program.row_upper))
        solver.set_row_bounds(row, lower + min(shift.amount, 0), upper + max(shift.amount, 0))
        found = solver.solve(Request(np.zeros(solver.program.width), deadline=briefly(self._deadline)))
        if found.values is None:
            return None
        self._compiled.load(found.values)
        return float(value(expression))


def _localize(
    trials: Trials[Key], keys: list[Key], labels: Callable[[Key], Labels]
) -> tuple[list[Key], list[list[Key]]]:
    """The limits to try one by one, and the large groups that take part as wholes."""
    keys = trials.thin(trials.thin(keys, lambda key: labels(key).period), lambda key: labels(key).kind)
    local = trials.thin(keys, lambda key: labels(key).subject)
    if len({labels(key).subject for key in local} - {None}) <= _FEW_SUBJECTS:
        return local, []
    kinds = {key: labels(key).kind for key in keys}
    large = [kind for kind, count in Counter(kinds.values()).items() if count > _FEW_SUBJECTS]
    return [key for key in keys if kinds[key] not in large], [[key for key in keys if kinds[key] == k] for k in large]
