"""The ledger stage: the stock and the open orders that the plans start from."""

from collections.abc import Set

from ssoa.dictionary import Tables
from ssoa.settings import Settings
from ssoa.tasks.stage import Outcome, Stage


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.ledger import keep_ledger

    return keep_ledger(tables, settings)


def _applies(given: Set[str], settings: Settings) -> bool:
    is_planned = settings.allocation.enabled and {"demand_forecast", "offers"} <= given
    return is_planned and "stock" in given


STAGE = Stage(
    name="ledger",
    reads=("stock", "items"),
    writes=("opening_stock",),
    settings=("as_of",),
    applies=_applies,
    compute=_compute,
)
