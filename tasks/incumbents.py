"""The incumbents stage: who has each item today. It stands apart, so that a new purchase alone solves nothing anew."""

from ssoa.dictionary import Tables
from ssoa.settings import Settings
from ssoa.tasks.stage import Outcome, Stage
from ssoa.wording import counted


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.allocation.incumbents import find_incumbents

    found = find_incumbents(tables, settings.replan.frozen_periods)
    return Outcome({"incumbents": found}, f"{counted(found['item'].n_unique(), 'item')} with a supplier today")


STAGE = Stage(
    name="incumbents",
    reads=("offers", "purchases", "open_orders", "previous_orders", "demand_forecast"),
    writes=("incumbents",),
    settings=("replan.frozen_periods",),
    applies=lambda given, _: {"suppliers.switching_cost", "demand_forecast"} <= given,
    compute=_compute,
)
