"""Award rules: bounds on quantity, spend, shares and the number of suppliers."""

import math
from collections.abc import Iterable, Mapping, Sequence
from functools import partial

from ssoa.allocation.model.order_model import Bound, Expression, Limit, OrderModel
from ssoa.allocation.model.scopes import Base, Scope
from ssoa.allocation.model.sourcing import Line, Rule, Supplier, grouped
from ssoa.allocation.wording import amount, percent, place

# With fractional orders and no `min_award_share`, the least that still counts as an order.
_TOKEN_ORDER = 1e-3
_SUBJECTS = {
    "suppliers": "the number of suppliers",
    "quantity": "the quantity",
    "share": "the share",
    "spend": "the spend",
    "spend_share": "the share of spend",
}


def add_rules(model: OrderModel) -> None:
    """min × base ≤ measure ≤ max × base. The base is the whole scope for a share, and otherwise 1."""
    counts = [scope for scope in model.scopes if scope.rule.measure == "suppliers"]
    sums = [scope for scope in model.scopes if scope.rule.measure != "suppliers"]
    floors = [scope for scope in counts if scope.rule.least]
    totals = _base_totals(model, [*floors, *(scope for scope in sums if scope.rule.measure.endswith("share"))])
    least, most = _fewest_suppliers(model, floors, totals), _most_suppliers(model, counts)
    for scope in sums:
        rule, base = scope.rule, totals.get(scope.base, 1)
        if rule.least:
            least[scope] = _measure(model, rule, scope.lines) >= rule.least * base
        if rule.most is not None:
            most[scope] = _measure(model, rule, scope.lines) <= rule.most * base
    model.require("rule_min", least, partial(_limit, totals, "min"))
    model.require("rule_max", most, partial(_limit, totals, "max"))


def _measure(model: OrderModel, rule: Rule, lines: Iterable[Line]) -> Expression:
    terms = model.spend if rule.measure.startswith("spend") else model.quantity
    return model.total(terms[line] for line in lines if line in terms)


def _base_totals(model: OrderModel, scopes: Sequence[Scope]) -> dict[Base, Expression]:
    """A variable for each base, so that a rule for each supplier does not repeat the whole sum."""
    totals = model.variables("scope_total", dict.fromkeys((scope.base for scope in scopes), (0, None)))
    model.require("scope_adds_up", {base: totals[base] == _measure(model, base.rule, base.lines) for base in totals})
    return totals


def _candidates(model: OrderModel, scope: Scope) -> dict[Supplier, list[Line]]:
    return grouped((line for line in scope.lines if line in model.quantity), lambda line: line.supplier)


def _most_suppliers(model: OrderModel, scopes: Sequence[Scope]) -> dict[Scope, Expression]:
    """q ≤ ceiling × awarded, and Σ awarded ≤ max: any order at all counts."""
    caps = {scope: math.floor(scope.rule.most) for scope in scopes if scope.rule.most is not None}
    candidates = {scope: found for scope, most in caps.items() if len(found := _candidates(model, scope)) > most}
    awarded = model.switches("awarded", ((scope, supplier) for scope in candidates for supplier in candidates[scope]))
    model.require(
        "only_if_awarded",
        {
            (scope, line): model.quantity[line] <= model.ceiling[line] * switch
            for (scope, supplier), switch in awarded.items()
            for line in candidates[scope][supplier]
        },
    )
    return {scope: sum(awarded[scope, s] for s in found) <= caps[scope] for scope, found in candidates.items()}


def _fewest_suppliers(
    model: OrderModel, scopes: Sequence[Scope], totals: Mapping[Base, Expression]
) -> dict[Scope, Expression]:
    """Σ counts ≥ min wherever anything is bought, and a supplier counts only with `min_award_share` of that."""
    share = model.settings.min_award_share
    largest = {base: _most_bought(model, base.lines) for base in dict.fromkeys(scope.base for scope in scopes)}
    buying = model.switches("buying", largest)
    model.require("only_if_buying", {base: totals[base] <= largest[base] * buying[base] for base in largest})
    lines = {(scope, supplier): own for scope in scopes for supplier, own in _candidates(model, scope).items()}
    counts = model.switches("counts", lines)
    token = 1 if model.settings.whole_units else _TOKEN_ORDER
    model.require(
        "real_award",
        {
            (scope, supplier): model.ordered(lines[scope, supplier])
            >= (share * (totals[scope.base] - largest[scope.base] * (1 - switch)) if share else token * switch)
            for (scope, supplier), switch in counts.items()
        },
    )
    by_scope = grouped(counts, lambda key: key[0])
    return {
        scope: sum(counts[key] for key in by_scope.get(scope, ()))
        >= math.ceil(scope.rule.least or 0) * buying[scope.base]
        for scope in scopes
    }


def _most_bought(model: OrderModel, lines: Sequence[Line]) -> float:
    """The lines' ceilings, or their items' needs where those are less."""
    most = 0.0
    for item, own in grouped(lines, lambda line: line.item).items():
        needs = model.sourcing.needs[item] if item.carried else dict.fromkeys(map(model.sourcing.need_of, own))
        bounded = not (item.allows_surplus or model.explaining)
        needed = sum(need.net + need.forced_excess for need in needs) if bounded else math.inf
        most += min(needed, sum(model.ceiling.get(line, 0.0) for line in own))
    return most


def _limit(totals: Mapping[Base, Expression], side: str, scope: Scope) -> Limit:
    rule, is_floor = scope.rule, side == "min"
    value = (rule.least if is_floor else rule.most) or 0.0
    if rule.measure == "suppliers":
        value = math.ceil(value) if is_floor else math.floor(value)
    is_share = rule.measure.endswith("share")
    bound = Bound(value, is_floor, totals[scope.base] if is_share else None)
    figure = percent(value) if is_share else amount(value)
    text = f"{_SUBJECTS[rule.measure]} must be at {'least' if is_floor else 'most'} {figure}"
    if rule.table == "items":
        return Limit(f"item {rule.name}: {text}", "items", {"item": rule.name}, f"{side}_suppliers", bound=bound)
    where = ", ".join(filter(None, [f"rule {rule.name}", place(scope.supplier, scope.base.item, scope.base.period)]))
    return Limit(f"{where}: {text}", "rules", {"rule": rule.name}, side, bound=bound)
