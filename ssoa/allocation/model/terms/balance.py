"""Demand is met from deliveries and stock."""

from functools import partial

from ssoa.allocation.data.records import Requirement
from ssoa.allocation.data.sourcing import Sourcing
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.model.limits import Limit, at
from ssoa.allocation.wording import amount


def add_balance(model: OrderModel) -> None:
    """excess[t-1] + deliveries + unmet + relief = net requirement + excess[t] + expired."""
    inflows, outflows = (model.carried_in, model.unmet, model.relief), (model.excess, model.expired)
    known = (model.shipments_by_requirement, model.carried_in, model.relief, *outflows)
    rows = {
        each: model.total([*model.delivered(each), *(flow[each] for flow in inflows if each in flow)])
        == each.net + sum(flow[each] for flow in outflows if each in flow)
        for each in model.sourcing.every_requirement
        if each.net > each.unreachable or each.item.shortage_cost is not None or any(each in used for used in known)
    }
    model.require("demand", rows, partial(demand_limit, model.sourcing))


def demand_limit(sourcing: Sourcing, requirement: Requirement) -> Limit:
    demand, net, where = requirement.demand, requirement.net, requirement.place
    text, mend = at(requirement, f"demand is {amount(demand)}"), "It would have to be {size} {direction}."
    if net > demand:
        text += f", and {amount(net - demand)} more are needed for the safety stock"
    elif net < demand:
        text += f", of which stock covers {amount(demand - net)}"
    if not sourcing.demand_is_typed:
        return Limit(text, "demand_history", where.row("item"), mend=mend)
    return Limit(text, "demand", where.row("item", "period"), "quantity", mend=mend)


TERM = Term(add_balance)
