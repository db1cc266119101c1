"""Trials on the model that has each limit as a row: where a clash lies, and how far a limit must give.

Naming a smallest clash takes dozens of solves for each of its limits. So among the thousands of limits of a real case,
whole periods, kinds of limit and items are first cleared of blame, many at a time.
"""

import math
from collections.abc import Callable, Hashable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from pyomo.core import value

from ssoa.allocation.model import Line, OrderModel
from ssoa.allocation.model.order_model import Expression, Family
from ssoa.allocation.model.scopes import Scope
from ssoa.allocation.model.sourcing import Need, Supplier, grouped
from ssoa.solver import Deadline, Program, Shift, Solution, Solver, compile_model

Row = tuple[Family, int]

# This many limits, or the limits of this many items, can be tried one by one.
_FEW_ROWS = 40
_FEW_ITEMS = 6
# Where no eighth of the periods, kinds or items can be spared, the clash is spread over most of them.
_MOST_PARTS = 8
# A trial that takes longer proves nothing, and the limits stay under suspicion.
_TRIAL_SECONDS = 10
_TRIAL_SHARE = 0.15


class Trials:
    def __init__(self, model: OrderModel, deadline: Deadline) -> None:
        self._compiled, self._deadline = compile_model(model.pyomo, []), deadline
        self._program = self._compiled.program
        self._position = {id(constraint): row for row, constraint in enumerate(self._compiled.constraints)}
        # Where there is a choice the earlier is blamed, and a rule is easier to change than a capacity.
        families = [family for family in reversed(model.families.values()) if family.explain]
        self.rows: list[Row] = [(family, row) for family in families for row in range(len(family.keys))]
        self._positions = {row: self._position[id(row[0].component[row[1]])] for row in self.rows}

    def localize(self, rows: list[Row]) -> tuple[list[Row], list[list[Row]]] | None:
        """Of `rows`, those to try one by one, and the large groups that take part as wholes. None if all can hold."""
        relaxed = self._program.relaxed()
        program = relaxed if self._clash(relaxed, rows) else self._program
        if program is not relaxed and not self._clash(program, rows, self._deadline.share(0.5)):
            return None
        if len(rows) <= _FEW_ROWS:
            return rows, []
        rows = self._thinned(program, self._thinned(program, rows, _period), _kind)
        local = self._thinned(program, rows, _item)
        if len({_item(row) for row in local} - {None}) <= _FEW_ITEMS:
            return local, []
        kinds = grouped(rows, _kind).values()
        few = [row for kind in kinds if len(kind) <= _FEW_ITEMS for row in kind]
        return few, [kind for kind in kinds if len(kind) > _FEW_ITEMS]

    def least_slack(self, eased: Sequence[Row]) -> float | None:
        """How far these one-sided rows must all give for the whole case to have a plan. None if that is not enough."""
        program, rows = self._program, [self._positions[row] for row in eased]
        column = np.zeros(program.height)
        column[rows] = np.where(np.isfinite(program.row_upper[rows]), -1, 1)
        elastic = program.with_column(column, 0, math.inf)
        found = Solver(elastic).minimize(np.append(np.zeros(program.width), 1), time_limit=self._trial().remaining)
        return found.objective if found.status == "optimal" else None

    def when_mended(self, members: Iterable[Row], shift: Shift, expression: Expression) -> float | None:
        """The expression's value in a plan that keeps the clashing limits once the shift is made."""
        program = self._with_only(self._program, members)
        side = program.row_upper if shift.amount > 0 else program.row_lower
        side[self._position[id(shift.constraint)]] += shift.amount
        found = self._solve(program, self._trial())
        if found.values is None:
            return None
        self._compiled.load(found.values)
        return float(value(expression))

    def _thinned(self, program: Program, rows: list[Row], group_of: Callable[[Row], Hashable]) -> list[Row]:
        """Without the groups that the clash does not need, tried in ever smaller parts. Rows of no group stay."""
        groups = {row: group_of(row) for row in rows}
        parts = 2
        while parts <= _MOST_PARTS:
            names = [name for name in dict.fromkeys(map(groups.get, rows)) if name is not None]
            size, before = max(math.ceil(len(names) / parts), 1), len(rows)
            for start in reversed(range(0, len(names), size)):
                spared = set(names[start : start + size])
                if self._clash(program, rest := [row for row in rows if groups[row] not in spared]):
                    rows = rest
            if size == 1:
                break
            parts *= 1 if len(rows) <= before * (1 - 1 / 2 / parts) else 2
        return rows

    def _clash(self, program: Program, rows: Iterable[Row], deadline: Deadline | None = None) -> bool:
        if self._deadline.passed:
            return False
        return self._solve(self._with_only(program, rows), deadline or self._trial()).status == "infeasible"

    def _with_only(self, program: Program, rows: Iterable[Row]) -> Program:
        free = np.zeros(program.height, dtype=bool)
        free[list(self._positions.values())] = True
        free[[self._positions[row] for row in rows]] = False
        lower, upper = np.where(free, -math.inf, program.row_lower), np.where(free, math.inf, program.row_upper)
        return replace(program, row_lower=lower, row_upper=upper)

    @staticmethod
    def _solve(program: Program, deadline: Deadline) -> Solution:
        return Solver(program).minimize(np.zeros(program.width), time_limit=deadline.remaining)

    def _trial(self) -> Deadline:
        return Deadline.after(min(self._deadline.share(_TRIAL_SHARE).remaining, _TRIAL_SECONDS))


def _key(row: Row) -> Any:
    return row[0].keys[row[1]]


def _period(row: Row) -> str | None:
    match _key(row):
        case Line(period=period) | Need(period=period) | (Supplier(), period) | str(period):
            return str(period)
        case Scope(base=base):
            return base.period
    return None


def _item(row: Row) -> str | None:
    match _key(row):
        case Line(item=item) | Need(item=item):
            return item.name
        case Scope(base=base):
            return base.item or base.rule.item
    return None


def _kind(row: Row) -> Hashable:
    """Each rule and each supplier's capacity is a kind of its own."""
    match _key(row):
        case Scope(rule=rule) if rule.table == "rules":
            return row[0], rule
        case (Supplier() as supplier, _):
            return supplier
    return row[0]
