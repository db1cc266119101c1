"""A supplier's order in a period is nothing, or worth at least its minimum."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.data.records import Line, SupplierPeriod
from ssoa.allocation.model.ceilings import Cause, Ceilings
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.model.limits import Limit, at
from ssoa.allocation.model.spending import units_worth
from ssoa.allocation.wording import amount, each_row
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.settings import Settings

_COLUMN = "min_order_value"


def add_min_order_value(model: OrderModel) -> None:
    """Σ spend ≥ min_order_value × supplier_used."""
    rows = {
        key: model.total(model.spend[line] for line in lines) >= key.supplier[_COLUMN] * model.used[key]
        for key, lines in _new_orders(model).items()
    }
    model.require(_COLUMN, rows, _limit)


def _new_orders(model: OrderModel) -> dict[SupplierPeriod, list[Line]]:
    """What joins a committed order may be of any value."""
    orders = model.lines_by_supplier_period.items()
    return {key: lines for key, lines in orders if key.supplier[_COLUMN] and not any(line.committed for line in lines)}


def _limit(key: SupplierPeriod) -> Limit:
    least = key.supplier[_COLUMN]
    text = at(key, f"an order is worth at least {amount(least)}")
    return Limit(text, "suppliers", {"supplier": key.supplier.name}, _COLUMN, least, is_floor=True)


def _to_fill_an_order(ceilings: Ceilings) -> Iterator[tuple[Line, float]]:
    """Only with items that have a use."""
    lines = ceilings.sourcing.lines
    used = {line.item for line in lines if line.demand or ceilings[line]}
    for line in (line for line in lines if line.supplier[_COLUMN] and line.item in used):
        yield line, ceilings.possible(line, units_worth(line.supplier[_COLUMN], line))


def _check(tables: Tables, _: Settings) -> Iterator[Problem]:
    worth = (pl.col("capacity") * pl.col("price")).fill_null(float("inf"))
    most = tables["offers"].group_by("supplier", "item").agg(most=worth.max()).group_by("supplier").agg(pl.sum("most"))
    suppliers = tables["suppliers"].join(most, on="supplier", maintain_order="left")
    for row, blame in each_row("suppliers", suppliers.filter(pl.col(_COLUMN) > pl.col("most")), _COLUMN):
        beyond = f"All that {row['supplier']} can deliver in a period is worth {amount(row['most'])}"
        yield blame(f"{beyond}, so nothing can be ordered from it. Lower this, or raise a capacity.", "warning")


TERM = Term(
    add_min_order_value,
    columns=(f"suppliers.{_COLUMN}",),
    switches=_new_orders,
    allows_surplus=lambda offer: offer.supplier[_COLUMN] and offer["price"] is not None,
    overbuying={Cause.LOT: _to_fill_an_order},
    check=_check,
)
