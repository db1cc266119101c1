"""From the `demand` and `demand_history` tables to the published forecast, fits and scenarios."""

from collections.abc import Sequence

import numpy as np
import polars as pl

from ssoa.demand.calendar import Calendar
from ssoa.demand.fitting import Fit
from ssoa.demand.history import fit_history
from ssoa.demand.horizon import horizon_of
from ssoa.demand.outlook import LEAST_CV, Outlook
from ssoa.demand.publish import fits_table, forecast_table, samples_table, scenarios_table
from ssoa.demand.streams import Floats
from ssoa.demand.wording import about_items
from ssoa.dictionary import Tables
from ssoa.dictionary.series import counted_series
from ssoa.errors import InputError, Problem
from ssoa.outcome import Outcome
from ssoa.settings import Settings

# About 2 GB while the table is built; 2,000 items over a year in 100 scenarios are a twentieth of it.
_MOST_SCENARIO_ROWS = 50_000_000
_ROUNDING_BIAS_WORTH_A_WARNING = 0.1


def forecast_demand(tables: Tables, settings: Settings) -> Outcome:
    """An item in `demand` uses that; every other item is fitted from its history."""
    horizon = horizon_of(tables, settings)
    given = _given_outlooks(tables["demand"], horizon)
    fits, problems = _fit_other_items(tables, horizon, settings)
    outlooks = [*given, *(fit.outlook for fit in fits)]
    if not outlooks:
        raise InputError(f"No demand before {horizon[0]} is known, so none can be forecast. Give a later --as-of.")
    scenarios = _draw_scenarios(outlooks, settings)
    means = [*(outlook.mean for outlook in given), *(_in_whole_units(fit.outlook) for fit in fits)]
    planned = scenarios[:, :, 0] if settings.allocation.plan_for == "draw" else np.array(means)
    written = {
        "demand_forecast": forecast_table(outlooks, planned),
        "demand_fits": fits_table(given, fits),
        "demand_samples": samples_table(outlooks),
        "demand_scenarios": scenarios_table(outlooks, scenarios),
    }
    return Outcome(written, _summary(written["demand_fits"], horizon), [*problems, *_rounding_warning(given)])


def _given_outlooks(demand: pl.DataFrame, horizon: Sequence[str]) -> list[Outlook]:
    items = demand["item"].unique().sort()
    grid = items.to_frame().join(pl.DataFrame({"period": horizon}), how="cross", maintain_order="left_right")
    cells = grid.join(demand, on=["item", "period"], how="left", maintain_order="left").select(
        mean=pl.col("quantity").fill_null(0), shape=pl.when(pl.col("cv") > LEAST_CV).then(1 / pl.col("cv") ** 2)
    )
    means, shapes = (cells[name].to_numpy().reshape(len(items), len(horizon)) for name in ("mean", "shape"))
    return [Outlook(item, horizon, mean, shape) for item, mean, shape in zip(items, means, shapes, strict=True)]


def _fit_other_items(tables: Tables, horizon: Sequence[str], settings: Settings) -> tuple[list[Fit], list[Problem]]:
    window, as_of = settings.demand.history_periods, settings.as_of
    history = tables["demand_history"].join(tables["demand"], on="item", how="anti")
    if history.is_empty():
        return [], []
    calendar = Calendar.of(tables["demand_history"]["period"].unique().to_list())
    if tables["demand"].is_empty():
        return fit_history(history, calendar, horizon, window, as_of)
    items = history["item"].unique().sort().to_list()
    if not calendar.shares_steps_with(horizon):
        finding = f"History has periods like {calendar.period(0)} and `demand` like {horizon[0]}, so nothing is planned"
        return [], about_items(items, finding, "warning", "Use the same periods in both, or add rows to `demand`.")
    fits, problems = fit_history(history, calendar, horizon, window, as_of)
    fitted = {fit.outlook.item for fit in fits}
    too_late = [item for item in items if item not in fitted]
    return fits, [
        *problems,
        *about_items(sorted(fitted), "`demand` has no row, so its periods are forecast from history", "note"),
        *about_items(too_late, f"No history before {as_of or horizon[0]} is known, so nothing is planned", "warning"),
    ]


def _draw_scenarios(outlooks: Sequence[Outlook], settings: Settings) -> Floats:
    """Item × period × scenario."""
    count = settings.demand.scenarios if any(outlook.varies.any() for outlook in outlooks) else 1
    cells = len(outlooks) * len(outlooks[0].periods)
    if cells * count > _MOST_SCENARIO_ROWS:
        message = (
            f"{count:,} scenarios of {cells:,} items and periods are more than the {_MOST_SCENARIO_ROWS:,} rows "
            f"allowed. Ask for at most {_MOST_SCENARIO_ROWS // cells:,}."
        )
        raise InputError("There are too many scenarios.", [Problem(message, setting="demand.scenarios")])
    return np.array([outlook.scenarios(settings.seed, count) for outlook in outlooks])


def _in_whole_units(outlook: Outlook) -> Floats:
    """Rounds the running total, so that 0.2 a month is one unit in five months and not one every month."""
    return np.diff(np.floor(np.cumsum(outlook.mean) + 0.5), prepend=0) if outlook.whole else outlook.mean


def _rounding_warning(given: Sequence[Outlook]) -> list[Problem]:
    levels = (np.arange(200) + 0.5) / 200
    # Rounding moves a draw by half a unit at most, which only a small mean can feel.
    small = [o for o in given if o.varies.any() and o.mean.mean() * _ROUNDING_BIAS_WORTH_A_WARNING < 0.5]
    biased = [
        outlook.item
        for outlook in small
        if abs(outlook.quantiles(levels).mean() / outlook.mean.mean() - 1) > _ROUNDING_BIAS_WORTH_A_WARNING
    ]
    finding = f"Rounding draws to whole units moves their mean by over {_ROUNDING_BIAS_WORTH_A_WARNING:.0%}"
    return about_items(biased, finding, "warning", "Count such items in a smaller unit.")


def _summary(fits: pl.DataFrame, horizon: Sequence[str]) -> str:
    span = f"period {horizon[0]}" if len(horizon) == 1 else f"periods {horizon[0]} to {horizon[-1]}"
    fitted, uncertain = (fits["source"] == "history").sum(), (fits["distribution"] != "certain").sum()
    counts = [f"{count:,} {what}" for count, what in ((fitted, "from history"), (uncertain, "uncertain")) if count]
    return "; ".join([f"{counted_series(fits['item'])} in {span}", *counts])
