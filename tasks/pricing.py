"""What each selection would cost. A stage of its own, so that a change of demand does not repeat the search."""

from collections.abc import Set

from ssoa.dictionary import Tables
from ssoa.settings import Settings
from ssoa.tasks import allocation
from ssoa.tasks.stage import Outcome, Stage

# These choose among plans, and cannot change what the cheapest one within a selection costs.
_CHOOSING = {
    "enabled",
    "objectives",
    "normalize",
    "bounds",
    "points",
    "max_extra_cost",
    "within_selection",
    "score_premium",
    "alternatives",
    "alternatives_within",
    "transfer",
    "rule_costs",
}


def _applies(available: Set[str], settings: Settings) -> bool:
    has_prices = not available.isdisjoint(("offers.price", "derived_offers"))
    return settings.selection.price and has_prices and {"selections", "demand_forecast"} <= available


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.selection.pricing import price_selections

    return price_selections(tables, settings)


STAGE = Stage(
    name="pricing",
    reads=(*allocation.STAGE.reads, "selections"),
    writes=("selection_costs",),
    settings=tuple(name for name in allocation.STAGE.settings if name.partition(".")[2] not in _CHOOSING),
    applies=_applies,
    compute=_compute,
)
