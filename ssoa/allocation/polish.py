"""Small changes that make no objective worse, and that a buyer would miss in a plan."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property

import numpy as np
import polars as pl
from scipy import sparse

from ssoa.allocation.data.records import Requirement
from ssoa.allocation.planner import DUST, Plan, Planner
from ssoa.solver import CompiledModel, Deadline, Indices, Solver, Vector
from ssoa.solver.coupled.reduction import reduced

# A change that is worth having is found at once. Proving that there is no better one can take long.
_SECONDS = 2
# Stock that could be this share smaller is not worth a longer search.
_STOCK_GAP = 1e-3


class Polisher:
    """For the plans of one compiled model."""

    def __init__(self, planner: Planner, compiled: CompiledModel) -> None:
        self._planner, self._model, self._compiled = planner, planner.model, compiled

    def polished(self, plan: Plan, has_cost: bool, deadline: Deadline) -> Plan:
        """Without `has_cost`, the search has paid no heed to cost."""
        plan = self.topped_up(plan, deadline.share(0.02))
        plan = plan if has_cost else self._bettered(plan, self._model.settings.gap, deadline.share(0.1))
        return self._evened(self._deferred(plan, deadline.share(0.02)), deadline.share(0.05))

    def topped_up(self, plan: Plan, deadline: Deadline) -> Plan:
        """With more of the items that go short, wherever that pays.

        The gap of a large plan can hide a few units left unmet for no reason, and a buyer would notice those.
        """
        short = set(plan.audit.stock.filter(pl.col("unmet") > pl.col("unreachable"))["item"])
        if not short or not plan.gap or self._model.second_stage:
            return plan
        columns, is_short = self._shipments, [item in short for item in self._items]
        ordered = plan.solution[columns]
        with self._capped[0].bounded(
            columns, ordered, np.where(is_short, self._compiled.program.upper[columns], ordered)
        ):
            fuller = self._bettered(plan, 0.0, deadline.within(_SECONDS))
        return fuller if fuller.evaluated_cost < plan.evaluated_cost else plan

    def _deferred(self, plan: Plan, deadline: Deadline) -> Plan:
        """With no whole lot earlier than it has to be."""
        early = set(plan.audit.stock.filter(pl.col("delivered").is_between(0, pl.col("stock"), closed="right"))["item"])
        items = {each.item for each in self._free_stock if each.item.name in early}
        if not (rests := [each for each in self._model.excess if each.item in items]):
            return plan
        others = self._shipments_besides(rests)
        with self._capped[0].bounded(others, plan.solution[others], plan.solution[others]):
            return self._bettered(plan, 0.0, deadline.within(_SECONDS), self._held(rests))

    def _evened(self, plan: Plan, deadline: Deadline) -> Plan:
        """With the same orders and the same total on each offer, but each unit in the latest order that can take it."""
        program, values, free = self._compiled.program, plan.solution, self._free_stock
        units = values[self._compiled.columns(free.values())]
        rests = [each for each, left in zip(free, units, strict=True) if left > each.forced_excess + DUST]
        if not rests:
            return plan
        fixed = program.integer & (program.upper <= 1)
        fixed[self._shipments_besides(rests)] = fixed[self._shipments[values[self._shipments] < DUST]] = True
        lower, upper = (np.where(fixed, values, bounds) for bounds in (program.lower, program.upper))
        totals, held = self._offer_totals @ values, self._held(free)
        narrowed = replace(program, lower=lower, upper=upper, costs=held[None], offsets=np.zeros(1))
        rest = reduced(narrowed.with_rows(self._offer_totals, totals, totals))
        solver = Solver(rest.program)
        for costs in program.costs:
            solver.add_row(costs[rest.columns], upper=float(costs @ (values - rest.settled)))
        found = solver.minimize(
            held[rest.columns], gap=_STOCK_GAP, time_limit=deadline.within(_SECONDS).remaining
        ).values
        if found is None or held @ (later := rest.restore(found)) > held @ values - DUST:
            return plan
        return plan if program.broken_rows(later).any() else self._planner.plan_from(self._compiled, later, plan.gap)

    def _bettered(self, plan: Plan, gap: float, deadline: Deadline, aim: Vector | None = None) -> Plan:
        """The least `aim`, or else cost, that is no worse in any objective."""
        (solver, rows), compiled = self._capped, self._compiled
        for row, costs in zip(rows, compiled.program.costs, strict=True):
            solver.set_row_bounds(row, upper=float(costs @ plan.solution))
        if aim is None:
            aim = compiled.program.costs[[each.name for each in compiled.objectives].index(self._planner.money)]
        found = solver.minimize(aim, gap=gap, time_limit=deadline.remaining, start=plan.solution)
        return plan if found.values is None else self._planner.plan_from(compiled, found.values, plan.gap)

    @cached_property
    def _capped(self) -> tuple[Solver, list[int]]:
        solver = self._planner.solver(self._compiled)
        return solver, [solver.add_row(costs) for costs in self._compiled.program.costs]

    @cached_property
    def _free_stock(self) -> dict[Requirement, object]:
        """The stock that is carried on at no cost, of items that are not to be bought ahead."""
        if self._model.second_stage:
            return {}
        carries_on = self._model.sourcing.carries_on
        return {each: units for each, units in self._model.excess.items() if carries_on(each) and not each.item.carried}

    @cached_property
    def _shipments(self) -> Indices:
        return self._compiled.columns(self._model.shipped.values())

    @cached_property
    def _items(self) -> list[str]:
        return [line.item.name for line in self._model.shipped]

    @cached_property
    def _offer_totals(self) -> sparse.csr_array:
        pairs = [(line.supplier, line.item) for line in self._model.shipped]
        numbers = {pair: number for number, pair in enumerate(dict.fromkeys(pairs))}
        cells = [numbers[pair] for pair in pairs], self._shipments
        return sparse.csr_array((np.ones(len(pairs)), cells), (len(numbers), self._compiled.program.width))

    def _shipments_besides(self, rests: Iterable[Requirement]) -> Indices:
        items = {each.item.name for each in rests}
        return self._shipments[[item not in items for item in self._items]]

    def _held(self, rests: Iterable[Requirement]) -> Vector:
        held = np.zeros(self._compiled.program.width)
        held[self._compiled.columns(self._model.excess[each] for each in rests)] = 1
        return held
