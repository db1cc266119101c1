"""What a supplier's deliveries in a period share: its capacity and its vehicles."""

from functools import partial

from ssoa.allocation.model.order_model import Bound, Limit, OrderModel, Visit
from ssoa.allocation.wording import amount, place


def add_supplier_capacity(model: OrderModel) -> None:
    """Σ q ≤ capacity × supplier_used, where the supplier's lines could exceed it."""
    rows = {}
    for visit, lines in model.lines_by_visit.items():
        capacity = _capacity(model, visit)
        if sum(model.ceiling[line] for line in lines) > capacity:
            used = 1 if model.explaining else model.visit_used.get(visit, 1)
            rows[visit] = model.ordered(lines) <= capacity * used
    model.require("supplier_capacity", rows, partial(_capacity_limit, model))


def add_transport(model: OrderModel) -> None:
    """vehicle_cost × Σ weight × q / vehicle_capacity, with the vehicles rounded up if they are whole."""
    loads = {
        visit: model.total(line.item.weight * model.quantity[line] for line in lines)
        for visit, lines in model.lines_by_visit.items()
        if visit[0].vehicle_cost and any(line.item.weight for line in lines)
    }
    if model.settings.whole_vehicles:
        vehicles = model.variables("vehicles", dict.fromkeys(loads, (0, None)), whole=True)
        model.require("load_fits", {v: loads[v] <= v[0].vehicle_capacity * vehicles[v] for v in loads})
    else:
        vehicles = {visit: load / visit[0].vehicle_capacity for visit, load in loads.items()}
    model.charge("transport", (supplier.vehicle_cost * count for (supplier, _), count in vehicles.items()))


def _capacity(model: OrderModel, visit: Visit) -> float:
    """Committed orders stand even where they exceed it."""
    return max(visit[0].capacity, sum(line.committed for line in model.lines_by_visit[visit]))


def _capacity_limit(model: OrderModel, visit: Visit) -> Limit:
    supplier, period = visit
    text = f"{place(supplier.name, period=period)}: capacity over all items is {amount(supplier.capacity)}"
    return Limit(text, "suppliers", {"supplier": supplier.name}, "capacity", bound=Bound(_capacity(model, visit)))
