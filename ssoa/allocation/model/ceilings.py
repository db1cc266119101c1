"""The largest order worth placing on each line. These are the model's big-M values, so none is a round guess."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from itertools import accumulate

from ssoa.allocation.model.scopes import Base, Scope
from ssoa.allocation.model.sourcing import ROUNDING_NOISE, Line, Sourcing, grouped

Ceilings = Mapping[Line, float]
SizeOf = Callable[[Line], float]
_ABSOLUTE = ("quantity", "spend")


def order_ceilings(sourcing: Sourcing, scopes: Sequence[Scope], *, explaining: bool) -> Ceilings:
    """With `explaining`, limits are constraints of their own, so no ceiling may stand in for one."""
    wanted = dict(_wanted(sourcing, explaining))
    bases = dict.fromkeys(scope.base for scope in scopes)
    floors = [base for base in bases if base.rule.measure in _ABSOLUTE]
    ratios = [base for base in bases if base.rule.measure not in _ABSOLUTE]
    # In this order, because the surplus that one kind of limit asks for may have to be balanced under the next.
    for surplus in (partial(_to_meet_rules, floors), partial(_to_meet_rules, ratios), partial(_to_dilute, sourcing)):
        for line, size in list(surplus(lambda line: wanted[line] if explaining else min(wanted[line], line.most))):
            if explaining or line.item.allows_surplus:
                wanted[line] = max(wanted[line], size)
    whole = sourcing.settings.whole_units
    rounded = {line: _rounded_up(line, size, whole) for line, size in wanted.items()}
    return rounded if explaining else {line: min(size, line.most) for line, size in rounded.items()}


def _wanted(sourcing: Sourcing, explaining: bool) -> Iterator[tuple[Line, float]]:
    """The need that a line can serve, or the lump that it takes to serve it or to reach a price break."""
    for item, needs in sourcing.needs.items():
        served = [need.net for need in needs]
        if item.carried:
            served = list(accumulate(reversed(served)))[::-1]
        if sourcing.scenarios:
            served = list(map(max, served, sourcing.scenarios.peak(item.name, stocked=item.keeps_leftovers).tolist()))
        for line in sourcing.lines_of[item]:
            size = served[line.when]
            if item.allows_surplus:
                breaks = (start for start, _ in line.offer.breaks if explaining or start <= line.most)
                size = max(size, line.previous, *breaks) if size or line.committed or line.previous else 0.0
            yield line, _rounded_up(line, size, sourcing.settings.whole_units)


def _rounded_up(line: Line, size: float, whole_units: bool) -> float:
    if size <= line.committed:
        return line.committed
    size, step = max(size, line.min_order), line.offer.multiple or whole_units
    return line.committed + step * math.ceil((size - line.committed - ROUNDING_NOISE) / step) if step else size


def _to_meet_rules(bases: Sequence[Base], size_of: SizeOf) -> Iterator[tuple[Line, float]]:
    """Surplus may be the only way to reach a minimum, or to balance another supplier's lump."""
    for base in bases:
        target = _target(base, size_of)
        in_money = base.rule.measure in ("spend", "spend_share")
        for line in base.lines if target else ():
            yield line, _units_worth(target, line) if in_money else target


def _target(base: Base, size_of: SizeOf) -> float:
    """The most, in units or money, that the rule could ask of one line."""
    rule = base.rule
    if rule.measure in _ABSOLUTE:
        return rule.least or 0.0
    total = sum(size_of(line) * (max(_prices(line)) if rule.measure == "spend_share" else 1) for line in base.lines)
    if rule.measure == "suppliers":
        return total if rule.least else 0.0
    smallest_part = min(part for part in (rule.most or 1.0, 1 - (rule.least or 0.0)) if part > 0)
    return total / smallest_part


def _units_worth(money: float, line: Line) -> float:
    """Enough units to spend this much, even if all those before the last break are free."""
    prices = _prices(line)
    free = 0.0 if all(prices) else max((start for start, _ in line.offer.breaks), default=0.0)
    return free + money / min(filter(None, prices), default=math.inf)


def _prices(line: Line) -> list[float]:
    return [line.offer.price, *(price for _, price in line.offer.breaks)]


def _to_dilute(sourcing: Sourcing, size_of: SizeOf) -> Iterator[tuple[Line, float]]:
    """Surplus from a good supplier may be the only way to bring a poor one's lump within a limit on rates."""
    for item, lines in sourcing.lines_of.items():
        late = None if item.min_on_time_rate is None else 1 - item.min_on_time_rate
        for figure, limit in (("defects", item.max_defect_rate), ("late", late)):
            if limit is None or not item.allows_surplus:
                continue
            for together in grouped(lines, lambda line: line.when).values():
                excess = sum(max(line.offer.figures[figure] - limit, 0) * size_of(line) for line in together)
                for line in together:
                    if (slack := limit - line.offer.figures[figure]) > ROUNDING_NOISE:
                        yield line, excess / slack
