"""Whether a line, a supplier's period or a supplier has any order, for the terms that ask."""

from collections.abc import Sequence

from ssoa.allocation.data.records import Line, SupplierPeriod
from ssoa.allocation.model.core import Expression, OrderModel, Term


def add_switches(model: OrderModel) -> None:
    """q ≤ ceiling × line_used, and line_used ≤ supplier_used ≤ contracted. Each is tied to the next one that exists."""
    asked = {key for term in model.terms if term.switches for key in term.switches(model)}
    q, by_period = model.quantity, model.lines_by_supplier_period
    lines = model.switches("line_used", (line for line in q if line in asked))
    periods = model.switches("supplier_used", (key for key in by_period if key in asked))
    suppliers = model.switches("contracted", (key.supplier for key in by_period if key.supplier in asked))
    above = {line: periods.get(key, suppliers.get(key.supplier)) for key, own in by_period.items() for line in own}
    nearest = {line: switch for line in q if (switch := lines.get(line, above[line])) is not None}
    model.require("only_if_used", {line: q[line] <= model.ceiling[line] * nearest[line] for line in nearest})
    model.require(
        "line_needs_supplier", {line: on <= above[line] for line, on in lines.items() if above[line] is not None}
    )
    contracted = {key: on <= suppliers[key.supplier] for key, on in periods.items() if key.supplier in suppliers}
    model.require("order_needs_contract", contracted)
    model.used.update([*lines.items(), *periods.items(), *suppliers.items()])


def only_if(model: OrderModel, line: Line, switch: Expression) -> Expression:
    """No order on this line unless the switch is on. Its own switch makes a far tighter link than its ceiling."""
    if line in model.used:
        return model.used[line] <= switch
    return model.units[line] <= model.ceiling[line.order] * switch


def switch_of_exactly(model: OrderModel, lines: Sequence[Line]) -> Expression | None:
    """The switch that stands for these lines of one supplier and no others, if the model has one."""
    first = lines[0]
    if any(line.part_of for line in lines):
        return None
    if len(lines) == 1 and first in model.used:
        return model.used[first]
    periods = (SupplierPeriod(first.supplier, period) for period in model.sourcing.periods)
    count = sum(len(model.lines_by_supplier_period.get(key, ())) for key in periods)
    return model.used.get(first.supplier) if len(lines) == count else None


TERM = Term(add_switches)
