"""What each award rule costs."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass

from ssoa.allocation.data.sourcing import Sourcing
from ssoa.allocation.evaluator import Evaluator
from ssoa.allocation.planner import Plan, Planner
from ssoa.progress import report_progress
from ssoa.settings import Settings
from ssoa.solver import Deadline

# Two plans whose costs differ by less than this share cost the same, but for rounding.
_SAME_COST = 1e-9


@dataclass(frozen=True)
class RuleCost:
    rule: str
    binding: bool | None
    cost: float | None


def price_rules(settings: Settings, planner: Planner, cheapest: Plan, deadline: Deadline) -> list[RuleCost]:
    """For each rule, the cheapest plan with it less the cheapest plan without it.

    The rules that the cheapest plan does not touch are dropped together. If that saves nothing, then dropping any one
    of them saves nothing; if it does save, each half is tried in turn.
    """
    names, touched = planner.model.sourcing.tables["rules"]["rule"].to_list(), set(cheapest.audit.binding["rule"])
    slack = [name for name in names if name not in touched]
    pending = deque(filter(None, [slack, *([name] for name in names if name in touched)]))
    costs: dict[str, RuleCost] = {}
    while pending and planner.has_time_for_another(deadline):
        report_progress("Pricing the rules", len(costs), len(names))
        share = deadline.share(min(2 / len(pending), 1))
        group = pending.popleft()
        free = _cheapest_without(group, planner.model.sourcing, settings, share)
        if free is None:
            continue
        saving = _saving(cheapest, free, planner.evaluator)
        if saving and len(group) > 1:
            pending += [group[: len(group) // 2], group[len(group) // 2 :]]
        else:
            costs |= {name: RuleCost(name, saving > 0, saving) for name in group}
    return [costs.get(name, RuleCost(name, None, None)) for name in names]


def _saving(cheapest: Plan, free: Plan, evaluator: Evaluator) -> float:
    with_rule, without = (plan.cost + plan.audit.steering.get("safety_stock", 0) for plan in (cheapest, free))
    saving = with_rule - without
    if saving <= _SAME_COST * abs(cheapest.cost):
        return 0.0
    # A cheaper plan that keeps the rules anyway shows the solver's gap, not their cost.
    under_rules = evaluator.audit(free.audit.in_detail)
    bends_more = under_rules.steering.get("penalty", 0) > cheapest.audit.steering.get("penalty", 0)
    return saving if under_rules.breaches or bends_more else 0.0


def _cheapest_without(names: Sequence[str], sourcing: Sourcing, settings: Settings, deadline: Deadline) -> Plan | None:
    freer = sourcing.without_rules(names)
    return Planner(freer, Evaluator(freer.tables, settings)).cheapest(deadline)
