"""What is held, what goes short and what is left over, and what those cost."""

import math
from collections.abc import Iterator

from ssoa.allocation.data.records import Requirement
from ssoa.allocation.model.ceilings import LEAST_ORDER
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.wording import each_row
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.settings import Settings


def add_stock(model: OrderModel) -> None:
    """Excess is stock above the least that is there anyway. Where it cannot be carried on, it is surplus."""
    sourcing, every = model.sourcing, model.sourcing.every_requirement
    most_excess = {each: _most_excess(model, each) for each in every}
    excess = model.excess = model.variables(
        "excess", {each: (0, most) for each, most in most_excess.items() if most != 0}
    )
    short = model.variables(
        "short", {each: (0, _most_short(model, each)) for each in every if each.item.shortage_cost is not None}
    )
    model.unmet = {each: each.unreachable for each in every if each.unreachable} | short
    for each, units in excess.items():
        if sourcing.carries_on(each):
            model.carried_in[sourcing.requirements_at[each.point][each.when + 1]] = units
        else:
            model.surplus[each] = units
    # A plan for scenarios pays for its stock and shortage in each of them, and not at mean demand.
    if not sourcing.scenarios:
        model.charge("holding", (each.item.holding_cost * each.least_stock for each in every))
        model.charge("holding", (each.item.holding_cost * excess[each] for each in excess if each.item.carried))
        model.charge("shortage", ((each.item.shortage_cost or 0) * units for each, units in short.items()))


def _most_excess(model: OrderModel, requirement: Requirement) -> float | None:
    """An item that is not bought ahead carries what open orders leave, and less than one lot besides."""
    item, carries_on = requirement.item, model.sourcing.carries_on(requirement)
    if item.allows_surplus and carries_on and not (item.carried or model.explaining):
        return requirement.forced_excess + max(model.largest_lot[item] - LEAST_ORDER, 0)
    return None if item.allows_surplus or (item.carried and carries_on) else requirement.forced_excess


def _most_short(model: OrderModel, requirement: Requirement) -> float:
    """Where going short of mean demand is free, it must not become a way to keep the safety stock on the shelf."""
    guarded = model.sourcing.scenarios and requirement.point.safety_stock
    return min(
        requirement.demand,
        max(requirement.net, 0),
        requirement.unreachable + requirement.lacking if guarded else math.inf,
    )


def _check(tables: Tables, _: Settings) -> Iterator[Problem]:
    for row, blame in each_row("items", tables["items"].drop_nulls(["holding_cost", "holding_rate"]), "holding_rate"):
        yield blame(f"{row['item']} has a holding_cost too, which is used instead. Empty one of them.", "warning")


TERM = Term(add_stock, check=_check)
