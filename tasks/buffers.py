"""The buffers stage: the safety stock that gives each item its service level."""

from ssoa.dictionary import Tables
from ssoa.settings import Settings
from ssoa.tasks.stage import Outcome, Stage


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.demand.buffers import set_buffers
    from ssoa.demand.sites import for_each_site, with_terms_by_site

    return for_each_site(with_terms_by_site(tables), lambda series: set_buffers(series, settings))


# It is no part of the demand stage, so that a new price does not make every item be forecast again.
STAGE = Stage(
    name="buffers",
    reads=("items", "offers", "derived_offers", "freight", "demand_forecast", "demand_fits", "demand_samples"),
    writes=("safety_stocks",),
    settings=("allocation.deliver_by", "calendar.lead_times"),
    applies=lambda given, settings: {"items.service_level", "demand_forecast"} <= given,
    compute=_compute,
)
