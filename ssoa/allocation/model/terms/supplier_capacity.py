"""The most that a supplier can deliver in a period, over all items."""

import math
from functools import partial

from ssoa.allocation.data.records import Sizes, Supplier, SupplierPeriod
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.model.limits import Limit, at
from ssoa.allocation.wording import amount


def add_supplier_capacity(model: OrderModel) -> None:
    """Σ q ≤ capacity × supplier_used, where the supplier's lines could exceed it."""
    rows = {}
    for key, lines in model.lines_by_supplier_period.items():
        if sum(model.ceiling[line] for line in lines) > (most := _most(model, key)):
            rows[key] = model.ordered(lines) <= most * (1 if model.explaining else model.used.get(key, 1))
    model.require("supplier_capacity", rows, partial(_limit, model))


def _capacity(supplier: Supplier) -> float:
    return math.inf if supplier["capacity"] is None else float(supplier["capacity"])


def _most(model: OrderModel, key: SupplierPeriod) -> float:
    """Committed orders stand even where they exceed the capacity."""
    return max(_capacity(key.supplier), sum(line.committed for line in model.lines_by_supplier_period[key]))


def _limit(model: OrderModel, key: SupplierPeriod) -> Limit:
    text = at(key, f"capacity over all items is {amount(_capacity(key.supplier))}")
    return Limit(text, "suppliers", {"supplier": key.supplier.name}, "capacity", _most(model, key))


TERM = Term(add_supplier_capacity, ("suppliers.capacity",), sizes=lambda line: Sizes(shared=_capacity(line.supplier)))
