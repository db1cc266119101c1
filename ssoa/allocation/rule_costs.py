"""What each award rule costs."""

from dataclasses import dataclass, replace

from ssoa.allocation.checker import Checker
from ssoa.allocation.model import Sourcing
from ssoa.allocation.solving import Plan, Planner
from ssoa.dictionary import Tables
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


def price_rules(
    tables: Tables, settings: Settings, planner: Planner, cheapest: Plan, deadline: Deadline
) -> list[RuleCost]:
    """For each rule, the cheapest plan with it less the cheapest plan without it."""
    sourcing, names = planner.model.sourcing, tables["rules"]["rule"].to_list()
    costs = []
    for done, name in enumerate(names):
        report_progress("Pricing the rules", done, len(names))
        free = _cheapest_without(name, tables, settings, sourcing, deadline.share(min(2 / (len(names) - done), 1)))
        costs.append(_cost(name, cheapest, free, planner.checker) if free else RuleCost(name, None, None))
    return costs


def _cost(name: str, cheapest: Plan, free: Plan, checker: Checker) -> RuleCost:
    saving = cheapest.cost - free.cost
    # A cheaper plan that keeps the rule anyway shows the solver's gap, not the rule's cost.
    binding = saving > _SAME_COST * abs(cheapest.cost) and bool(checker.audit(free.audit.orders).breaches)
    return RuleCost(name, binding, saving if binding else 0.0)


def _cheapest_without(
    name: str, tables: Tables, settings: Settings, sourcing: Sourcing, deadline: Deadline
) -> Plan | None:
    if deadline.passed:
        return None
    others = tuple(rule for rule in sourcing.rules if (rule.table, rule.name) != ("rules", name))
    checker = Checker({**tables, "rules": tables["rules"].remove(rule=name)}, settings)
    return Planner(replace(sourcing, rules=others), checker).cheapest(deadline)
