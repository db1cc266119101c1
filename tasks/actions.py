"""The actions stage: what the recommended plan asks of the buyer before the next run."""

from ssoa.dictionary import Tables
from ssoa.settings import Settings
from ssoa.tasks import allocation
from ssoa.tasks.stage import Outcome, Stage


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.ordering.actions import list_actions

    return list_actions(tables, settings)


STAGE = Stage(
    name="actions",
    reads=(*allocation.STAGE.reads, "shortfalls", "orders", "site_orders", "order_book"),
    writes=("actions",),
    settings=allocation.STAGE.settings,
    applies=lambda given, settings: {"orders", "order_book"} <= given,
    compute=_compute,
)
