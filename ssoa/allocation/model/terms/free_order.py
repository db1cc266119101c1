"""The order cost is waived for an order that is worth enough."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.data.records import Line, Supplier
from ssoa.allocation.model.ceilings import Cause, Ceilings
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.model.spending import topped_up, units_worth
from ssoa.allocation.wording import each_row
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.settings import Settings

_COLUMN = "free_order_from"


def add_free_order(model: OrderModel) -> None:
    """Σ spend ≥ free_order_from × free, and free ≤ supplier_used."""
    orders = model.lines_by_supplier_period
    free = model.switches("order_is_free", (key for key in orders if _waives(key.supplier) and not model.explaining))
    model.require("free_only_if_used", {key: switch <= model.used[key] for key, switch in free.items()})
    spend = {key: model.total(model.spend[line] for line in orders[key]) for key in free}
    model.require(_COLUMN, {key: spend[key] >= key.supplier[_COLUMN] * switch for key, switch in free.items()})
    model.charge("order", (-key.supplier["order_cost"] * switch for key, switch in free.items()))


def _waives(supplier: Supplier) -> bool:
    return bool(supplier["order_cost"]) and supplier[_COLUMN] is not None


def _to_get_it_free(ceilings: Ceilings) -> Iterator[tuple[Line, float]]:
    """No top-up is worth more than the charge that it saves."""
    for line in (line for line in ceilings.sourcing.lines if _waives(line.supplier)):
        worthwhile = topped_up(ceilings, line, units_worth(line.supplier["order_cost"], line))
        yield line, ceilings.possible(line, min(worthwhile, units_worth(line.supplier[_COLUMN], line)))


def _check(tables: Tables, _: Settings) -> Iterator[Problem]:
    idle = tables["suppliers"].filter(pl.col(_COLUMN).is_not_null(), pl.col("order_cost").fill_null(0) == 0)
    for row, blame in each_row("suppliers", idle, _COLUMN):
        advice = "Give what a smaller order is charged as its order_cost."
        yield blame(f"{row['supplier']} has no order_cost to waive, so this has no effect. {advice}", "warning")


TERM = Term(
    add_free_order,
    columns=(f"suppliers.{_COLUMN}",),
    allows_surplus=lambda offer: _waives(offer.supplier) and offer.supplier[_COLUMN] and offer["price"] is not None,
    overbuying={Cause.LOT: _to_get_it_free},
    check=_check,
)
