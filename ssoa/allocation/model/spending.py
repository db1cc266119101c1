"""What terms that set a threshold on spend or volume share: how much could be bought, and how much more could pay."""

import math
from collections.abc import Iterable, Iterator, Sequence

from ssoa.allocation.data.records import Line
from ssoa.allocation.model.ceilings import Ceilings
from ssoa.allocation.model.core import Expression, OrderModel


def units_worth(money: float, line: Line) -> float:
    """Enough units to spend this much, even if all those before the last break are free."""
    prices = line.offer.prices
    free = 0.0 if all(prices) else max((start for start, _ in line.offer.breaks), default=0.0)
    return free + money / min(filter(None, prices), default=math.inf)


def most_spend(model: OrderModel, lines: Iterable[Line]) -> float:
    return sum(model.ceiling[line] * max(line.offer.prices) for line in lines)


def most_units(model: OrderModel, lines: Sequence[Line], switch: Expression) -> Expression:
    """A bound on what lines of one item come to where `switch` is on, which is near nothing where it is off.

    It is the requirement × switch + the surplus. The ceilings add up to many times that, and would leave the
    relaxation free to reach any threshold with a sliver of the switch.
    """
    requirements, ceilings = model.sourcing.requirements_of(lines[0].item), sum(model.ceiling[line] for line in lines)
    if model.explaining or ceilings <= (needed := sum(each.net for each in requirements)):
        return ceilings * switch
    return needed * switch + sum(model.surplus.get(each, 0) for each in requirements)


def topped_up(ceilings: Ceilings, line: Line, units: float) -> float:
    """The line's largest order with these units more. Nobody would sign for more than a second horizon's demand."""
    return ceilings.wanted[line] + min(units, sum(each.demand for each in ceilings.sourcing.requirements[line.item]))


def last_chances(ceilings: Ceilings, lines: Iterable[Line]) -> Iterator[Line]:
    """Where a top-up of the horizon's total belongs: in the last period, unless the item may be bought ahead."""
    return (line for line in lines if line.item.carried or line.period == ceilings.sourcing.periods[-1])
