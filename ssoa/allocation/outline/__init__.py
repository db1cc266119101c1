"""An outline of the order model, in which each item takes one ready-made schedule from one supplier.

It knows prices, order sizes, capacities and the rules that span items, and nothing else. It only guides the search, so
a term that it leaves out can cost time, but cannot make a plan wrong.
"""

from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np
from scipy import sparse

from ssoa.allocation.data.sourcing import Sourcing
from ssoa.allocation.model import terms_for
from ssoa.allocation.model.core import OrderModel
from ssoa.allocation.outline.choice import Choice, spanning_scopes
from ssoa.allocation.outline.schedules import Schedules, schedules_of
from ssoa.objectives import OBJECTIVES
from ssoa.parallel import core_count
from ssoa.pareto.outline import Outline
from ssoa.solver import CompiledModel, Deadline, Program, Vector
from ssoa.solver.coupled import Layout
from ssoa.solver.coupled.head_start import HeadStart

# With this many order lines, the model takes longer to build than a second process takes to start.
_MANY_LINES = 20_000


class Outliner:
    def __init__(self, sourcing: Sourcing) -> None:
        self._sourcing = sourcing
        self._head_start: HeadStart | None = None

    @cached_property
    def _parts(self) -> tuple[Schedules, Program, Layout] | None:
        sourcing = self._sourcing
        unit_costs = [term.unit_cost for term in terms_for(sourcing.tables) if term.unit_cost]
        schedules = schedules_of(sourcing, lambda line: sum(cost(line) for cost in unit_costs))
        if not len(schedules.item):
            return None
        choice = Choice(sourcing, schedules)
        return schedules, choice.program(), choice.layout()

    def start(self, deadline: Deadline) -> None:
        """For a large case whose rules span items, begin to search the outline on another core."""
        sourcing = self._sourcing
        is_worth_it = len(sourcing.lines) >= _MANY_LINES and not sourcing.scenarios and core_count() > 1
        if is_worth_it and spanning_scopes(sourcing) and self._parts:
            with suppress(OSError):  # it is then searched here, later
                self._head_start = HeadStart(*self._parts[1:], deadline)

    def stop(self) -> None:
        if self._head_start:
            self._head_start.stop()

    def outline(self, model: OrderModel, compiled: CompiledModel) -> Outline | None:
        if not self._parts:
            return None
        (schedules, program, layout), sourcing, whole = self._parts, self._sourcing, compiled.program
        items = {item: index for index, item in enumerate(sourcing.lines_of)}
        number = {line: number for number, line in enumerate(sourcing.lines)}
        numbers = [number[line] for line in model.quantity]
        columns, units = compiled.columns(model.quantity.values()), sparse.csr_array(schedules.units[:, numbers])
        committed, item = np.array([(line.committed, items[line.item]) for line in model.quantity]).T

        def guess(values: Vector) -> Vector:
            chosen, known = values[: len(schedules.item)], np.full(whole.width, np.nan)
            is_settled = np.isin(item, schedules.item[(chosen > 0) & schedules.is_complete])
            known[columns[is_settled]] = (committed + chosen @ units)[is_settled]
            return known

        is_money = np.array([OBJECTIVES[each.name].unit == "money" for each in compiled.objectives])
        figures = (units @ whole.costs[:, columns].T).T
        # What is bought beyond the need earns no score.
        figures *= np.where(figures < 0, schedules.useful_share, 1)
        figures = np.pad(figures, ((0, 0), (0, program.width - len(schedules.item))))
        program = replace(
            program,
            costs=np.where(is_money[:, None], program.costs, figures),
            offsets=whole.offsets + whole.costs[:, columns] @ committed,
        )
        is_faithful = len(sourcing.periods) == 1 and not sourcing.previous
        return Outline(
            program, layout, guess, is_money, is_faithful, self._head_start.take if self._head_start else None
        )
