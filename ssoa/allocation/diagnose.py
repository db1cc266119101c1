"""Why there is no plan, in the buyer's own names, and the least change that would mend it."""

import math
from dataclasses import replace
from itertools import islice
from typing import NamedTuple

from ssoa.allocation.data.records import ROUNDING_NOISE, Key, Line, Requirement
from ssoa.allocation.data.sourcing import Sourcing
from ssoa.allocation.model import allowed_sizes, build_model, terms_for
from ssoa.allocation.model.core import Family
from ssoa.allocation.model.limits import Limit, at
from ssoa.allocation.model.terms.balance import demand_limit
from ssoa.allocation.wording import amount, in_a_row, percent
from ssoa.errors import InfeasibleError, Problem
from ssoa.pareto import UnreachableLimitsError
from ssoa.progress import report_progress
from ssoa.solver import Clash, ClashFinder, Deadline, Labels

# Mending the first few often mends the rest, and each one costs many solves.
_MOST_CLASHES = 3
# Even when the search for a plan used up the time limit, a buyer would rather wait a little than be told nothing.
_LEAST_SECONDS = 30


class _Row(NamedTuple):
    family: Family
    key: Key

    @property
    def limit(self) -> Limit:
        assert self.family.explain is not None
        return self.family.explain(self.key)


def demand_beyond_capacity(sourcing: Sourcing) -> list[Problem]:
    """What rules out any plan without solving."""
    return [
        _beyond_capacity(sourcing, each)
        for each in sourcing.every_requirement
        if each.lacking > ROUNDING_NOISE and each.item.shortage_cost is None and not _rests_may_cover(sourcing, each)
    ]


def _rests_may_cover(sourcing: Sourcing, requirement: Requirement) -> bool:
    """An item that is not bought ahead may still have the rest of an earlier lot."""
    item, when = requirement.item, requirement.when
    if item.carried or not (item.keeps and item.allows_surplus):
        return False
    earlier = sum(line.most for line in sourcing.shipments_to[requirement.point] if line.when < when)
    return earlier - sum(each.net for each in sourcing.requirements_at[requirement.point][:when]) >= requirement.lacking


def _beyond_capacity(sourcing: Sourcing, requirement: Requirement) -> Problem:
    lines = [line for line in sourcing.shipments_to[requirement.point] if line.when == requirement.when]
    text = at(requirement, f"demand is {amount(requirement.lacking)} above capacity")
    text += (
        f". The most that can be delivered is: {in_a_row(_reach(sourcing, line) for line in lines)}"
        if lines
        else ", as nobody offers it then"
    )
    source = demand_limit(sourcing, requirement)
    message = f"{text}. Add capacity or an offer, lower the demand, or give the item a shortage_cost."
    return Problem(message, table=source.table, row=source.row, column=source.column, rules_out_any_plan=True)


def _reach(sourcing: Sourcing, line: Line) -> str:
    """`60 from S1`, with the inputs that hold it down if that is not the offer's capacity."""
    text, terms = f"{amount(line.most)} from {line.supplier.name}", terms_for(sourcing.tables)
    if line.sizes.bar:
        return f"{text} ({line.sizes.bar.reason})"
    order = line.order
    named = ", ".join(
        term.columns[0].removeprefix("offers.")
        for term in terms
        if term.columns not in ((), ("offers.capacity",))
        and order.room(allowed_sizes([each for each in terms if each is not term], order))
        > order.room(allowed_sizes(terms, order))
    )
    return f"{text} (after {named})" if named else text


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
    families = [family for family in reversed(model.families.values()) if family.explain]
    rows = {
        _Row(family, key): [family.component[index]] for family in families for index, key in enumerate(family.keys)
    }
    finder = ClashFinder(model.pyomo, rows, deadline)
    clashes = [clash for clash in islice(finder.clashes(_labels), _MOST_CLASHES) if clash.involved]
    if not clashes:
        return InfeasibleError(
            "No plan meets every limit, and time ran out before the ones that clash were found.",
            [Problem("Allow more time to find them.", setting="allocation.time_limit")],
        )
    problems = [
        replace(problem, message=f"Clash {number}: {problem.message}") if len(clashes) > 1 else problem
        for number, clash in enumerate(clashes, 1)
        for problem in _problems(finder, clash)
    ]
    what = "These limits" if len(clashes) == 1 else "In each clash below, the limits"
    narrowed = "" if all(clash.irreducible for clash in clashes) else " Time ran out, so some may not be to blame."
    return InfeasibleError(f"No plan meets every limit. {what} cannot all hold; ease any one.{narrowed}", problems)


def _labels(row: _Row) -> Labels:
    """Each rule, and each supplier's limit over all items, is a kind of its own."""
    rule, supplier, item, period, *_ = row.key.place
    return Labels(period, (row.family, rule or (None if item else supplier)), item)


def _problems(finder: ClashFinder[_Row], clash: Clash[_Row]) -> list[Problem]:
    return [
        *(row.limit.problem(f"{row.limit.text}.{_mend(finder, clash, row)}") for row in clash.members),
        *(first.limit.problem(f"{first.limit.text}, and {len(rest):,} more like it.") for first, *rest in clash.groups),
    ]


def _mend(finder: ClashFinder[_Row], clash: Clash[_Row], row: _Row) -> str:
    """The least change that gives the whole case a plan, or failing that, the least that ends this clash."""
    if row not in clash.mends:
        return ""
    limit, shift = row.limit, clash.mends[row][0]
    size = abs(shift.amount)
    if limit.value is None:
        return " " + limit.mend.format(size=amount(size), direction="higher" if shift.amount > 0 else "lower")
    if limit.base is None:
        kin = (_Row(row.family, key) for key in row.family.keys)
        same_cell = [each for each in kin if (each.limit.row, each.limit.column) == (limit.row, limit.column)]
        return f" It would have to be {amount(_eased(limit, finder.least_slack(same_cell) or size))}."
    base = finder.when_mended(clash, shift, limit.base)
    return f" It would have to be {percent(_eased(limit, size / base))}." if base else ""


def _eased(limit: Limit, change: float) -> float:
    """Rounded the easy way, to the digits that are shown, so that typing it in does mend the clash."""
    eased = (limit.value or 0.0) + (-change if limit.is_floor else change)
    steps = 100 if limit.base is None and eased >= 1 else 10_000
    return (math.floor if limit.is_floor else math.ceil)(round(eased * steps, 3)) / steps
