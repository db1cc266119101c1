"""The sets of order lines that rules bound."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from ssoa.allocation.model.sourcing import Line, Rule, Sourcing, grouped


@dataclass(frozen=True, eq=False)
class Base:
    """One item, one period, both or everything, over all suppliers: what a rule's shares are shares of."""

    rule: Rule
    item: str | None
    period: str | None
    lines: Sequence[Line]


@dataclass(frozen=True, eq=False)
class Scope:
    """One application of a rule: the lines of a base whose supplier matches."""

    base: Base
    supplier: str | None
    lines: Sequence[Line]

    @property
    def rule(self) -> Rule:
        return self.base.rule


def rule_scopes(sourcing: Sourcing) -> list[Scope]:
    by_name = {item.name: lines for item, lines in sourcing.lines_of.items()}
    return [
        scope
        for rule in sourcing.rules
        for scope in _scopes(rule, sourcing.lines if rule.item is None else by_name.get(rule.item, []))
    ]


def _scopes(rule: Rule, lines: Sequence[Line]) -> Iterator[Scope]:
    by_supplier, by_item, by_period = (name in rule.per for name in ("supplier", "item", "period"))
    bases = grouped(
        (line for line in lines if rule.category in (None, line.item.category)),
        lambda line: (line.item.name if by_item else None, line.period if by_period else None),
    )
    for (item, period), members in bases.items():
        base = Base(rule, item, period, members)
        matching = (
            line
            for line in members
            if rule.supplier in (None, line.supplier.name) and rule.group in (None, line.supplier.group)
        )
        for supplier, own in grouped(matching, lambda line: line.supplier.name if by_supplier else None).items():
            yield Scope(base, supplier, own)
