"""An outline of the order model, in which each item takes one ready-made schedule from one supplier.

It knows prices, order sizes, capacities and the rules that span items, and nothing else. It only guides the search, so
a term that it leaves out can cost time, but cannot make a plan wrong.
"""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ssoa.allocation.data.sourcing import Sourcing
from ssoa.allocation.model import terms_for
from ssoa.allocation.model.core import OrderModel
from ssoa.allocation.outline.choice import Choice, spanning_scopes
from ssoa.allocation.outline.schedules import schedules_of
from ssoa.objectives import OBJECTIVES
from ssoa.pareto.outline import Outline
from ssoa.solver import CompiledModel, Vector


class Outliner:
    def __init__(self, sourcing: Sourcing) -> None:
        unit_costs = [term.unit_cost for term in terms_for(sourcing.tables) if term.unit_cost]
        self._schedules = schedules_of(sourcing, lambda line: sum(cost(line) for cost in unit_costs))
        choice = Choice(sourcing, self._schedules)
        self._program, self._layout = choice.program(), choice.layout()

    def outline(self, model: OrderModel, compiled: CompiledModel) -> Outline:
        sourcing, schedules, whole = model.sourcing, self._schedules, compiled.program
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
        figures = np.pad(figures, ((0, 0), (0, self._program.width - len(schedules.item))))
        program = replace(
            self._program,
            costs=np.where(is_money[:, None], self._program.costs, figures),
            offsets=whole.offsets + whole.costs[:, columns] @ committed,
        )
        return Outline(program, self._layout, guess, is_money, len(sourcing.periods) == 1 and not sourcing.previous)


def outline_of(model: OrderModel, compiled: CompiledModel) -> Outline | None:
    """None where no rule spans items, since a first plan is then easy to find."""
    return Outliner(model.sourcing).outline(model, compiled) if spanning_scopes(model.sourcing) else None
