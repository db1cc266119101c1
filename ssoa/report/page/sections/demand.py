"""The demand that was planned for, with its past and its uncertainty."""

import math

import polars as pl

from ssoa import periods
from ssoa.dictionary.series import by_series
from ssoa.report.page import charts
from ssoa.report.page.blocks import Block, Chart, Json, Section, Select, Text, Views
from ssoa.report.page.tables import ranked, split_by
from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Row, first_rows
from ssoa.report.wording.orders import in_time_order
from ssoa.report.wording.phrases import number, percent
from ssoa.store.run import Run

MOST_ITEMS = 100

_BANDS = (("p05", "p95", "9 times in 10", 0.13), ("p25", "p75", "Half the time", 0.24))
_PATTERNS = {
    "intermittent": "It comes only in some periods.",
    "discontinued": "It seems to be discontinued, so no more is expected.",
    "one_off": "It was a one-off, so no more is expected.",
    "no_demand": "Its history has no demand.",
}


def section(run: Run) -> Section:
    forecast = by_series(run["demand_forecast"])
    everything = ranked(forecast, "item", pl.sum("mean"))
    items = everything[:MOST_ITEMS]
    shown = pl.col("item").is_in(items)
    forecasts = split_by(in_time_order(forecast.filter(shown)), "item")
    history = by_series(pl.concat([run["derived_demand_history"], run["input_demand_history"]], how="diagonal"))
    pasts = split_by(in_time_order(history.filter(shown)), "item")
    described = [
        (words, {row["item"]: row for row in by_series(rows).filter(shown).iter_rows(named=True)})
        for words, rows in (
            (_fit_in_words, run["demand_fits"]),
            (_buffer_in_words, run["safety_stocks"]),
            (_miss_in_words, in_time_order(run["forecast_accuracy"])),
        )
    ]
    select = Select("demand-item", "Item", dict(enumerate(items)))
    views: dict[int, list[Block]] = {}
    for at, item in enumerate(items):
        fan = _fan(forecasts[item], pasts[item], run.settings.demand.history_periods)
        sentences = [words(rows[item]) for words, rows in described if item in rows]
        views[at] = [Chart("", fan), Text(" ".join(sentences), "note")]
    cut = Text(first_rows(len(items), len(everything), "demand_forecast", "largest"), "note")
    return Section(
        "Demand",
        "The demand to be met",
        _accuracy_in_words(run["forecast_accuracy"]),
        [select, Views(select, views), cut],
    )


def _fan(forecast: pl.DataFrame, history: pl.DataFrame, remembered: int) -> Json:
    ahead = forecast["period"].to_list()
    start = periods.position(ahead[0])
    past = [row for row in history.select("period", "quantity").iter_rows() if periods.position(row[0]) < start]
    past = past[-remembered:]
    traces = []
    if past:
        traces.append(_line("Past", [period for period, _ in past], [units for _, units in past], charts.MUTED))
    traces.append(_line("Expected", ahead, forecast["mean"].to_list(), charts.BLUE))
    if ((forecast["quantity"] - forecast["mean"]).abs() >= 1).any():  # more than rounding to whole units
        traces.append(_line("Planned for", ahead, forecast["quantity"].to_list(), charts.ORANGE))
    if (forecast["p95"] > forecast["p05"]).any():
        traces[:0] = [_band(ahead, forecast[low], forecast[high], name, alpha) for low, high, name, alpha in _BANDS]
    shown = [*(period for period, _ in past), *ahead]
    ticks = shown[:: math.ceil(len(shown) / 12)]
    across = charts.axis("", type="category", categoryarray=shown, tickvals=ticks, showgrid=False)
    across["ticktext"] = list(map(phrases.period_heading, ticks))
    return charts.figure(traces, xaxis=across, yaxis=charts.axis("Units", rangemode="tozero"), showlegend=True)


def _line(name: str, when: list[str], units: list[float | None], colour: str) -> Json:
    return {
        "type": "scatter",
        "mode": "lines+markers",
        "name": name,
        "x": when,
        "y": [value and round(value, 3) for value in units],
        "line": {"color": colour, "width": 2},
        "marker": {"size": 5},
        "hovertemplate": f"{name}, %{{x}}: %{{y:,}}<extra></extra>",
    }


def _band(when: list[str], low: pl.Series, high: pl.Series, name: str, alpha: float) -> Json:
    colour = f"rgba(0, 114, 178, {alpha})"
    return {
        "type": "scatter",
        "mode": "lines",
        "name": name,
        "x": [*when, *reversed(when)],
        "y": [round(units, 3) for units in (*high, *low.reverse())],
        "fill": "toself",
        "fillcolor": colour,
        "line": {"color": colour, "width": 16 if len(when) == 1 else 0},  # one period has no area to fill
        "hoverinfo": "skip",
    }


def _fit_in_words(fit: Row) -> str:
    spread = f"typically {percent(fit['cv'])} either way" if fit["cv"] else "taken as certain"
    trend = fit["trend"] and f"It {'rises' if fit['trend'] > 0 else 'falls'} by {number(abs(fit['trend']))} a period."
    sentences = [
        f"Demand averages {number(fit['mean'])} a period, {spread}.",
        fit["observations"] and f"That rests on {phrases.counted(fit['observations'], 'period')} of history.",
        _PATTERNS.get(fit["pattern"]),
        trend,
        fit["seasonal"] and "It follows a season.",
    ]
    return " ".join(filter(None, sentences))


def _buffer_in_words(buffer: Row) -> str:
    return (
        f"A service level of {percent(buffer['service_level'])} takes a safety stock of "
        f"{number(math.ceil(buffer['safety_stock']))}, to cover {phrases.counted(buffer['periods'], 'period')}."
    )


def _miss_in_words(scored: Row) -> str:
    return (
        f"The last run forecast {number(scored['forecast'])} for {phrases.period_heading(scored['period'])}, "
        f"and demand was {number(scored['actual'])}."
    )


def _accuracy_in_words(scored: pl.DataFrame) -> str:
    missed, actual, inside = scored.select(pl.col("error").abs().sum(), pl.sum("actual"), pl.mean("inside_band")).row(0)
    sentences = [
        f"Item by item, the last run's forecast was off by {percent(missed / actual)} of demand." if actual else "",
        "" if inside is None else f"Demand fell inside its 90% band {percent(inside)} of the time.",
    ]
    return " ".join(filter(None, sentences))
