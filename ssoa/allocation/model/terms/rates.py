"""Limits on the defect and on-time rates of each item's deliveries in a period."""

from collections.abc import Iterator, Sequence
from functools import partial

from ssoa.allocation.data.records import ROUNDING_NOISE, Line, Requirement, grouped, too_late
from ssoa.allocation.model.ceilings import Cause, Ceilings
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.model.limits import Limit, at
from ssoa.allocation.wording import percent

# 1 - 0.92 is not exactly 0.08. Rates that agree to this many decimals are the same rate.
_DECIMALS = 12
_COLUMNS = ("max_defect_rate", "min_on_time_rate")


def add_rate_limits(model: OrderModel) -> None:
    """Σ (defect rate − limit) × q ≤ 0, and the same for the rate of late units."""
    offered = grouped(model.sourcing.lines, model.sourcing.requirement_of)
    for column in _COLUMNS:
        rows = {}
        for requirement, lines in model.lines_by_requirement.items():
            excess = _excess_rates(lines, column)
            if max(excess.values(), default=0) > 0 and not too_late(offered[requirement]):
                rows[requirement] = model.total(rate * model.quantity[line] for line, rate in excess.items()) <= 0
        model.require(column[4:], rows, partial(_limit, model, column))


def _excess_rates(lines: Sequence[Line], column: str) -> dict[Line, float]:
    """By how much each of one item's lines is worse than the limit."""
    if (limit := lines[0].item[column]) is None:
        return {}
    figure, most = ("defects", limit) if column == "max_defect_rate" else ("late", 1 - limit)
    return {line: round(line.offer.figures[figure] - most, _DECIMALS) for line in lines}


def _to_dilute(ceilings: Ceilings) -> Iterator[tuple[Line, float]]:
    """Surplus from a good supplier may be the only way to bring a poor one's lot within the limit."""
    lines = (line for line in ceilings.sourcing.lines if line.item.allows_surplus)
    for together in grouped(lines, ceilings.sourcing.requirement_of).values():
        for rates in (_excess_rates(together, column) for column in _COLUMNS):
            excess = sum(rate * ceilings[line] for line, rate in rates.items() if rate > 0)
            yield from ((line, excess / -rate) for line, rate in rates.items() if -rate > ROUNDING_NOISE)


def _limit(model: OrderModel, column: str, requirement: Requirement) -> Limit:
    rate, is_floor = requirement.item[column], column == "min_on_time_rate"
    text = f"at least {percent(rate)} must be on time" if is_floor else f"at most {percent(rate)} may be defective"
    base = model.ordered(model.lines_by_requirement[requirement])
    return Limit(at(requirement, text), "items", {"item": requirement.item.name}, column, rate, is_floor, base)


TERM = Term(add_rate_limits, tuple(f"items.{column}" for column in _COLUMNS), overbuying={Cause.RATE: _to_dilute})
