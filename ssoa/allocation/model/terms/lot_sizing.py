"""The (l, S) cuts of lot sizing. They stop the relaxation from serving a small need with a sliver of a fixed cost."""

from ssoa.allocation.model.core import OrderModel, Term

# Cuts over longer spans are rarely the ones that bind, and their number grows with the square of the horizon.
_LONGEST_CUT = 6


def add_lot_sizing_cuts(model: OrderModel) -> None:
    """q[t] ≤ (net requirement of t..l) × used + excess[l]. They tighten nothing in a plan for scenarios."""
    if model.explaining or model.sourcing.scenarios:
        return
    cuts = {}
    for line, quantity in model.quantity.items():
        if (used := model.used.get(line, model.used.get(line.supplier_period))) is None:
            continue
        served, span = 0.0, _LONGEST_CUT if line.item.carried else 1
        for until in model.sourcing.requirements[line.item][line.when : line.when + span]:
            served += until.net
            if served >= model.ceiling[line]:
                break
            cuts[line.place._replace(detail=until.period)] = quantity <= served * used + model.excess.get(until, 0)
    model.require("order_or_hold", cuts)


TERM = Term(add_lot_sizing_cuts)
