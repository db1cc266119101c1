"""The front of order plans, and the best weighted sum."""

from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from ssoa.allocation.analyses.alternatives import Alternatives, find_alternatives
from ssoa.allocation.analyses.rule_costs import RuleCost, price_rules
from ssoa.allocation.analyses.shortfalls import find_shortfalls
from ssoa.allocation.analyses.transfer import Transfer, transfer_risk
from ssoa.allocation.diagnose import clashing_limits, demand_beyond_capacity, unreachable_limits
from ssoa.allocation.evaluator import Evaluator
from ssoa.allocation.input_checks import require_plannable
from ssoa.allocation.model import read_sourcing
from ssoa.allocation.near_miss import NoPlanInTimeError
from ssoa.allocation.planner import Plan, Planner
from ssoa.allocation.polish import Polisher
from ssoa.allocation.weights import factors_of, weights_of, with_range_weights
from ssoa.dictionary import Tables
from ssoa.errors import InfeasibleError, Problem, TimeLimitError
from ssoa.objectives import OBJECTIVES
from ssoa.pareto import TradeOff, UnreachableLimitsError
from ssoa.progress import report_progress
from ssoa.settings import Settings
from ssoa.solver import Deadline

# The front's share of the time limit: a little is always kept for checking, and more if other solves follow.
_ALONE, _WITH_SEQUELS = 0.95, 0.75
# With this many order lines, the plan comes first, and rules are priced only in the time that it leaves.
_MANY_LINES = 2000
# Figures that differ by less than this share are equal, but for rounding.
_SAME = 1e-9


@dataclass(frozen=True, eq=False)
class Solved:
    """All that was found. Plans are numbered from 1, in the order of `plans`."""

    planner: Planner
    trade_off: TradeOff
    plans: Sequence[tuple[str, Plan]]
    """Each with its method."""
    cheapest: Plan
    weighted: Plan
    transfer: Transfer | None
    rule_costs: Sequence[RuleCost]
    alternatives: Alternatives

    @property
    def proposed(self) -> tuple[int, Plan]:
        """The plan that is recommended unless another is adopted, with its number."""
        plans = [plan for method, plan in self.plans if method != "alternative"]
        return len(plans), plans[-1]


def solve_front(tables: Tables, settings: Settings) -> Solved:
    allocation, deadline = settings.allocation, Deadline.after(settings.allocation.time_limit)
    report_progress("Building the order model")
    lines = len(tables["offers"]) * tables["demand_forecast"]["period"].n_unique()
    prices_rules = allocation.rule_costs and len(tables["rules"]) and lines < _MANY_LINES
    sequels = settings.risk.transfer or prices_rules or "cost" not in allocation.traded or allocation.alternatives
    planner, result, weighted = solve_or_explain(tables, settings, deadline, _WITH_SEQUELS if sequels else _ALONE)
    report_progress("Checking the plans")
    has_cost, polisher = planner.money in result.weights, Polisher(planner, weighted.compiled)
    *front, weighted = (
        polisher.polished(plan, has_cost, deadline) for plan in (*map(planner.plan_at, result.front.points), weighted)
    )
    known = [*front, weighted, *filter(None, [None if has_cost else planner.cheapest(deadline.share(0.5))])]
    best_priced = min(known, key=lambda plan: plan.evaluated_cost)
    known += filter(None, [None if planner.money == "cost" else planner.cheapest(deadline.share(0.5), steered=False)])
    cheapest = min(known, key=lambda plan: plan.cost)
    plans = [*(("front", plan) for plan in _efficient(front, result.front.names)), ("weighted_sum", weighted)]
    limits, factors = _limits_with_budget(planner, cheapest, weighted), factors_of(planner, result)
    others = Alternatives([], out_of_time=False)
    if allocation.alternatives:
        others = find_alternatives(planner, weighted, factors, limits, deadline.share(0.6))
    transfer = None
    if settings.risk.transfer and "risk" in planner.model.sourcing.measured:
        report_progress("Moving orders to safer suppliers")
        transfer = transfer_risk(planner, weighted, limits, deadline.share(0.5))
        plans += [("risk_transfer", transfer.plan)] if transfer else []
    plans += [("alternative", plan) for plan in others.plans]
    cheapest = min(cheapest, *(plan for _, plan in plans), key=lambda plan: plan.cost)
    rule_costs = price_rules(settings, planner, best_priced, deadline) if allocation.rule_costs else []
    return Solved(planner, with_range_weights(planner, result), plans, cheapest, weighted, transfer, rule_costs, others)


def new_planner(tables: Tables, settings: Settings, deadline: Deadline | None = None) -> Planner:
    require_plannable(tables, settings)
    return Planner(read_sourcing(tables, settings), Evaluator(tables, settings), deadline)


def solve_or_explain(
    tables: Tables, settings: Settings, deadline: Deadline, share: float = 1.0
) -> tuple[Planner, TradeOff, Plan]:
    """With the best weighted sum. Where shared capacity falls short, it is settled first who goes without."""
    planner = new_planner(tables, settings, deadline)
    weights = weights_of(planner)
    if problems := demand_beyond_capacity(planner.model.sourcing):
        raise InfeasibleError("No plan can meet the demand.", problems)
    try:
        result = planner.trade_off(weights, deadline.share(share), patience=deadline)
        solved = planner, result, planner.plan_at(result.recommended)
    except UnreachableLimitsError as error:
        raise unreachable_limits(error) from None
    except InfeasibleError:
        if eased := _with_shortfalls(tables, settings, deadline):
            return solve_or_explain(eased, settings, deadline, share)
        raise clashing_limits(planner.model.sourcing, deadline) from None
    except TimeLimitError as error:
        problem = Problem("Raise it, or allow a wider `gap`.", setting="allocation.time_limit")
        raise NoPlanInTimeError(error.message, [problem], planner) from None
    if solved[2].audit.draws_safety_stock and (eased := _with_shortfalls(tables, settings, deadline)):
        # The plan is sound as it is. The next one also refills the stock that it draws.
        with suppress(InfeasibleError, TimeLimitError):
            return solve_or_explain(eased, settings, deadline, share)
    return solved


def _with_shortfalls(tables: Tables, settings: Settings, deadline: Deadline) -> Tables | None:
    shortfalls = find_shortfalls(tables, settings, deadline.share(0.4))
    return None if shortfalls is None else {**tables, "shortfalls": shortfalls}


def _efficient(plans: Sequence[Plan], traded: Sequence[str]) -> list[Plan]:
    """From the cheapest up. The evaluator's figures can be better than the model's, and so outdo a neighbour."""
    ordered = sorted(plans, key=lambda plan: plan.cost)
    signs = np.array([OBJECTIVES[name].sign for name in traded])
    outcomes = signs * np.array(
        [
            [plan.evaluated_cost if name.endswith("cost") else plan.audit.figures[name] for name in traded]
            for plan in ordered
        ]
    )
    covers = (outcomes[:, None] <= outcomes[None] + _SAME * np.abs(outcomes[None])).all(axis=2)
    beats = covers & (~covers.T | np.triu(covers, 1))
    return [
        replace(plan, gap=min(other.gap for other, same in zip(ordered, row, strict=True) if same))
        for plan, row, beaten in zip(ordered, covers, beats.any(axis=0), strict=True)
        if not beaten
    ]


def _limits_with_budget(planner: Planner, cheapest: Plan, start: Plan) -> dict[str, float]:
    """`start` is always within it, though the gap may have hidden how cheap the cheapest plan is."""
    limits, extra = dict(planner.limits), planner.model.settings.max_extra_cost
    if extra is not None:
        limits["cost"] = min(max(cheapest.cost * (1 + extra), start.cost), limits.get("cost", np.inf))
    return limits
