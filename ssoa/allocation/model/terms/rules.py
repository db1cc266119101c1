"""Award rules: bounds on quantity, spend, shares and the number of suppliers."""

import math
from collections.abc import Iterable, Iterator, Mapping, Sequence, Set
from functools import partial
from typing import NamedTuple

from ssoa.allocation.data.records import Line, Place, Supplier, grouped, too_late
from ssoa.allocation.data.rule_checks import check_rules
from ssoa.allocation.data.rules import Base, Rule, Scope
from ssoa.allocation.data.sourcing import Sourcing
from ssoa.allocation.model.ceilings import Cause, Ceilings
from ssoa.allocation.model.core import Expression, OrderModel, Term
from ssoa.allocation.model.limits import Limit, at
from ssoa.allocation.model.spending import units_worth
from ssoa.allocation.model.terms.switches import only_if, switch_of_exactly
from ssoa.allocation.splits import ALMOST_ONE, exact_splits
from ssoa.allocation.wording import amount, percent, place

# With fractional orders and no `min_award_share`, the least that still counts as an order.
_TOKEN_ORDER = 1e-3
_ABSOLUTE = {"quantity", "spend"}
_SUBJECTS = {
    "suppliers": "the number of suppliers",
    "quantity": "the quantity",
    "share": "the share",
    "spend": "the spend",
    "spend_share": "the share of spend",
}


class _Award(NamedTuple):
    """A supplier, or one of its lines, within a scope."""

    scope: Scope
    to: Supplier | Line

    @property
    def place(self) -> Place:
        return Place(*(own or wider for own, wider in zip(self.to.place, self.scope.place, strict=True)))


def add_rules(model: OrderModel) -> None:
    """min × base ≤ measure ≤ max × base. The base is the whole scope for a share, and otherwise 1."""
    scopes = _in_force(model.sourcing)
    counts = [scope for scope in scopes if scope.rule.measure == "suppliers"]
    sums = [scope for scope in scopes if scope.rule.measure != "suppliers"]
    floors = [scope for scope in counts if scope.rule.least]
    totals = _base_totals(model, [*floors, *(scope for scope in sums if scope.rule.measure.endswith("share"))])
    under = _breaches(model, "under_rule", (scope for scope in scopes if scope.rule.least))
    over = _breaches(model, "over_rule", (scope for scope in scopes if scope.rule.most is not None))
    least, most = _fewest_suppliers(model, floors, totals, under), _most_suppliers(model, counts, over)
    exact = exact_splits(model.sourcing.tables) if model.settings.whole_units else set()
    for scope in sums:
        rule, base = scope.rule, totals.get(scope.base, 1)
        slack = ALMOST_ONE * _dearest_unit(scope.base) if rule.name in exact else 0.0
        if rule.least:
            least[scope] = _measure(model, rule, scope.lines) >= rule.least * base - slack - under.get(scope, 0)
        if rule.most is not None:
            most[scope] = _measure(model, rule, scope.lines) <= rule.most * base + slack + over.get(scope, 0)
    model.require("rule_min", least, partial(_limit, totals, "min"))
    model.require("rule_max", most, partial(_limit, totals, "max"))


def _breaches(model: OrderModel, name: str, scopes: Iterable[Scope]) -> dict[Scope, Expression]:
    """By how much each soft rule is missed: in units, money or suppliers."""
    missed = model.variables(name, {scope: (0, None) for scope in scopes if scope.rule.penalty is not None})
    if missed:
        model.steer("penalty", (scope.rule.penalty * size for scope, size in missed.items()))
    return missed


def _dearest_unit(base: Base) -> float:
    return max(line.offer.price for line in base.lines) if base.rule.measure == "spend_share" else 1.0


def _in_force(sourcing: Sourcing) -> list[Scope]:
    return [scope for scope in sourcing.scopes if not too_late(scope.lines)]


def _measure(model: OrderModel, rule: Rule, lines: Iterable[Line]) -> Expression:
    """A site's part of a discount on the whole order is not linear, so its spend is at the offered price."""
    if not rule.measure.startswith("spend"):
        return model.ordered(lines)
    if rule.is_by_site:
        return model.total(line.offer.price * model.units[line] for line in lines if line in model.units)
    return model.total(model.spend[line] for line in lines if line in model.spend)


def _base_totals(model: OrderModel, scopes: Sequence[Scope]) -> dict[Base, Expression]:
    """A variable for each base, so that a rule for each supplier does not repeat the whole sum."""
    totals = model.variables("scope_total", dict.fromkeys((scope.base for scope in scopes), (0, None)))
    model.require("scope_adds_up", {base: totals[base] == _measure(model, base.rule, base.lines) for base in totals})
    return totals


def _candidates(model: OrderModel, scope: Scope) -> dict[Supplier, list[Line]]:
    return grouped((line for line in scope.lines if line in model.units), lambda line: line.supplier)


def _most_suppliers(
    model: OrderModel, scopes: Sequence[Scope], over: Mapping[Scope, Expression]
) -> dict[Scope, Expression]:
    """q ≤ ceiling × awarded, and Σ awarded ≤ max: any order at all counts."""
    caps = {scope: math.floor(scope.rule.most) for scope in scopes if scope.rule.most is not None}
    candidates = {scope: found for scope, most in caps.items() if len(found := _candidates(model, scope)) > most}
    lines = {_Award(scope, supplier): own for scope, found in candidates.items() for supplier, own in found.items()}
    existing = {award: on for award, own in lines.items() if (on := switch_of_exactly(model, own)) is not None}
    added = model.switches("awarded", (award for award in lines if award not in existing))
    model.require(
        "only_if_awarded",
        {_Award(award.scope, line): only_if(model, line, on) for award, on in added.items() for line in lines[award]},
    )
    awarded = existing | added
    return {
        scope: sum(awarded[_Award(scope, s)] for s in found) <= caps[scope] + over.get(scope, 0)
        for scope, found in candidates.items()
    }


def _fewest_suppliers(
    model: OrderModel, scopes: Sequence[Scope], totals: Mapping[Base, Expression], under: Mapping[Scope, Expression]
) -> dict[Scope, Expression]:
    """Σ counts ≥ min wherever anything is bought, and a supplier counts only with `min_award_share` of that."""
    share = model.settings.min_award_share
    largest = {base: _most_bought(model, base.lines) for base in dict.fromkeys(scope.base for scope in scopes)}
    buying = model.switches("buying", largest)
    model.require("only_if_buying", {base: totals[base] <= largest[base] * buying[base] for base in largest})
    lines = {_Award(scope, supplier): own for scope in scopes for supplier, own in _candidates(model, scope).items()}
    counts = model.switches("counts", lines)
    token = 1 if model.settings.whole_units else _TOKEN_ORDER
    model.require(
        "real_award",
        {
            award: model.ordered(lines[award])
            >= (
                share * (totals[award.scope.base] - largest[award.scope.base] * (1 - switch))
                if share
                else token * switch
            )
            for award, switch in counts.items()
        },
    )
    by_scope = grouped(counts, lambda award: award.scope)
    return {
        scope: sum(counts[key] for key in by_scope.get(scope, ()))
        >= math.ceil(scope.rule.least or 0) * buying[scope.base] - under.get(scope, 0)
        for scope in scopes
    }


def _most_bought(model: OrderModel, lines: Sequence[Line]) -> float:
    """The lines' ceilings, or their items' requirements where those are less."""
    most = 0.0
    for item, own in grouped(lines, lambda line: line.item).items():
        served = (
            model.sourcing.requirements[item]
            if item.carried or item.waits
            else dict.fromkeys(map(model.sourcing.requirement_of, own))
        )
        bounded = not (item.allows_surplus or model.explaining)
        needed = sum(each.net + each.forced_excess for each in served) if bounded else math.inf
        most += min(needed, sum(model.ceiling.get(line.order, 0.0) for line in own))
    return most


def _limit(totals: Mapping[Base, Expression], side: str, scope: Scope) -> Limit:
    rule, is_floor = scope.rule, side == "min"
    value = (rule.least if is_floor else rule.most) or 0.0
    if rule.measure == "suppliers":
        value = math.ceil(value) if is_floor else math.floor(value)
    is_share = rule.measure.endswith("share")
    base = totals[scope.base] if is_share else None
    figure = percent(value) if is_share else amount(value)
    text = f"{_SUBJECTS[rule.measure]} must be at {'least' if is_floor else 'most'} {figure}"
    if rule.name is None:
        return Limit(at(scope, text), "items", {"item": rule.item}, f"{side}_suppliers", value, is_floor, base)
    where = ", ".join(
        filter(None, [f"rule {rule.name}", place(scope.supplier, scope.base.item, scope.base.period, scope.base.site)])
    )
    return Limit(f"{where}: {text}", "rules", {"rule": rule.name}, side, value, is_floor, base)


def _to_meet(measures: Set[str], ceilings: Ceilings) -> Iterator[tuple[Line, float]]:
    """Surplus may be the only way to reach a minimum, or to balance another supplier's lot."""
    for base in dict.fromkeys(scope.base for scope in _in_force(ceilings.sourcing) if scope.rule.measure in measures):
        target = _target(base, ceilings)
        for line in base.lines if target else ():
            units = units_worth(target, line) if base.rule.measure.startswith("spend") else target
            # Each other site of the order may need as much.
            yield line.order, units if line.part_of is None else units * len(line.order.parts) + ceilings[line.order]


def _target(base: Base, ceilings: Ceilings) -> float:
    """The most, in units or money, that the rule could ask of one line."""
    rule = base.rule
    if rule.measure in _ABSOLUTE:
        return rule.least or 0.0
    total = sum(
        ceilings[line.order] * (max(line.offer.prices) if rule.measure == "spend_share" else 1) for line in base.lines
    )
    if rule.measure == "suppliers":
        return total if rule.least else 0.0
    return total / min(part for part in (rule.most or 1.0, 1 - (rule.least or 0.0)) if part > 0)


TERM = Term(
    add_rules,
    columns=("rules.rule", "items.min_suppliers", "items.max_suppliers"),
    overbuying={
        Cause.MINIMUM: partial(_to_meet, _ABSOLUTE),
        Cause.SHARE: partial(_to_meet, _SUBJECTS.keys() - _ABSOLUTE),
    },
    check=check_rules,
)
