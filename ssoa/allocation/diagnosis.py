"""Why there is no plan, in the buyer's own names, and the least change that would mend it."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import islice

from ssoa.allocation.model import OrderModel, Sourcing, build_model
from ssoa.allocation.model.order_model import Bound
from ssoa.allocation.model.orders import BARRED
from ssoa.allocation.model.sourcing import ROUNDING_NOISE, Line, Need
from ssoa.allocation.model.stock import demand_limit
from ssoa.allocation.suspects import Row, Trials
from ssoa.allocation.wording import amount, in_a_row, percent, place
from ssoa.errors import InfeasibleError, Problem
from ssoa.pareto import UnreachableLimitsError
from ssoa.progress import report_progress
from ssoa.solver import Deadline, Shift, find_clashes

# Mending the first few often mends the rest, and each one costs many solves.
_MOST_CLASHES = 3
# Even when the search for a plan used up the time limit, a buyer would rather wait a little than be told nothing.
_LEAST_SECONDS = 30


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
        f". The most that can be delivered is: {in_a_row(map(_reach, lines))}"
        if lines
        else ", as nobody offers it then"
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
    trials = Trials(model := build_model(sourcing, explaining=True), deadline)
    clashes = list(islice(_clashes(model, trials, deadline), _MOST_CLASHES))
    if not clashes:
        return InfeasibleError(
            "No plan meets every limit, and time ran out before the ones that clash were found.",
            [Problem("Allow more time to find them.", setting="allocation.time_limit")],
        )
    problems = [
        replace(problem, message=f"Clash {number}: {problem.message}") if len(clashes) > 1 else problem
        for number, (found, _) in enumerate(clashes, 1)
        for problem in found
    ]
    what = "These limits" if len(clashes) == 1 else "In each clash below, the limits"
    narrowed = "" if all(proved for _, proved in clashes) else " Time ran out, so some may not be to blame."
    return InfeasibleError(f"No plan meets every limit. {what} cannot all hold; ease any one.{narrowed}", problems)


def _clashes(model: OrderModel, trials: Trials, deadline: Deadline) -> Iterator[tuple[list[Problem], bool]]:
    """Clashes that share no limit, each with whether all its limits are proved to be needed."""
    suspects = trials.rows
    while found := trials.localize(suspects):
        singles, groups = found
        grouped_rows = [row for group in groups for row in group]
        in_force = {*singles, *grouped_rows}
        for family, index in trials.rows:
            constraint = family.component[index]
            (constraint.activate if (family, index) in in_force else constraint.deactivate)()
        negotiable = {(family, index): [family.component[index]] for family, index in singles}
        clash = next(iter(find_clashes(model.pyomo, negotiable, time_limit=deadline.remaining)), None)
        if clash is None or not (members := {*clash.members, *grouped_rows}):
            return
        problems = [_problem(row, f".{_mend(trials, row, clash.mends.get(row), members)}") for row in clash.members]
        problems += [_problem(group[0], f", and {len(group) - 1:,} more like it.") for group in groups]
        yield problems, clash.irreducible
        suspects = [row for row in suspects if row not in members]


def _problem(row: Row, ending: str) -> Problem:
    limit = row[0].limit(row[1])
    return Problem(limit.text + ending, "error", limit.table, limit.row, limit.column, setting=limit.setting)


def _mend(trials: Trials, row: Row, shifts: Sequence[Shift] | None, members: Iterable[Row]) -> str:
    """The least change that gives the whole case a plan, or failing that, the least that ends this clash."""
    if not shifts:
        return ""
    limit, shift = row[0].limit(row[1]), shifts[0]
    size, bound = abs(shift.amount), limit.bound
    if bound is None:
        return " " + limit.mend.format(size=amount(size), direction="higher" if shift.amount > 0 else "lower")
    if bound.base is None:
        return f" It would have to be {amount(_eased(bound, trials.least_slack(_set_with(row)) or size))}."
    base = trials.when_mended(members, shift, bound.base)
    return f" It would have to be {percent(_eased(bound, size / base))}." if base else ""


def _set_with(row: Row) -> list[Row]:
    """The rows that come from the same input cell."""
    family = row[0]
    cells = [(limit.row, limit.column) for limit in map(family.limit, range(len(family.keys)))]
    return [(family, index) for index, cell in enumerate(cells) if cell == cells[row[1]]]


def _eased(bound: Bound, change: float) -> float:
    """Rounded the easy way, to the digits that are shown, so that typing it in does mend the clash."""
    eased = bound.value - change if bound.is_floor else bound.value + change
    steps = 100 if bound.base is None and eased >= 1 else 10_000
    return (math.floor if bound.is_floor else math.ceil)(round(eased * steps, 3)) / steps
