"""The costs that any order at all sets off: for a line, for a supplier's period, and for a supplier."""

from ssoa.allocation.data.records import Key
from ssoa.allocation.model.core import OrderModel, Term


def add_fixed_costs(model: OrderModel) -> None:
    for component, costs in _costs(model).items():
        model.charge(component, (cost * model.used[key] for key, cost in costs.items() if cost))


def _costs(model: OrderModel) -> dict[str, dict[Key, float | None]]:
    return {
        "delivery": {line: line.offer["delivery_cost"] for line in model.quantity},
        "order": {key: key.supplier["order_cost"] for key in model.lines_by_supplier_period},
        "contract": {key.supplier: key.supplier["contract_cost"] for key in model.lines_by_supplier_period},
    }


TERM = Term(
    add_fixed_costs,
    columns=("offers.delivery_cost", "suppliers.order_cost", "suppliers.contract_cost"),
    switches=lambda model: (key for costs in _costs(model).values() for key, cost in costs.items() if cost),
)
