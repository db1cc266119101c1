"""How far each weight can move before the award changes."""

from ssoa.dictionary import Tables
from ssoa.settings import Settings
from ssoa.tasks import allocation
from ssoa.tasks.bids import AWARD, is_wanted
from ssoa.tasks.stage import Outcome, Stage


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.tender.margins.weight_ranges import weight_ranges

    return weight_ranges(tables, settings)


STAGE = Stage(
    name="weight_ranges",
    reads=AWARD,
    writes=("weight_ranges",),
    settings=(*allocation.STAGE.settings, "tender.time_limit"),
    applies=lambda given, settings: is_wanted(settings.allocation.weight_ranges, given),
    compute=_compute,
)
