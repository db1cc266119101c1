"""Forecasting methods. Each forecasts from every origin in one pass, and so shows how it would have fared.

A series starts with a known value, and is NaN where it is unknown. A method's forecasts have a row for each origin
and a column for each of `steps`, the periods ahead.
"""

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from ssoa.demand.streams import Floats

Steps = NDArray[np.int64]

_DAMPING = 0.98
# Variances against that of the noise. They span smoothing constants from 0, a plain mean, to 0.97, the last value.
_LEVEL_CHANGES = (0, 0.003, 0.01, 0.03, 0.1, 0.3, 1, 3, 30)
_SLOPE_CHANGES = (0, 0.0001, 0.001, 0.01, 0.1)
# Before any data, a level that stays put is as likely as all the moving ones, so that noise does not shake a plan.
_ODDS_OF_NO_CHANGE = 8
# Small, so that two or three points in a row make no trend.
_FIRST_SLOPE = 0.02
# Fixed, because the few orders of an intermittent item cannot tell one constant from another.
_RATE_SMOOTHING = 0.1
_SIZE_SMOOTHING = 0.2
_TINY = 1e-30


def level(series: Floats) -> tuple[Floats, float]:
    """Simple exponential smoothing: the level at each origin, and the smoothing constant that it has come to."""
    levels, _, constant = _smoothed(series, with_slope=False)
    return levels, constant


def damped_ets(series: Floats, steps: Steps) -> Floats:
    """Exponential smoothing with a damped trend, ETS(A,Ad,N)."""
    levels, slopes, _ = _smoothed(series, with_slope=True)
    reach = _DAMPING * (1 - _DAMPING ** _no_further_than_seen(series, steps)) / (1 - _DAMPING)
    return _moved(levels, slopes[:, None] * reach)


def theta(series: Floats, levels: Floats, steps: Steps) -> Floats:
    """The smoothed `levels`, drifting at half the slope of a straight line (Hyndman and Billah, 2003)."""
    known = ~np.isnan(series)
    times, values = np.arange(len(series)) * known, np.nan_to_num(series)
    count, sum_of_times = known.cumsum(), times.cumsum()
    variation = (times**2).cumsum() - sum_of_times**2 / count
    slopes = ((times * values).cumsum() - sum_of_times * values.cumsum() / count) / np.maximum(variation, _TINY)
    # A smoothed level lags behind a trend, by about one period.
    return _moved(levels, slopes[:, None] / 2 * (_no_further_than_seen(series, steps) + 1))


def seasonal_naive(series: Floats, cycle: int, steps: Steps) -> Floats:
    """The same period of the last cycle; NaN where that is unknown."""
    source = np.arange(len(series))[:, None] + steps - cycle * -(-steps // cycle)
    return np.where(source >= 0, series[np.maximum(source, 0)], np.nan)


def tsb_rate(occurred: Floats) -> float:
    """The chance of demand in a period, which TSB updates in every period (Teunter, Syntetos and Babai, 2011)."""
    return float(_smoothed_by(_RATE_SMOOTHING, occurred)[-1])


def tsb_size(sizes: Floats) -> Floats:
    """The size at each origin, which TSB updates only when there is demand."""
    return _smoothed_by(_SIZE_SMOOTHING, sizes)


def _smoothed_by(constant: float, series: Floats) -> Floats:
    """It starts as a plain mean, so that the first value does not outweigh those after it."""
    known = ~np.isnan(series)
    levels = [float(series[0])]
    for count, value in enumerate(series[known].tolist()[1:], 2):
        levels.append(levels[-1] + max(constant, 1 / count) * (value - levels[-1]))
    return np.asarray(np.array(levels)[known.cumsum() - 1])


def _no_further_than_seen(series: Floats, steps: Steps) -> Steps:
    return np.minimum(steps, len(series))


def _moved(levels: Floats, changes: Floats) -> Floats:
    """A fall slows down as it nears zero, because an item that still sells does not stop by arithmetic."""
    start = np.maximum(levels, _TINY)[:, None]
    return np.where(changes < 0, start * (start / (start + abs(changes))), start + changes)


def _smoothed(series: Floats, *, with_slope: bool) -> tuple[Floats, Floats, float]:
    """Level and slope at each origin, and the last gain: means over all smoothing constants, by their likelihood."""
    known = ~np.isnan(series)
    level_gains, slope_gains, variances = _gains(known.tobytes(), with_slope)
    levels, slopes, errors = np.zeros((3, *variances.shape))
    levels[0] = series[0]
    for time, value in enumerate(np.nan_to_num(series).tolist()[1:], 1):
        slope = _DAMPING * slopes[time - 1]
        expected = levels[time - 1] + slope
        errors[time] = error = value - expected
        levels[time], slopes[time] = expected + level_gains[time] * error, slope + slope_gains[time] * error
    squares = np.cumsum(known[:, None] * errors**2 / variances, axis=0) + _TINY
    surprise = (known.cumsum()[:, None] - 1) * np.log(squares) + np.log(variances).cumsum(axis=0)
    weights = np.exp((surprise.min(axis=1, keepdims=True) - surprise) / 2)
    weights[:, 0] *= _ODDS_OF_NO_CHANGE
    weights /= weights.sum(axis=1, keepdims=True)
    return (weights * levels).sum(axis=1), (weights * slopes).sum(axis=1), float(weights[-1] @ level_gains[-1])


@lru_cache(maxsize=256)
def _gains(known: bytes, with_slope: bool) -> tuple[Floats, Floats, Floats]:
    """The Kalman filter's gains and error variances, time × smoothing constants.

    They settle at the constants of exponential smoothing, and spare it a first level that must be guessed.
    """
    level_change, slope_change = map(np.ravel, np.meshgrid(_LEVEL_CHANGES, _SLOPE_CHANGES if with_slope else [0]))
    slope_change = slope_change * (1 + level_change)
    of_level, of_both = np.ones_like(level_change), np.zeros_like(level_change)
    of_slope = with_slope * (_FIRST_SLOPE * (1 + level_change) + 5 * slope_change)
    level_gains, slope_gains = np.zeros((2, len(known), len(level_change)))
    variances = np.ones_like(level_gains)
    for time in range(1, len(known)):
        carried = _DAMPING**2 * of_slope
        of_level = of_level + 2 * _DAMPING * of_both + carried + level_change
        of_both, of_slope = _DAMPING * of_both + carried, carried + slope_change
        if known[time]:
            variances[time] = variance = of_level + 1
            of_level, of_both, of_slope = of_level / variance, of_both / variance, of_slope - of_both**2 / variance
            level_gains[time], slope_gains[time] = of_level, of_both
    return level_gains, slope_gains, variances
