"""An earlier forecast beside what happened."""

import polars as pl

from ssoa.demand.calendar import Calendar
from ssoa.demand.history import known_demand
from ssoa.demand.wording import about_items
from ssoa.dictionary.demand import FORECAST_ACCURACY
from ssoa.outcome import Outcome
from ssoa.periods import in_order


def score_forecast(forecast: pl.DataFrame, run: int, history: pl.DataFrame, now: str) -> Outcome:
    """Scores the periods of `forecast` that lie before `now` and that `history` knows."""
    calendar, periods = Calendar.of(history["period"].unique().to_list()), in_order(forecast["period"].unique())
    if not calendar.shares_steps_with(periods):
        return Outcome({}, "the last forecast has other periods than the history")
    places = pl.DataFrame(
        {"period": periods, "time": map(calendar.index, periods), "periods_ahead": range(1, len(periods) + 1)}
    )
    actual = known_demand(history, calendar, range(calendar.index(periods[0]), calendar.index(now)))
    inside = pl.col("actual").is_between("p05", "p95")
    scored = (
        forecast.join(places, on="period")
        .join(actual.rename({"quantity": "actual"}), on=["item", "time"])
        .with_columns(
            forecast_run=run,
            forecast="mean",
            error=pl.col("mean") - pl.col("actual"),
            inside_band=pl.when(pl.col("distribution") != "certain").then(inside),
        )
        .sort("item", "time")
        .select(FORECAST_ACCURACY.schema.names())
    )
    if scored.is_empty():
        return Outcome({}, "nothing is known yet of the periods that were last forecast")
    above = scored.filter(~pl.col("inside_band"), pl.col("error") < 0).sort("error", "item")["item"]
    notes = about_items(
        above.unique(maintain_order=True).to_list(), "Demand was above the last forecast's band", "note"
    )
    return Outcome({"forecast_accuracy": FORECAST_ACCURACY.frame(scored)}, _summary(scored), notes)


def _summary(scored: pl.DataFrame) -> str:
    expected, actual, missed = scored.select(pl.sum("forecast", "actual"), pl.col("error").abs().sum()).row(0)
    share = f", off by {missed / actual:.0%} item by item" if actual else ""
    return f"{expected:,.0f} units were forecast and {actual:,.0f} demanded{share}"
