"""The (l, S) cuts of lot sizing. They stop the relaxation from serving a small need with a sliver of a fixed cost."""

from ssoa.allocation.model.core import OrderModel, Term

# Cuts over longer spans are rarely the ones that bind, and their number grows with the square of the horizon.
_LONGEST_CUT = 6


def add_lot_sizing_cuts(model: OrderModel) -> None:
    """q[t] ≤ (net requirement of t..l) × used + excess[l]. They tighten nothing in a plan for scenarios."""
    if model.explaining or model.sourcing.scenarios:
        return
    cuts = {}
    for line, quantity in model.shipped.items():
        order, first = line.order, model.sourcing.requirement_of(line)
        if line.item.waits or (used := model.used.get(order, model.used.get(order.supplier_period))) is None:
            continue
        served, expired, span = 0.0, 0, _LONGEST_CUT if line.item.carried else 1
        for until in model.sourcing.requirements_at[first.point][line.when : line.when + span]:
            served, expired = served + max(until.net, 0), expired + model.expired.get(until, 0)
            if served >= model.ceiling[order]:
                break
            left = model.excess.get(until, 0) + expired
            cuts[line.place._replace(detail=until.period)] = quantity <= served * used + left
    model.require("order_or_hold", cuts)


TERM = Term(add_lot_sizing_cuts)
