"""The demand stage: each item's demand over the horizon, and scenarios of it."""

from collections.abc import Sequence

from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.settings import Settings
from ssoa.tasks.stage import Outcome, Stage


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.demand import forecast_demand
    from ssoa.demand.sites import for_each_site

    return for_each_site(tables, lambda series: forecast_demand(series, settings))


def _check(tables: Tables, settings: Settings) -> Sequence[Problem]:
    from ssoa.demand import horizon_problems

    return horizon_problems(tables, settings)


STAGE = Stage(
    name="demand",
    reads=("demand", "demand_history", "derived_demand_history"),
    writes=("demand_forecast", "demand_fits", "demand_samples", "demand_scenarios"),
    settings=("seed", "as_of", "demand.periods", "demand.history_periods", "demand.scenarios", "allocation.plan_for"),
    applies=lambda given, settings: settings.demand.enabled and bool({"demand", "demand_history"} & given),
    compute=_compute,
    check=_check,
)
