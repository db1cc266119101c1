"""Each item's requirement, whole or cut into portions where one supplier may not have all of it."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from ssoa.allocation.data.records import ROUNDING_NOISE, Item, Supplier, grouped, too_late
from ssoa.allocation.data.rules import Scope
from ssoa.allocation.data.sourcing import Sourcing
from ssoa.solver import Vector

# A turn is a whole number of periods and of lots, so it may come to this many times an equal share.
_UNEVENNESS = 1.25


class Portion(NamedTuple):
    item: Item
    suppliers: int
    """This many each deliver the whole `need`."""
    need: Vector
    """In each period, beyond what is committed."""
    candidates: Sequence[Supplier]


@dataclass
class _Limits:
    """What the firm rules on one item ask, as far as shares can say it."""

    fewest: int = 1
    most: dict[Supplier, float] = field(default_factory=dict)
    by_period: bool = False

    def add(self, scope: Scope) -> None:
        rule = scope.rule
        self.by_period |= scope.base.period is not None
        if rule.measure == "suppliers":
            self.fewest = max(self.fewest, math.ceil(rule.least or 0))
        elif rule.most is not None and (rule.measure.endswith("share") or not rule.most):
            self.most |= {line.supplier: min(self.most.get(line.supplier, 1), rule.most) for line in scope.lines}


def portions_of(sourcing: Sourcing) -> Iterator[Portion]:
    limits = {item: _Limits() for item in sourcing.lines_of}
    for scope in sourcing.scopes:
        if scope.rule.penalty is None and (scope.base.item or scope.rule.item) and not too_late(scope.lines):
            limits[scope.lines[0].item].add(scope)
    for item, lines in sourcing.lines_of.items():
        need = np.array([each.net - each.unreachable for each in sourcing.requirements[item]], dtype=float)
        for line in (line for line in lines if line.committed):
            need[line.when] -= line.committed
        if lines and (total := np.cumsum(need).max() if item.keeps else need.max()) > ROUNDING_NOISE:
            total, own = max(total, need.sum()), grouped(lines, lambda line: line.supplier)
            room = {supplier: sum(line.most - line.committed for line in own[supplier]) / total for supplier in own}
            yield from _portions(item, need, room, limits[item])


def _portions(item: Item, need: Vector, room: dict[Supplier, float], limits: _Limits) -> Iterator[Portion]:
    """`room` is the share that each offer's own limits let it have."""
    most = {supplier: min(share, limits.most.get(supplier, 1)) for supplier, share in room.items()}

    def able(share: float) -> list[Supplier]:
        return [supplier for supplier in most if most[supplier] >= share - ROUNDING_NOISE]

    count = next((count for count in range(limits.fewest, len(most) + 1) if len(able(1 / count)) >= count), None)
    if count is None:
        yield Portion(item, 1, need, [supplier for supplier in most if most[supplier]])
        return
    # Suppliers that take turns need fewer and larger orders than those that share every period.
    takers = [supplier for supplier in able(_UNEVENNESS / count) if room[supplier] >= 1]
    if count > 1 and not limits.by_period and len(takers) >= count and (need >= 0).all():
        turns = np.minimum((np.cumsum(need) - need / 2) * count // need.sum(), count - 1)
        parts = [need * (turns == turn) for turn in range(count)]
        if all(0 < part.sum() * count <= _UNEVENNESS * need.sum() for part in parts):
            yield from (Portion(item, 1, part, takers) for part in parts)
            return
    yield Portion(item, count, need / count, able(1 / count))
