"""The fallbacks stage: how much the offers that need a quote may supply."""

from collections.abc import Set

from ssoa.dictionary import Tables
from ssoa.settings import Settings
from ssoa.tasks import allocation
from ssoa.tasks.stage import Outcome, Stage


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.allocation.fallbacks import limit_fallbacks

    return limit_fallbacks(tables, settings)


def _applies(given: Set[str], settings: Settings) -> bool:
    is_derived = "derived_offers" in given and "offers.supplier" not in given
    # A chosen selection has already settled who may supply.
    is_open = allocation.STAGE.applies(given, settings) and not settings.allocation.within_selection
    return is_open and (is_derived or "offers.needs_quote" in given)


# Objectives and the like have no bearing on which source can serve.
_BEARING = (
    "as_of",
    "calendar",
    "replan.frozen_periods",
    "allocation.deliver_by",
    "allocation.whole_units",
    "allocation.carry_stock",
)

STAGE = Stage(
    name="fallbacks",
    reads=tuple(name for name in allocation.STAGE.reads if name != "fallbacks"),
    writes=("fallbacks",),
    settings=tuple(name for name in allocation.STAGE.settings if name.startswith(_BEARING)),
    applies=_applies,
    compute=_compute,
)
