"""An order comes in whole packs."""

from collections.abc import Iterator

from ssoa.allocation.data.records import Line, Sizes
from ssoa.allocation.model.core import OrderModel, Term
from ssoa.allocation.model.limits import Limit, offer_limit
from ssoa.allocation.wording import amount, lots_above_capacity
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.settings import Settings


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


TERM = Term(
    add_order_multiple,
    columns=("offers.order_multiple",),
    sizes=lambda line: Sizes(step=_multiple(line)),
    allows_surplus=lambda offer: offer["order_multiple"],
    check=_check,
)
