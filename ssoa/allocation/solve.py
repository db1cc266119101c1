"""The front of order plans, and the best weighted sum."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from ssoa.allocation.analyses.rule_costs import RuleCost, price_rules
from ssoa.allocation.analyses.transfer import Transfer, transfer_risk
from ssoa.allocation.data.sourcing import Sourcing
from ssoa.allocation.diagnose import clashing_limits, demand_beyond_capacity, unreachable_limits
from ssoa.allocation.evaluator import Evaluator
from ssoa.allocation.input_checks import require_plannable
from ssoa.allocation.model import read_sourcing
from ssoa.allocation.planner import Plan, Planner
from ssoa.dictionary import Tables
from ssoa.errors import InfeasibleError, InputError, Problem, TimeLimitError
from ssoa.objectives import OBJECTIVES
from ssoa.pareto import TradeOff, UnreachableLimitsError
from ssoa.progress import report_progress
from ssoa.settings import Settings
from ssoa.settings.allocation import AllocationSettings
from ssoa.solver import Deadline

# The front's share of the time limit: a little is always kept for checking, and more if other solves follow.
_ALONE, _WITH_SEQUELS = 0.95, 0.75
# Figures that differ by less than this share are equal, but for rounding.
_SAME = 1e-9


@dataclass(frozen=True, eq=False)
class Solved:
    """All that was found. Plans are numbered from 1, in the order of `plans`."""

    planner: Planner
    trade_off: TradeOff
    plans: Sequence[tuple[str, Plan]]
    """Each with its method."""
    cheapest_cost: float
    transfer: Transfer | None
    rule_costs: Sequence[RuleCost]


def solve_front(tables: Tables, settings: Settings) -> Solved:
    deadline = Deadline.after(settings.allocation.time_limit)
    report_progress("Building the order model")
    planner = new_planner(tables, settings)
    weights = _weights(planner.model.sourcing)
    sequels = settings.risk.transfer or not tables["rules"].is_empty() or "cost" not in weights
    result = solve_or_explain(planner, weights, deadline, _WITH_SEQUELS if sequels else _ALONE)
    report_progress("Checking the plans")
    *front, weighted = (planner.plan_at(point) for point in (*result.front.points, result.recommended))
    *front, weighted = (planner.topped_up(plan, deadline.share(0.02)) for plan in (*front, weighted))
    if "cost" not in weights:
        *front, weighted = (planner.cheapened(plan, deadline.share(0.1)) for plan in (*front, weighted))
    off_front = None if "cost" in weights else planner.cheapest(deadline.share(0.5))
    cheapest = min(*front, weighted, off_front or weighted, key=lambda plan: plan.cost)
    plans = [*(("front", plan) for plan in _efficient(front, list(weights))), ("weighted_sum", weighted)]
    transfer = None
    if settings.risk.transfer and "risk" in planner.model.sourcing.measured:
        report_progress("Moving orders to safer suppliers")
        transfer = transfer_risk(
            planner, weighted, _limits_with_budget(planner, cheapest, weighted), deadline.share(0.5)
        )
        plans += [("risk_transfer", transfer.plan)] if transfer else []
    cheapest_cost = min(cheapest.cost, *(plan.cost for _, plan in plans))
    return Solved(
        planner, result, plans, cheapest_cost, transfer, price_rules(tables, settings, planner, cheapest, deadline)
    )


def new_planner(tables: Tables, settings: Settings) -> Planner:
    require_plannable(tables, settings)
    return Planner(read_sourcing(tables, settings), Evaluator(tables, settings))


def _weights(sourcing: Sourcing) -> dict[str, float]:
    """An objective that is there by default is left out where the case has no data for it."""
    settings = sourcing.settings
    weights: dict[str, float] = {name: w for name, w in settings.objectives.items() if name in sourcing.measured}
    optional = set(AllocationSettings().objectives) if any(weights.values()) else set()
    wanted = {"objectives": set(settings.objectives) - optional, "limits": set(settings.limits)}
    problems = [
        Problem(
            f"No offer has a figure for {name}. Give {OBJECTIVES[name].source}, or leave it out.",
            setting=f"allocation.{key}",
        )
        for key, names in wanted.items()
        for name in sorted(names - set(sourcing.measured))
    ]
    if problems:
        raise InputError("An objective has no data.", problems)
    return weights


def solve_or_explain(
    planner: Planner, weights: Mapping[str, float], deadline: Deadline, share: float = 1.0
) -> TradeOff:
    if problems := demand_beyond_capacity(planner.model.sourcing):
        raise InfeasibleError("No plan can meet the demand.", problems)
    try:
        return planner.trade_off(weights, deadline.share(share))
    except UnreachableLimitsError as error:
        raise unreachable_limits(error) from None
    except InfeasibleError:
        raise clashing_limits(planner.model.sourcing, deadline) from None
    except TimeLimitError as error:
        problem = Problem("Raise it, or allow a wider `gap`.", setting="allocation.time_limit")
        raise TimeLimitError(error.message, [problem]) from None


def _efficient(plans: Sequence[Plan], traded: Sequence[str]) -> list[Plan]:
    """From the cheapest up. The evaluator's figures can be better than the model's, and so outdo a neighbour."""
    ordered = sorted(plans, key=lambda plan: plan.cost)
    signs = np.array([OBJECTIVES[name].sign for name in traded])
    outcomes = signs * np.array([[plan.audit.figures[name] for name in traded] for plan in ordered])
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
