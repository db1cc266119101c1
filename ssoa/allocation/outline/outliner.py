"""Makes the outline, and says how its columns stand to those of the order model."""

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
from ssoa.solver import CompiledModel, Deadline, Mask, Program, Vector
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
        unit_costs = [term.unit_cost for term in terms_for(self._sourcing.tables) if term.unit_cost]
        if not (schedules := schedules_of(self._sourcing, lambda line: sum(cost(line) for cost in unit_costs))):
            return None
        choice = Choice(self._sourcing, schedules)
        return schedules, choice.program(), choice.layout()

    def start(self, deadline: Deadline) -> None:
        """For a large case whose rules span items, begin to search the outline on another core."""
        sourcing = self._sourcing
        is_worth_it = len(sourcing.lines) >= _MANY_LINES and not sourcing.scenarios and core_count() > 1
        if is_worth_it and spanning_scopes(sourcing) and self._parts:
            with suppress(OSError):  # it is then searched here, later
                self._head_start = HeadStart(*self._parts[1:], deadline)

    @property
    def is_started(self) -> bool:
        return self._head_start is not None

    def close(self) -> None:
        """Ends the search on the other core, if it is still going."""
        if self._head_start:
            self._head_start.stop()

    def outline(self, model: OrderModel, compiled: CompiledModel) -> Outline | None:
        if not self._parts:
            return None
        schedules, program, layout = self._parts
        orders = _Orders(schedules, model, compiled)
        is_money = np.array([OBJECTIVES[each.name].unit == "money" for each in compiled.objectives])
        figures, offsets = orders.objectives()
        figures = np.pad(figures, ((0, 0), (0, program.width - len(schedules.item))))
        program = replace(program, costs=np.where(is_money[:, None], program.costs, figures), offsets=offsets)
        is_faithful = len(self._sourcing.periods) == 1 and not self._sourcing.previous
        return Outline(program, layout, orders.guess, is_money, is_faithful, self._head_start)


class _Orders:
    """What each schedule puts on the model's order lines."""

    def __init__(self, schedules: Schedules, model: OrderModel, compiled: CompiledModel) -> None:
        items = {item: number for number, item in enumerate(model.sourcing.lines_of)}
        lines = {line: number for number, line in enumerate(model.sourcing.lines)}
        self._schedules, self._whole = schedules, compiled.program
        self._columns = compiled.columns(model.quantity.values())
        self._units = sparse.csr_array(schedules.units[:, [lines[line] for line in model.quantity]])
        self._committed = np.array([line.committed for line in model.quantity], dtype=float)
        self._item = np.array([items[line.item] for line in model.quantity])
        self._allows_surplus = np.array([line.item.allows_surplus for line in model.quantity])

    def objectives(self) -> tuple[Vector, Vector]:
        """What each schedule adds to each objective that is a figure for each unit, and what is there anyway."""
        per_unit = self._whole.costs[:, self._columns]
        figures = (self._units @ per_unit.T).T
        # What is bought beyond the need earns no score.
        figures *= np.where(figures < 0, self._schedules.useful_share, 1)
        return figures, self._whole.offsets + per_unit @ self._committed

    def guess(self, values: Vector) -> Vector:
        schedules, known = self._schedules, np.full(self._whole.width, np.nan)
        chosen = values[: len(schedules.item)] == 1
        units = chosen @ self._units
        is_settled = ~self._of_items(chosen & ~schedules.is_complete)
        # Equal shares that are rounded up make a surplus. Where none is allowed, only their suppliers are settled.
        is_settled &= (units == 0) | self._allows_surplus | ~self._of_items(schedules.suppliers > 1)
        known[self._columns[is_settled]] = (self._committed + units)[is_settled]
        return known

    def _of_items(self, schedules: Mask) -> Mask:
        """The lines of these schedules' items."""
        return np.isin(self._item, self._schedules.item[schedules])
