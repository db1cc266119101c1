"""The details stage: the recommended orders in their suppliers' words, units and currencies."""

from collections.abc import Set

from ssoa.dictionary import Tables
from ssoa.settings import Settings
from ssoa.tasks.stage import Outcome, Stage
from ssoa.wording import counted

_DETAILS = ("descriptions", "exchange_rates", "units", "items.unit", "offers.quoted_size", "purchases.quoted_size")
_NUMBERS = ("open_orders.order_number", "purchases.order_number")


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.case.order_details import order_details

    details = order_details(tables)
    return Outcome({"order_details": details}, f"{counted(details.height, 'order line')} described")


def _applies(given: Set[str], settings: Settings) -> bool:
    return "orders" in given and not given.isdisjoint((*_DETAILS, *_NUMBERS))


STAGE = Stage(
    name="details",
    reads=("orders", "offers", "open_orders", "demand_forecast", "items", "descriptions", "exchange_rates"),
    writes=("order_details",),
    settings=(),
    applies=_applies,
    compute=_compute,
)
