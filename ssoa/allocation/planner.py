"""From the order model to checked plans."""

import time
from collections.abc import Mapping
from contextlib import closing
from dataclasses import dataclass
from functools import partial
from typing import cast

import numpy as np
import polars as pl
from numpy.typing import ArrayLike

from ssoa.allocation.data.sourcing import Sourcing
from ssoa.allocation.evaluator import Audit, Evaluator
from ssoa.allocation.evaluator.lines import SHIPMENT
from ssoa.allocation.model import build_model
from ssoa.allocation.model.core import OrderModel
from ssoa.allocation.model.layout import layout_of, previous_quantities
from ssoa.allocation.outline import Outliner
from ssoa.errors import InfeasibleError, TimeLimitError
from ssoa.objectives import OBJECTIVES
from ssoa.pareto import Goal, Point, Search, TradeOff, search_for, trade_off
from ssoa.pareto.coupled import CoupledSearch, Insight
from ssoa.pareto.two_stage import TwoStageSearch
from ssoa.progress import report_standing
from ssoa.solver import CompiledModel, Deadline, Solver, Vector, compile_model
from ssoa.solver.l_shaped import LShapedSolver

# Below this a solver's quantity is its tolerance, not an order.
DUST = 2e-6
# Enough decimals to keep every limit, and few enough to show 150 for 149.99999999999997.
_DECIMALS = 9
# The model and the evaluator add up the same terms in different orders, from quantities rounded as above.
_AGREEMENT = 1e-6
# A hard model takes about this many times as long to come to a first plan as to be built.
_BUILDS_A_SEARCH = 10


@dataclass(frozen=True, eq=False)
class Plan:
    audit: Audit
    gap: float
    solution: Vector
    """The value of each of the model's variables."""
    compiled: CompiledModel

    @property
    def cost(self) -> float:
        return self.audit.figures["cost"]

    @property
    def evaluated_cost(self) -> float:
        return self.audit.figures.get("evaluated_cost", self.cost)


class Planner:
    """Solves one order model, and hands out no plan that the evaluator has not passed."""

    def __init__(self, sourcing: Sourcing, evaluator: Evaluator, deadline: Deadline | None = None) -> None:
        """With the `deadline` of a search that is to follow, that search can begin while the model is built."""
        started, self._outliner = time.time(), Outliner(sourcing)
        if deadline:
            self._outliner.start(deadline)
        self.model: OrderModel = build_model(sourcing)
        self._seconds_to_build = time.time() - started
        self._last: tuple[CompiledModel, Search] | None = None
        self.evaluator = evaluator
        self.money = next(iter(self.model.objectives))
        """The objective that stands for cost: `evaluated_cost` where amounts steer."""
        keys = [(line.supplier.name, line.item.name, line.period, line.site) for line in self.model.shipped]
        self._keys = pl.DataFrame(keys, schema=dict.fromkeys(SHIPMENT, pl.String), orient="row")
        self.limits: dict[str, float] = {
            name: limit for name, limit in sourcing.settings.limits.items() if name in sourcing.measured
        }

    def trade_off(
        self,
        weights: Mapping[str, float],
        deadline: Deadline,
        *,
        steered: bool = True,
        patience: Deadline | None = None,
    ) -> TradeOff:
        """Until it has a first plan, it goes on beyond the deadline, to `patience`."""
        settings, traded = self.model.settings, len(weights) > 1 or "cost" not in weights
        names = {name: self.money if name == "cost" and steered else name for name in weights}
        traded |= "evaluated_cost" in names.values()
        with closing(self._outliner):
            return trade_off(
                self.model.pyomo,
                self.model.objectives,
                weights={names[name]: weight for name, weight in weights.items()},
                points=settings.points,
                normalize=settings.normalize and bool(settings.objectives),
                bounds={names[name]: pair for name, pair in settings.bounds.items() if name in weights},
                limits=self.limits,
                max_extra=("cost", settings.max_extra_cost) if traded and settings.max_extra_cost is not None else None,
                gap=settings.gap,
                time_limit=deadline.remaining,
                search=partial(self._search, patience or deadline),
            )

    def solver(self, compiled: CompiledModel) -> Solver:
        """The compiled model alone lacks the cuts that hold up the cost of a second stage."""
        stage = self.model.second_stage
        return (
            LShapedSolver(compiled.program, stage(compiled), self.model.settings.gap)
            if stage
            else Solver(compiled.program)
        )

    def _search(self, patience: Deadline, compiled: CompiledModel) -> Search:
        if self.model.second_stage:
            search: Search = TwoStageSearch(cast(LShapedSolver, self.solver(compiled)))
        else:
            insight = Insight(
                partial(layout_of, self.model, compiled),
                partial(self._outliner.outline, self.model, compiled),
                partial(previous_quantities, self.model, compiled),
                self._outliner.is_started,
            )
            search = search_for(compiled.program, insight)
        if not isinstance(search, CoupledSearch):
            self._outliner.close()
        search.patience, search.watcher, self._last = patience, partial(self._report, compiled), (compiled, search)
        return search

    def _report(self, compiled: CompiledModel, values: Vector, goal: Goal, bound: float) -> None:
        outcome = compiled.program.evaluate(values)
        cost = next(value for each, value in zip(compiled.objectives, outcome, strict=True) if each.name == "cost")
        gap = max(goal.score(outcome) - bound, 0) / (float(goal.weights @ np.abs(outcome)) or 1.0)
        report_standing(float(cost), min(gap, 1.0))

    def has_time_for_another(self, deadline: Deadline) -> bool:
        """Whether a new search of a model like this one could come to a plan, where that takes long."""
        is_hard = self._last is not None and self._last[1].is_hard
        return not deadline.passed and (not is_hard or deadline.remaining > _BUILDS_A_SEARCH * self._seconds_to_build)

    def draft(self) -> Audit | None:
        """What the last search came nearest with, if it found no plan."""
        if self._last is None or (closest := self._last[1].closest) is None:
            return None
        return self.audit(closest[self._last[0].columns(self.model.shipped.values())])

    def audit(self, shipped: ArrayLike) -> Audit:
        units = np.asarray(shipped, dtype=float)
        return self.evaluator.audit(
            self._keys.with_columns(quantity=np.where(units > DUST, units.round(_DECIMALS), 0.0))
        )

    def cheapest(self, deadline: Deadline, *, steered: bool = True) -> Plan | None:
        """None if there is no plan, or no time to find one."""
        if not self.has_time_for_another(deadline):
            return None
        try:
            return self.plan_at(self.trade_off({"cost": 1}, deadline, steered=steered).recommended)
        except (InfeasibleError, TimeLimitError):
            return None

    def plan_at(self, point: Point) -> Plan:
        return self.plan_from(point.compiled, point.solution, point.gap)

    def compile(self) -> CompiledModel:
        """The model as it stands, with `money` as its first objective."""
        return compile_model(self.model.pyomo, list(self.model.objectives.values()))

    def plan_from(self, compiled: CompiledModel, solution: Vector, gap: float) -> Plan:
        names = [objective.name for objective in compiled.objectives]
        audit = self.audit(solution[compiled.columns(self.model.shipped.values())])
        if audit.breaches:
            raise AssertionError(f"The model's plan breaks a limit: {audit.breaches[0]}")
        # Within its gap the model may pay for a switch that no order needs, but it may never flatter a plan.
        for name, claimed in zip(names, compiled.objective_values(solution).tolist(), strict=True):
            flattery = (audit.figures[name] - claimed) * OBJECTIVES[name].sign
            if flattery > _AGREEMENT * max(abs(claimed), 100):
                raise AssertionError(f"The model puts {name} at {claimed}, and the evaluator at {audit.figures[name]}")
        return Plan(audit, gap, solution, compiled)
