"""The (l, S) cuts of lot sizing. They stop the relaxation from serving a small need with a sliver of a large lot."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from ssoa.allocation.data.records import Line, Place, Requirement, grouped
from ssoa.allocation.model.core import Expression, OrderModel, Piece, Term

# Cuts over longer spans are rarely the ones that bind, and each period more adds a row for every line.
_LONGEST_CUT = 5


class _Rest(NamedTuple):
    """What is left of one piece of an order once the requirements up to `until` are met."""

    of: Place
    until: Requirement

    @property
    def place(self) -> Place:
        return self.of._replace(detail="_".join(filter(None, [self.of.detail, self.until.period])))


def add_lot_sizing_cuts(model: OrderModel) -> None:
    """units[t] ≤ (net requirement of t..l) × switch + rest[l], and Σ rest[l] ≤ what is left at l.

    Together these are as tight as the facility-location form. They tighten nothing in a plan for scenarios.
    """
    if model.explaining or model.sourcing.scenarios:
        return
    items = [item for item in model.sourcing.requirements if not item.waits]
    at_sites = {
        total: [model.sourcing.requirements_at[point] for point in model.sourcing.points_of[item]]
        for item in items
        for total in model.sourcing.requirements[item]
    }
    needed = {total: sum(max(own[total.when].net, 0) for own in sites) for total, sites in at_sites.items()}
    left = {
        total: [each for own in sites for each in _left(model, own, total.when)] for total, sites in at_sites.items()
    }
    lines = [line for line in model.quantity if not line.item.waits]
    beyond = {rest: units for line in lines for rest, units in _beyond_requirements(model, line, needed)}
    # Without stock that is bought ahead, only one period's orders leave a rest, and seldom more than one of them.
    rests = model.variables(
        "rest", {rest: (0, None) for rest in beyond if rest.until.item.carried and left[rest.until]}
    )
    cuts = {rest: units <= (rests[rest] if rest in rests else sum(left[rest.until])) for rest, units in beyond.items()}
    model.require("order_or_hold", cuts | dict(_shipment_cuts(model, lines)))
    held = grouped(rests, lambda rest: rest.until)
    model.require("rests_are_held", {each: model.total(map(rests.get, held[each])) <= sum(left[each]) for each in held})


def _left(model: OrderModel, requirements: Sequence[Requirement], when: int) -> list[Expression]:
    """What one stock point has left at the end of a period, or has lost to age within the longest cut."""
    recent = requirements[max(when + 1 - _LONGEST_CUT, 0) : when + 1]
    expired = [model.expired[each] for each in recent if each in model.expired]
    return [model.excess[recent[-1]], *expired] if recent[-1] in model.excess else expired


def _beyond_requirements(
    model: OrderModel, line: Line, needed: dict[Requirement, float]
) -> Iterator[tuple[_Rest, Expression]]:
    ahead = model.sourcing.requirements[line.item][line.when : line.when + (_LONGEST_CUT if line.item.carried else 1)]
    for key, units, switch, most in model.pieces.get(line) or _whole(model, line):
        served = 0.0
        for until in ahead:
            served += needed[until]
            if served >= most:
                break
            yield _Rest(key.place, until), units - served * switch


def _shipment_cuts(model: OrderModel, lines: Sequence[Line]) -> Iterator[tuple[_Rest, Expression]]:
    """One site's need is no reason for a sliver of an order either."""
    for line in (line for line in lines if line.parts):
        for _, _, switch, most in _whole(model, line):
            for shipment in (each for each in line.parts if each in model.shipped):
                need = model.sourcing.requirement_of(shipment)
                left = sum(_left(model, model.sourcing.requirements_at[need.point], need.when))
                if need.net < most:
                    yield _Rest(shipment.place, need), model.shipped[shipment] <= max(need.net, 0) * switch + left


def _whole(model: OrderModel, line: Line) -> list[Piece]:
    """The order under the nearest switch above it, if it has one."""
    keys = [key for key in (line, line.supplier_period, line.supplier) if key in model.used]
    return [Piece(line, model.quantity[line], model.used[key], model.ceiling[line]) for key in keys[:1]]


TERM = Term(add_lot_sizing_cuts)
