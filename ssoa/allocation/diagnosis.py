"""Why there is no plan, in the buyer's own names, and the least change that would mend it."""

import math

import numpy as np
from pyomo.core import value

from ssoa.allocation.model import OrderModel, Sourcing, build_model
from ssoa.allocation.model.order_model import Bound, Family, Limit
from ssoa.allocation.model.orders import BARRED
from ssoa.allocation.model.sourcing import ROUNDING_NOISE, Line, Need
from ssoa.allocation.model.stock import demand_limit
from ssoa.allocation.wording import amount, listed, percent, place
from ssoa.errors import InfeasibleError, Problem
from ssoa.pareto import UnreachableLimitsError
from ssoa.progress import report_progress
from ssoa.solver import Clash, Deadline, Shift, Solver, compile_model, find_clashes

# Mending the first few often mends the rest, and each one costs many solves.
_MOST_CLASHES = 3
# Even when the search for a plan used up the time limit, a buyer would rather wait a little than be told nothing.
_LEAST_SECONDS = 30

Row = tuple[Family, int]


def demand_beyond_capacity(sourcing: Sourcing) -> list[Problem]:
    """What rules out any plan without solving."""
    return [
        _beyond_capacity(sourcing, need)
        for item, needs in sourcing.needs.items()
        for need in needs
        if need.lacking > ROUNDING_NOISE and item.shortage_cost is None
    ]


def _beyond_capacity(sourcing: Sourcing, need: Need) -> Problem:
    lines = [line for line in sourcing.lines_of[need.item] if line.when == need.when]
    subject = "demand with the safety stock" if need.item.safety_stock else "demand"
    text = f"{place(item=need.item.name, period=need.period)}: {subject} is {amount(need.lacking)} above capacity"
    text += (
        f". The most that can be delivered is: {listed(map(_reach, lines))}" if lines else ", as nobody offers it then"
    )
    source = demand_limit(need, typed=sourcing.demand_is_typed)
    message = f"{text}. Add capacity or an offer, lower the demand, or give the item a shortage_cost."
    return Problem(message, table=source.table, row=source.row, column=source.column, rules_out_any_plan=True)


def _reach(line: Line) -> str:
    """`60 from S1`, with the reason wherever that is not the offer's capacity."""
    offer, text = line.offer, f"{amount(line.most)} from {line.supplier.name}"
    if line.bar:
        return f"{text} ({BARRED[line.bar]})"
    causes = {
        "its capacity over all items": offer.supplier.capacity < offer.capacity,
        "max_share": offer.max_share is not None,
        "min_order": line.room < line.min_order,
        "order_multiple": offer.multiple is not None,
    }
    named = ", ".join(cause for cause, holds in causes.items() if holds)
    return f"{text} (after {named})" if named and line.room < offer.capacity else text


def unreachable_limits(error: UnreachableLimitsError) -> InfeasibleError:
    others = " while the other limits hold" if len(error.limits) > 1 else ""
    problems = []
    for name, limit in error.limits.items():
        best = error.reachable.get(name)
        mend = (
            "" if best is None else f" The best possible is {amount(best)}, which is {amount(abs(best - limit))} away."
        )
        problems.append(
            Problem(f"No plan reaches a {name} of {amount(limit)}{others}.{mend}", setting=f"allocation.limits.{name}")
        )
    return InfeasibleError("No plan meets the limits on the objectives.", problems)


def clashing_limits(sourcing: Sourcing, deadline: Deadline) -> InfeasibleError:
    report_progress("Finding the limits that clash")
    deadline = Deadline.after(max(deadline.remaining, _LEAST_SECONDS))
    model = build_model(sourcing, explaining=True)
    # Where there is a choice the earlier is blamed, and a rule is easier to change than a capacity.
    families = [family for family in reversed(model.families.values()) if family.explain]
    rows = {(family, row): [data] for family in families for row, data in family.component.items()}
    clashes = find_clashes(model.pyomo, rows, most=_MOST_CLASHES, time_limit=deadline.remaining)
    problems = []
    for number, clash in enumerate(clashes, 1):
        label = f"Clash {number}: " if len(clashes) > 1 else ""
        for family, row in clash.members:
            limit = family.limit(row)
            message = f"{label}{limit.text}.{_mend(model, clash, (family, row), limit, deadline)}"
            problems.append(Problem(message, "error", limit.table, limit.row, limit.column, setting=limit.setting))
    if not problems:
        return InfeasibleError(
            "No plan meets every limit, and time ran out before the ones that clash were found.",
            [Problem("Allow more time to find them.", setting="allocation.time_limit")],
        )
    what = "These limits" if len(clashes) == 1 else "In each clash below, the limits"
    narrowed = "" if all(clash.irreducible for clash in clashes) else " Time ran out, so some may not be to blame."
    return InfeasibleError(f"No plan meets every limit. {what} cannot all hold; ease any one.{narrowed}", problems)


def _mend(model: OrderModel, clash: Clash[Row], member: Row, limit: Limit, deadline: Deadline) -> str:
    if not (shifts := clash.mends.get(member)):
        return ""
    shift, bound = shifts[0], limit.bound
    if bound is None:
        return " " + limit.mend.format(
            size=amount(abs(shift.amount)), direction="higher" if shift.amount > 0 else "lower"
        )
    base = 1.0 if bound.base is None else _base_when_mended(model, clash, shift, bound, deadline)
    if not base:
        return ""
    eased = bound.value + (-1 if bound.is_floor else 1) * abs(shift.amount) / base
    # Rounded the easy way, to the digits that are shown, so that typing it in does mend the clash.
    steps = 100 if bound.base is None and eased >= 1 else 10_000
    rounded = (math.floor if bound.is_floor else math.ceil)(round(eased * steps, 3)) / steps
    return f" It would have to be {amount(rounded) if bound.base is None else percent(rounded)}."


def _base_when_mended(model: OrderModel, clash: Clash[Row], shift: Shift, bound: Bound, deadline: Deadline) -> float:
    """What a share is a share of, in a plan that keeps the clashing limits once the shift is made."""
    compiled = compile_model(model.pyomo, [])
    negotiable = {id(family.component) for family in model.families.values() if family.explain}
    members = {id(family.component[row]) for family, row in clash.members}
    lower, upper = compiled.program.row_lower, compiled.program.row_upper
    for row, constraint in enumerate(compiled.constraints):
        if constraint is shift.constraint:
            (upper if shift.amount > 0 else lower)[row] += shift.amount
        elif id(constraint.parent_component()) in negotiable and id(constraint) not in members:
            lower[row], upper[row] = -math.inf, math.inf
    found = Solver(compiled.program).minimize(np.zeros(compiled.program.width), time_limit=deadline.remaining)
    if found.values is None:
        return 0.0
    compiled.load(found.values)
    return float(value(bound.base))
