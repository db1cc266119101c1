"""From an item's service level to the safety stock that gives it."""

import math

import numpy as np
import polars as pl
from scipy.special import gammaincinv

from ssoa.demand.calendar import days_a_period
from ssoa.demand.outlook import Outlook, published_outlooks
from ssoa.demand.streams import Floats
from ssoa.demand.wording import about_items
from ssoa.dictionary import Tables
from ssoa.dictionary.demand import SAFETY_STOCKS
from ssoa.dictionary.sourcing import screened, with_standing_terms
from ssoa.outcome import Outcome
from ssoa.settings import Settings
from ssoa.wording import counted

# At its longest, so that a lead time of one month never counts as two.
_MONTH = 31
_WORKING_SHARE = 5 / 7
_MUCH_HIGHER = 1.5


def set_buffers(tables: Tables, settings: Settings) -> Outcome:
    """What is ordered now must last until the next plan's order arrives: the lead time, and one period more."""
    levels = tables["items"].drop_nulls("service_level").select("item", "service_level")
    forecast = tables["demand_forecast"].join(levels, on="item", how="semi")
    outlooks = published_outlooks({**tables, "demand_forecast": forecast})
    days = days_a_period(tables["demand_forecast"]["period"].unique().to_list(), _MONTH)
    if settings.calendar.lead_times == "working_days" and tables["derived_offers"].is_empty():
        days *= _WORKING_SHARE
    # A delivery that may come at the end of its period has that period to travel in.
    grace = int(settings.allocation.deliver_by == "end")
    growths = dict(tables["demand_fits"].select("item", pl.col("error_growth").fill_null(0)).iter_rows())
    lead_times, rows, outgrown = _lead_times(tables), [], []
    for item, level in levels.join(forecast, on="item", how="semi").iter_rows():
        periods = 1 + max(math.ceil((lead_times.get(item) or 0) / days) - grace, 0)
        row = {"item": item, "service_level": level, "lead_time": lead_times.get(item), "periods": periods}
        rows.append(row | _buffer(outlooks[item], growths[item], periods, level))
        outgrown += [item] if _peaks_later(outlooks[item], periods) else []
    buffers = SAFETY_STOCKS.frame(rows).sort("item")
    problems = [
        *about_items(
            sorted(outgrown),
            "The safety stock is set for the first periods, and is too small for the higher demand that follows",
            "warning",
            "Plan again before then, or type a larger safety_stock.",
        ),
        *about_items(
            buffers.filter(pl.col("demand") > 0, deviation=0)["item"].to_list(),
            "Demand is taken as certain, so the service level sets no safety stock",
            "warning",
            "Give `demand` a cv, or forecast from `demand_history`.",
        ),
        *about_items(
            buffers.filter(pl.col("deviation") > 0, pl.col("lead_time").is_null())["item"].to_list(),
            "No offer has a lead time, so the safety stock covers a single period",
            "note",
        ),
    ]
    return Outcome({"safety_stocks": buffers}, f"{counted(len(buffers), 'item')} with a service level", problems)


def _lead_times(tables: Tables) -> dict[str, float | None]:
    """The longest that the plan may choose, so that the service level holds whoever gets the order."""
    offers = screened(with_standing_terms(tables["offers"]), tables["items"])
    usable = offers.filter(pl.col("barred_by").is_null(), pl.col("capacity").fill_null(1) > 0)
    is_current = ~pl.col("needs_quote").fill_null(False)
    usable = usable.filter(is_current | ~is_current.any().over("item"))
    return dict(usable.group_by("item").agg(pl.col("lead_time").max()).iter_rows())


def _buffer(outlook: Outlook, growth: float, periods: int, level: float) -> dict[str, float]:
    """From the first period whose demand is uncertain. Past the horizon, demand goes on as in its last period."""
    span = np.minimum(outlook.varies.argmax() + np.arange(periods), len(outlook.periods) - 1)
    means, zero = outlook.mean[span], outlook.zero_probability
    of_sizes = _variance_of_sum(means * outlook.size_cv[span], growth)
    variance = of_sizes + float(np.sum(means**2 * (1 + outlook.size_cv[span] ** 2))) * zero / (1 - zero)
    demand, none = float(means.sum()), zero ** np.count_nonzero(means)
    buffer = max(_quantile(level, demand, variance, none) - demand, 0) if variance else 0.0
    return {"demand": demand, "deviation": math.sqrt(variance), "safety_stock": round(buffer, 6)}


def _peaks_later(outlook: Outlook, periods: int) -> bool:
    uncertain = (outlook.mean * outlook.varies)[outlook.varies.argmax() :]
    totals = np.convolve(uncertain, np.ones(min(periods, len(uncertain))), "valid")
    return bool(totals.max() > _MUCH_HIGHER * totals[0])


def _variance_of_sum(deviations: Floats, growth: float) -> float:
    """Errors that grow with the horizon also persist: each passes √growth of itself on to every later period."""
    ahead = np.arange(len(deviations))
    shocks = deviations / np.sqrt(1 + growth * ahead)
    later = shocks.sum() - shocks.cumsum()
    return float(np.sum((shocks + math.sqrt(growth) * later) ** 2))


def _quantile(level: float, mean: float, variance: float, none: float) -> float:
    """Of a demand that is zero with the chance `none`, and otherwise the Gamma that gives it these moments."""
    if level <= none:
        return 0.0
    size = mean / (1 - none)
    squared_cv = (variance + mean**2) / (1 - none) / size**2 - 1
    if squared_cv < 1e-12:
        return size
    return float(size * squared_cv * gammaincinv(1 / squared_cv, (level - none) / (1 - none)))
