"""The bid analysis of a tender."""

from collections.abc import Set

from ssoa.dictionary import Tables
from ssoa.dictionary.tender import ANALYSIS
from ssoa.settings import Settings
from ssoa.tasks import allocation
from ssoa.tasks.stage import Outcome, Stage

AWARD = (*allocation.STAGE.reads, "shortfalls", "allocation_objectives", "orders")
"""The recommended plan, and what it was made from."""


def is_wanted(switch: bool | None, given: Set[str]) -> bool:
    """A switch that is left empty is on where there are rounds."""
    return "orders" in given and ("bid_history" in given if switch is None else switch)


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.tender.analysis import analyse_bids

    return analyse_bids(tables, settings)


STAGE = Stage(
    name="bids",
    reads=(*AWARD, "savings"),
    writes=tuple(table.name for table in ANALYSIS),
    settings=allocation.STAGE.settings,
    applies=lambda given, settings: is_wanted(settings.allocation.price_to_win or None, given),
    compute=_compute,
)
