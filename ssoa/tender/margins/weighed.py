"""The order model as one weighted sum, and the award that a case comes to when it is solved afresh."""

from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from typing import Any

import numpy as np
import polars as pl
from scipy import sparse

from ssoa.allocation.data.records import Place, grouped
from ssoa.allocation.data.value import demand_value, reference_prices
from ssoa.allocation.model import build_model, read_sourcing
from ssoa.allocation.solve import solve_front, solve_or_explain
from ssoa.dictionary import Tables
from ssoa.errors import InfeasibleError, TimeLimitError
from ssoa.settings import Settings
from ssoa.solver import Deadline, Indices, Program, Solver, Vector, compile_model
from ssoa.tender.margins.scope import OutOfTimeError, Scope

Pair = tuple[str, str]
Award = dict[Pair, float]
Name = tuple[Hashable, Place]

DUST = 1e-5
"""Below this a solver's quantity is its tolerance, not an order."""


class Weighed:
    """`aim` is what the recommendation minimises, if `is_one_sum`. Otherwise it is only close to that."""

    def __init__(self, tables: Tables, settings: Settings) -> None:
        self.sourcing = read_sourcing(tables, settings)
        self.model = build_model(self.sourcing)
        self._compiled = compile_model(self.model.pyomo, list(self.model.objectives.values()))
        self.program = self._within_limits(self._compiled.program)
        factors = self._factors(tables["allocation_objectives"])
        parts = {
            name: factors.get(name, 0.0) * costs
            for name, costs in zip(self.model.objectives, self.program.costs, strict=True)
        }
        self.aim: Vector = np.sum(list(parts.values()), axis=0)
        is_value = "spend_score" in parts and not settings.allocation.objectives
        self.worth = parts["spend_score"] if is_value else np.zeros_like(self.aim)
        """The part of `aim` that is in proportion to each item's reference price."""

    def _within_limits(self, program: Program) -> Program:
        names = list(self.model.objectives)
        for name, limit in self.model.settings.limits.items():
            if name in names:
                at = names.index(name)
                most = np.array([self._compiled.signs[at] * limit - program.offsets[at]])
                program = program.with_rows(sparse.csr_array(program.costs[at][None]), np.array([-np.inf]), most)
        return program

    def _factors(self, ranges: pl.DataFrame) -> Mapping[str, float]:
        settings, money = self.model.settings, next(iter(self.model.objectives))
        if not settings.objectives:
            value = demand_value(self.sourcing, reference_prices(self.sourcing))
            return {money: 1.0, "spend_score": settings.score_premium * value / self.sourcing.scale.span}
        rows = ranges["objective", "best", "worst"].iter_rows() if settings.normalize else ()
        spans = {name: abs(best - worst) or abs(best) or 1.0 for name, best, worst in rows}
        weights = {money if name == "cost" else name: weight for name, weight in settings.objectives.items()}
        return {name: weight / spans.get(name, 1.0) for name, weight in weights.items()}

    @cached_property
    def column_names(self) -> list[Name]:
        return self._names(self._compiled.variables, self.program.width)

    @cached_property
    def row_names(self) -> list[Name]:
        return self._names(self._compiled.constraints, self.program.height)

    def _names(self, members: Sequence[Any], count: int) -> list[Name]:
        """They are the same in a model that is built from other prices."""
        names = {
            id(member): (name, key.place)
            for name, family in self.model.families.items()
            for member, key in zip(family.component.values(), family.keys, strict=True)
        }
        found = [names.get(id(member)) for member in members] + [None] * (count - len(members))
        return [name or (at - count, Place()) for at, name in enumerate(found)]

    @cached_property
    def quantities(self) -> Mapping[Pair, Indices]:
        """The columns of each supplier's order lines for each item."""
        lines = grouped(self.model.quantity, lambda line: (line.supplier.name, line.item.name))
        return {pair: self._compiled.columns(map(self.model.quantity.get, own)) for pair, own in lines.items()}

    def award(self, values: Vector) -> Award:
        return {pair: units for pair, own in self.quantities.items() if (units := float(values[own].sum())) > DUST}

    def completed(self, orders: pl.DataFrame, deadline: Deadline) -> Vector:
        """The value of every column, for these orders."""
        placed = {row[:3]: row[3] for row in orders["supplier", "item", "period", "quantity"].iter_rows()}
        sizes = [placed.get((line.supplier.name, line.item.name, line.period), 0.0) for line in self.model.quantity]
        solver = Solver(self.program)
        solver.set_bounds(self._compiled.columns(self.model.quantity.values()), sizes, sizes)
        if (values := solver.minimize(self.aim, time_limit=deadline.remaining).values) is None:
            raise OutOfTimeError
        return values


def is_one_sum(tables: Tables, settings: Settings) -> bool:
    """Whether the recommendation is the least of a sum whose weights do not depend on the plans found."""
    allocation = settings.allocation
    weighed = [name for name, weight in allocation.objectives.items() if weight]
    has_fixed_weights = weighed in ([], ["cost"]) or ("cost" in weighed and not allocation.normalize)
    has_sequel = settings.risk.transfer or allocation.max_extra_cost is not None or len(tables["shortfalls"])
    return has_fixed_weights and not has_sequel and allocation.plan_for != "scenarios"


def solved_award(tables: Tables, settings: Settings, deadline: Deadline) -> Award:
    """With no gap. A case that has no plan awards nothing."""
    if deadline.passed:
        raise OutOfTimeError
    try:
        if not is_one_sum(tables, settings):
            return _recommended(tables, settings, deadline)
        weighed = Weighed(tables, settings)
        return weighed.award(Scope(weighed.program, np.arange(weighed.program.width)).best(weighed.aim, deadline))
    except InfeasibleError:
        return {}
    except TimeLimitError:
        raise OutOfTimeError from None


def _recommended(tables: Tables, settings: Settings, deadline: Deadline) -> Award:
    tables = {**tables, "shortfalls": tables["shortfalls"].clear()}
    settings = settings.with_allocation(points=2, gap=0.0, alternatives=0, time_limit=deadline.remaining)
    if settings.risk.transfer or "cost" not in settings.allocation.traded:
        plan = solve_front(tables, settings).plans[-1][1]
    else:
        plan = solve_or_explain(tables, settings, deadline)[2]
    if plan.gap > DUST or deadline.passed:
        raise OutOfTimeError
    totals = plan.audit.orders.group_by("supplier", "item").agg(pl.sum("quantity"))
    return {(supplier, item): units for supplier, item, units in totals.iter_rows()}
