"""The demand stage: each item's demand over the horizon, and scenarios of it."""

from ssoa.dictionary import Tables
from ssoa.settings import Settings
from ssoa.tasks.stage import Outcome, Stage


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.demand import forecast_demand

    written = forecast_demand(tables, settings)
    forecast = written["demand_forecast"]
    return Outcome(written, f"{forecast['item'].n_unique():,} items over {forecast['period'].n_unique():,} periods")


STAGE = Stage(
    name="demand",
    reads=("demand", "demand_history"),
    writes=("demand_forecast", "demand_fits", "demand_samples", "demand_scenarios"),
    settings=("seed", "as_of", "demand", "allocation.plan_for"),
    applies=lambda given, settings: settings.demand.enabled and bool({"demand", "demand_history"} & given),
    compute=_compute,
)
