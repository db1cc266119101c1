"""The largest order worth placing on each line. These are the model's big-M values, so none is a round guess."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from enum import Enum
from itertools import accumulate

from ssoa.allocation.data.records import Item, Line, Requirement
from ssoa.allocation.data.sourcing import Sourcing

LEAST_ORDER = 1e-3
"""With fractional orders, the least that is still an order."""

Cause = Enum("Cause", ["DEMAND", "LOT", "TOTAL", "MINIMUM", "SHARE", "RATE"])
"""Why an order may exceed the requirement. One cause's surplus may have to be balanced under the next."""


@dataclass(frozen=True)
class Ceilings:
    """As they stand so far."""

    sourcing: Sourcing
    explaining: bool
    """Limits are then constraints of their own, so no ceiling may stand in for one."""
    wanted: dict[Line, float]

    def possible(self, line: Line, size: float) -> float:
        return size if self.explaining else min(size, line.most)

    def __getitem__(self, line: Line) -> float:
        return self.possible(line, self.wanted[line])


Overbuying = Callable[[Ceilings], Iterable[tuple[Line, float]]]


def order_ceilings(
    sourcing: Sourcing, reasons: Sequence[Mapping[Cause, Overbuying]], explaining: bool
) -> tuple[dict[Line, float], dict[Item, float]]:
    """The requirement that a line can serve, or what a term makes worth ordering. Lines with neither are left out.

    With them comes each item's largest lot. That is endless where a limit may ask for more than lots.
    """
    lots = {
        item: max((line.rounded_up(line.committed + LEAST_ORDER) - line.committed for line in own), default=0.0)
        if item.allows_surplus
        else 0.0
        for item, own in sourcing.lines_of.items()
    }
    wanted: dict[Line, float] = {}
    ceilings = Ceilings(sourcing, explaining, wanted)
    for item, points in sourcing.points_of.items():
        by_site = (_served(item, sourcing.requirements_at[point], lots[item]) for point in points)
        served = [sum(each) for each in zip(*by_site, strict=True)]
        wanted |= {line: line.rounded_up(served[line.when] + _elsewhere(line)) for line in sourcing.lines_of[item]}
    for cause, sizes in ((cause, reason[cause]) for cause in Cause for reason in reasons if cause in reason):
        for line, size in list(sizes(ceilings)):
            if size and cause is not Cause.TOTAL:  # a top-up of the horizon's total is no reason to buy ahead
                lots[line.item] = max(lots[line.item], line.rounded_up(size) if cause is Cause.LOT else math.inf)
            if size > wanted[line] and (explaining or line.item.allows_surplus or cause is Cause.DEMAND):
                wanted[line] = line.rounded_up(size)
    return {line: size for line in wanted if (size := ceilings[line]) > 0}, lots


def _served(item: Item, requirements: Sequence[Requirement], lot: float) -> list[float]:
    """For each period, how much of one stock point's requirements a delivery then could serve."""
    nets = [max(each.net, 0.0) for each in requirements]
    served = to_the_end = list(accumulate(reversed(nets)))[::-1]
    if not item.carried:  # the rest of a lot may be topped up, so that it covers a later period in full
        served = [min(net + lot * item.keeps, remaining) for net, remaining in zip(nets, to_the_end, strict=True)]
    if life := item["shelf_life"]:
        served = [min(most, sum(nets[when : when + life])) for when, most in enumerate(served)]
    return [most + sum(nets[:when]) for when, most in enumerate(served)] if item.waits else served


def _elsewhere(line: Line) -> float:
    """What is committed to one site does not serve another."""
    return line.committed if line.parts else 0.0
