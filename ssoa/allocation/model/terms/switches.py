"""Whether a line, a supplier's period or a supplier has any order, for the terms that ask."""

from ssoa.allocation.model.core import OrderModel, Term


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


TERM = Term(add_switches)
