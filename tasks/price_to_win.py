"""What each losing bid needs to get a share."""

from ssoa.dictionary import Tables
from ssoa.settings import Settings
from ssoa.tasks import allocation
from ssoa.tasks.bids import AWARD, is_wanted
from ssoa.tasks.stage import Outcome, Stage


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.tender.margins.price_to_win import prices_to_win

    return prices_to_win(tables, settings)


STAGE = Stage(
    name="price_to_win",
    reads=AWARD,
    writes=("price_to_win",),
    settings=(*allocation.STAGE.settings, "tender.time_limit"),
    applies=lambda given, settings: is_wanted(settings.allocation.price_to_win, given),
    compute=_compute,
)
