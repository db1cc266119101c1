"""Award rules, and the sets of order lines that they bound."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Literal

from ssoa.allocation.data.records import Line, Place, grouped
from ssoa.dictionary import Tables


@dataclass(frozen=True, eq=False, slots=True)
class Rule:
    name: str | None
    """None for an item's own limits on its number of suppliers."""
    measure: Literal["suppliers", "quantity", "share", "spend", "spend_share"]
    least: float | None
    most: float | None
    supplier: str | None = None
    group: str | None = None
    item: str | None = None
    category: str | None = None
    per: frozenset[str] = frozenset()
    site: str | None = None
    country: str | None = None
    penalty: float | None = None
    """Without one, it may not be broken."""
    period: str | None = None

    @property
    def is_by_site(self) -> bool:
        """Its lines are then shipments."""
        return self.site is not None or "site" in self.per


@dataclass(frozen=True, eq=False)
class Base:
    """One item, one period, both or everything, over all suppliers: what a rule's shares are shares of."""

    rule: Rule
    item: str | None
    period: str | None
    lines: Sequence[Line]
    site: str | None = None

    @property
    def place(self) -> Place:
        return Place(self.rule.name, None, self.item or self.rule.item, self.period, None, self.site)


@dataclass(frozen=True, eq=False)
class Scope:
    """One application of a rule: the lines of a base whose supplier matches."""

    base: Base
    supplier: str | None
    lines: Sequence[Line]

    @property
    def rule(self) -> Rule:
        return self.base.rule

    @property
    def place(self) -> Place:
        return self.base.place._replace(supplier=self.supplier)

    @property
    def could_be_broken_by(self) -> Iterator[Line]:
        """The lines on which one more unit could break the rule."""
        rule, is_share = self.rule, self.rule.measure.endswith("share")
        count = len({line.supplier for line in self.lines})
        if rule.most is not None and rule.most < (
            1 if is_share else count if rule.measure == "suppliers" else math.inf
        ):
            yield from self.lines
        if rule.least and is_share:
            yield from set(self.base.lines).difference(() if self.supplier else self.lines)


def read_rules(tables: Tables) -> list[Rule]:
    rules = []
    for row in tables["rules"].iter_rows(named=True):
        scope = row["supplier"], row["supplier_group"], row["item"], row["category"]
        named = {name: row[name] for name in ("site", "country", "penalty", "period")}
        rules.append(Rule(row["rule"], row["measure"], row["min"], row["max"], *scope, words_of(row["per"]), **named))
    counts = tables["items"]["item", "min_suppliers", "max_suppliers"].iter_rows()
    return rules + [
        Rule(None, "suppliers", least, most, item=item) for item, least, most in counts if least or most is not None
    ]


def words_of(per: str | None) -> frozenset[str]:
    return frozenset(word.strip().lower() for word in per.split("+")) if per else frozenset()


def rule_scopes(rules: Sequence[Rule], lines: Sequence[Line]) -> list[Scope]:
    by_item = grouped(lines, lambda line: line.item.name) if rules else {}
    by_category = grouped(lines, lambda line: line.item["category"]) if rules else {}

    def within_reach(rule: Rule) -> Sequence[Line]:
        return (
            by_item.get(rule.item, []) if rule.item else by_category.get(rule.category, []) if rule.category else lines
        )

    return [scope for rule in rules for scope in _scopes(rule, within_reach(rule))]


def _scopes(rule: Rule, lines: Sequence[Line]) -> Iterator[Scope]:
    by_supplier, by_item, by_period = (name in rule.per for name in ("supplier", "item", "period"))
    if rule.is_by_site:
        lines = [each for line in lines for each in line.shipments if rule.site in (None, each.site)]
    bases = grouped(
        (
            line
            for line in lines
            if rule.category in (None, line.item["category"]) and rule.period in (None, line.period)
        ),
        lambda line: (
            line.item.name if by_item else None,
            line.period if by_period else rule.period,
            line.site if rule.is_by_site else None,
        ),
    )
    for (item, period, site), members in bases.items():
        base = Base(rule, item, period, members, site)
        matching = (
            line
            for line in members
            if rule.supplier in (None, line.supplier.name)
            and rule.group in (None, line.supplier["supplier_group"])
            and rule.country in (None, line.supplier["country"])
        )
        for supplier, own in grouped(matching, lambda line: line.supplier.name if by_supplier else None).items():
            yield Scope(base, supplier, own)
