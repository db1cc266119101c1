"""The ledger stage: the stock and the open orders that the plans start from."""

from collections.abc import Set

from ssoa.dictionary import Tables
from ssoa.dictionary.stock import CARRIED_OVER, LEDGER
from ssoa.settings import Settings
from ssoa.tasks.stage import Outcome, Stage

_DEMAND = ("demand", "demand_history", "derived_demand_history", "demand_forecast")
_ORDERS = ("purchases", "open_orders", "derived_open_orders", "previous_orders")


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.ledger import keep_ledger

    return keep_ledger(tables, settings)


def _applies(given: Set[str], settings: Settings) -> bool:
    is_planned = settings.allocation.enabled and {"demand_forecast", "offers"} <= given
    return is_planned and bool(settings.as_of or {"stock", "open_orders", "previous_plan"} & given)


STAGE = Stage(
    name="ledger",
    reads=("stock", "items", *_DEMAND, *_ORDERS, *(table.name for table in CARRIED_OVER)),
    writes=tuple(table.name for table in LEDGER),
    settings=("replan.roll_stock", "allocation.carry_stock", "allocation.deliver_by"),
    applies=_applies,
    compute=_compute,
)
