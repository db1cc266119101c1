"""The demand stage: each item's demand over the horizon, and scenarios of it."""

from collections.abc import Sequence

from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.periods import in_order
from ssoa.settings import Settings
from ssoa.tasks.stage import Outcome, Stage


def _compute(tables: Tables, settings: Settings) -> Outcome:
    from ssoa.demand import forecast_demand

    forecast = forecast_demand(tables, settings)
    return Outcome(forecast.tables, _summary(forecast.tables), forecast.problems)


def _summary(written: Tables) -> str:
    fits, periods = written["demand_fits"], in_order(written["demand_forecast"]["period"].unique())
    items = "1 item" if fits.height == 1 else f"{fits.height:,} items"
    span = f"period {periods[0]}" if len(periods) == 1 else f"periods {periods[0]} to {periods[-1]}"
    fitted, uncertain = (fits["source"] == "history").sum(), (fits["distribution"] != "certain").sum()
    parts = [f"{items} in {span}", fitted and f"{fitted:,} from history", uncertain and f"{uncertain:,} uncertain"]
    return "; ".join(part for part in parts if isinstance(part, str))


def _check(tables: Tables, settings: Settings) -> Sequence[Problem]:
    from ssoa.demand import horizon_problems

    return horizon_problems(tables, settings)


STAGE = Stage(
    name="demand",
    reads=("demand", "demand_history"),
    writes=("demand_forecast", "demand_fits", "demand_samples", "demand_scenarios"),
    settings=("seed", "as_of", "demand.periods", "demand.history_periods", "demand.scenarios", "allocation.plan_for"),
    applies=lambda given, settings: settings.demand.enabled and bool({"demand", "demand_history"} & given),
    compute=_compute,
    check=_check,
)
