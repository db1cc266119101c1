"""One forecast from several methods, with weights and a spread that come from their errors at past origins."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ssoa.demand import methods
from ssoa.demand.methods import Steps
from ssoa.demand.patterns import Season, has_trend, without_outliers
from ssoa.demand.streams import Floats

# With fewer sizes than this, nothing beats their mean.
_LEAST_FOR_A_CHOICE = 6
_STEPS_JUDGED = 12
_MOST_ORIGINS = 120
# A method with twice the squared error of another gets an eighth of its weight.
_SHARPNESS = 3
_EXACT = 1e-24


@dataclass(frozen=True)
class Sizes:
    """The demand of a period that has any."""

    future: Floats
    cv: Floats
    """Of the error in each future period."""
    growth: float
    """What each further period ahead adds to the squared cv, as a share of the first period's."""
    observed: Floats
    expected: Floats
    """What was forecast for each of `observed`, one period before."""
    weights: Mapping[str, float]
    trend: float = 0.0


def forecast_sizes(sizes: Floats, future: Steps, season: Season, *, regular: bool) -> Sizes:
    """`sizes` is NaN where there was no demand or none is known. Only a `regular` item may trend."""
    times = np.flatnonzero(~np.isnan(sizes))
    if len(times) < _LEAST_FOR_A_CHOICE:
        return _mean_size(sizes[times], season.at(times), season.at(future), future - times[-1])
    span, ahead = np.arange(times[0], times[-1] + 1), future - times[-1]
    # In units of their mean, so that no tolerance depends on how an item is counted.
    unit = sizes[times].mean()
    series, steps = sizes[span] / unit, np.concatenate([np.arange(1, _STEPS_JUDGED + 1), ahead])
    adjusted = np.full(len(span), np.nan)
    usual = sizes[times] / unit / season.at(times)
    adjusted[times - times[0]] = usual = without_outliers(usual) if regular else usual
    trends = regular and has_trend(times.astype(float), usual)
    indices, cycle = season.at(span[:, None] + steps), len(season.indices)
    levels, constant = methods.level(adjusted) if regular else (methods.tsb_size(adjusted), 0.0)
    forecasts = {"level": levels[:, None] * indices}
    if regular:
        forecasts["damped_ets"] = methods.damped_ets(adjusted, steps) * indices
    if trends:
        forecasts["theta"] = methods.theta(adjusted, levels, steps) * indices
    if regular and 1 < cycle <= len(series) / 2:
        naive = methods.seasonal_naive(series, cycle, steps)
        forecasts["seasonal_naive"] = np.where(np.isnan(naive), forecasts["level"], naive)
    origins, actual = _what_followed(series, cycle - 1 if "seasonal_naive" in forecasts else 0)
    errors = {name: rows[origins, :_STEPS_JUDGED] - actual for name, rows in forecasts.items()}
    weights = _weights(errors, season.optimism)
    combined = np.sum([weight * forecasts[name] for name, weight in weights.items()], axis=0)
    variance, growth = _spread(combined[origins, :_STEPS_JUDGED], actual)
    # Few errors are seen far ahead. Those of a smoothed level grow by its constant squared, and no level is sure.
    growth = max(growth, constant**2 + 1 / len(times))
    means = unit * combined[-1, _STEPS_JUDGED:]
    return Sizes(
        means,
        np.sqrt(season.optimism * variance * (1 + growth * (ahead - 1))),
        growth,
        sizes[times[1:]],
        unit * combined[times[1:] - times[0] - 1, 0],
        weights,
        unit * _slope(combined[-1, :_STEPS_JUDGED], indices[-1, :_STEPS_JUDGED]) if trends else 0.0,
    )


def _mean_size(sizes: Floats, indices: Floats, future_indices: Floats, ahead: Steps) -> Sizes:
    """A mean's error at past origins is the sizes' own deviation, and that of the mean on top."""
    level, count = sizes.sum() / indices.sum(), len(sizes)
    variance = np.sum((sizes / (level * indices) - 1) ** 2) / max(count - 1, 1) * (1 + 1 / count)
    cv = np.full(len(ahead), np.sqrt(variance))
    return Sizes(level * future_indices, cv, 0.0, sizes, level * indices, {"level": 1.0})


def _what_followed(series: Floats, earliest: int) -> tuple[Steps, Floats]:
    """The origins that are judged, and the values after each. The first origins have too little behind them."""
    known = np.flatnonzero(~np.isnan(series))
    first = max(known[min(len(known) // 3, _STEPS_JUDGED - 1)], min(earliest, known[-2]))
    origins = np.arange(first, len(series) - 1)[-_MOST_ORIGINS:]
    padded = np.concatenate([series, np.full(_STEPS_JUDGED, np.nan)])
    return origins, padded[origins[:, None] + np.arange(1, _STEPS_JUDGED + 1)]


def _weights(errors: Mapping[str, Floats], optimism: float) -> dict[str, float]:
    squares = np.array(
        [np.nansum(rows**2) * (1 if name == "seasonal_naive" else optimism) + _EXACT for name, rows in errors.items()]
    )
    weights = (squares.min() / squares) ** _SHARPNESS
    return dict(zip(errors, (weights / weights.sum()).tolist(), strict=True))


def _spread(forecasts: Floats, actual: Floats) -> tuple[float, float]:
    """The squared cv of the error one period ahead, and its growth: a line through those of all steps ahead."""
    judged = ~np.isnan(actual)
    squares, scale = np.nansum((forecasts - actual) ** 2, axis=0), np.sum(judged * forecasts**2, axis=0)
    further = np.flatnonzero(scale > 0)
    variances, cases = squares[further] / scale[further], judged.sum(axis=0)[further]
    if not len(further) or variances.max() < _EXACT:
        return 0.0, 0.0
    centre, mean = np.average(further, weights=cases), np.average(variances, weights=cases)
    slope = (cases * (further - centre)) @ variances / max(cases @ (further - centre) ** 2, 1)
    first = max(mean - max(slope, 0) * centre, min(variances[0], mean))
    return float(first), float((mean / max(first, _EXACT) - 1) / max(centre, 1))


def _slope(forecast: Floats, indices: Floats) -> float:
    """The change a period, without the season."""
    steps = np.flatnonzero(indices > 0)
    return float(np.polyfit(steps, forecast[steps] / indices[steps], 1)[0]) if len(steps) > 1 else 0.0
