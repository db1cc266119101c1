"""The simulation stage: each plan on fresh draws of demand and disruptions."""

from ssoa.dictionary import Tables
from ssoa.settings import Settings
from ssoa.tasks import allocation
from ssoa.tasks.stage import Outcome, Stage

_UNCERTAINTY = frozenset({"demand.cv", "demand_history", "suppliers.disruption_probability"})


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.allocation import simulate

    return simulate(tables, settings)


STAGE = Stage(
    name="simulation",
    reads=(*allocation.STAGE.reads, "shortfalls", "plans", "plan_orders", "plan_site_orders", "plan_costs"),
    writes=("simulation", "scenario_gain"),
    settings=(*allocation.STAGE.settings, "demand.simulation_draws"),
    applies=lambda given, settings: "plans" in given and not _UNCERTAINTY.isdisjoint(given),
    compute=_compute,
)
