"""An order comes in whole packs."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.data.records import Line, Sizes
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.model.limits import Limit, offer_limit
from ssoa.allocation.wording import amount, each_row, lots_above_capacity
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.settings import Settings
from ssoa.solver.scaling import LARGEST_STEP


def add_order_multiple(model: OrderModel) -> None:
    """q = committed + multiple × lots."""
    steps = {line: _multiple(line) for line in model.quantity if line.offer["order_multiple"]}
    most = {line: (0, round((model.ceiling[line] - line.committed) / step)) for line, step in steps.items()}
    lots = model.variables("lots", most, whole=True)
    rows = {line: model.quantity[line] == line.committed + step * lots[line] for line, step in steps.items()}
    model.require("order_multiple", rows, _limit)


def _multiple(line: Line) -> float:
    return line.offer["order_multiple"] or 0.0


def _limit(line: Line) -> Limit:
    text = f"orders come in multiples of {amount(_multiple(line))}"
    return offer_limit(line, "order_multiple", text, mend="An order would have to miss a multiple by {size}.")


def _check(tables: Tables, settings: Settings) -> Iterator[Problem]:
    yield from lots_above_capacity(tables, "order_multiple", "order multiple")
    for _, blame in each_row(
        "offers", tables["offers"].filter(pl.col("order_multiple") > LARGEST_STEP), "order_multiple"
    ):
        yield blame(f"A pack may hold {LARGEST_STEP:,.0f} units at most. Count this item in a larger unit.")


TERM = Term(
    add_order_multiple,
    columns=("offers.order_multiple",),
    sizes=lambda line: Sizes(step=_multiple(line)),
    allows_surplus=lambda offer: offer["order_multiple"],
    check=_check,
)
