"""One item's future demand from its past: how often there is any, and how large it then is."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, kolmogorov

from ssoa.demand import patterns
from ssoa.demand.outlook import Outlook
from ssoa.demand.streams import Floats
from ssoa.errors import InputError

Pattern = Literal["regular", "intermittent", "discontinued", "one_off", "no_demand"]

# Syntetos and Boylan's line: demand is intermittent if it comes less than once in 1.32 periods.
_INTERMITTENT_INTERVAL = 1.32
# A year of months: the usual age of dead stock.
_LEAST_IDLE_PERIODS = 12
# A period this many times the next largest is a special order, such as a first fill.
GIANT_FACTOR = 10
# The test is lenient because the Gamma is fitted to the same data, so the bar is above the usual 5%.
_LEAST_P_VALUE = 0.1
# Sizes that differ by less than this are equal but for rounding noise.
_LEAST_CV = 1e-9


@dataclass(frozen=True)
class Fit:
    outlook: Outlook
    pattern: Pattern
    observations: int
    trend: float = 0.0
    seasonal: bool = False
    ks_distance: float | None = None
    p_value: float | None = None
    giant_cut: bool = False


@dataclass(frozen=True)
class _Sizes:
    """The demand of the periods that had any, explained by a level that may trend, times the season."""

    observed: Floats
    expected: Floats
    future: Floats
    slope: float
    parameters: int

    @property
    def ratios(self) -> Floats:
        ratios = self.observed / self.expected
        return np.asarray(ratios / ratios.mean())

    @property
    def cv(self) -> float:
        return float(np.sqrt(np.sum((self.ratios - 1) ** 2) / max(len(self.observed) - self.parameters, 1)))


def fit_demand(history: ArrayLike, periods: int = 12, cycle: int | None = 12) -> Fit:
    """Fit consecutive periods of demand (NaN where unknown), and forecast the next `periods`.

    `cycle` is the number of periods in which a season comes round, or None to look for no season.
    """
    past = np.asarray(history, dtype=float)
    if past.ndim != 1 or np.isnan(past).all() or np.isinf(past).any() or (past < 0).any():
        raise InputError("A demand history is one row of quantities, none negative and at least one known.")
    steps = range(len(past), len(past) + periods)
    return fit_item("", past, [str(step + 1) for step in steps], np.array(steps, dtype=float), cycle)


def fit_item(item: str, past: Floats, periods: Sequence[str], future: Floats, cycle: int | None) -> Fit:
    """`future` is the time of each of `periods`, where `past` starts at time 0."""
    times = np.flatnonzero(~np.isnan(past)).astype(float)
    demand = past[~np.isnan(past)]
    whole = bool(np.all(demand == np.round(demand)))
    nothing = Outlook(item, periods, np.zeros(len(periods)), np.full(len(periods), np.nan))
    if idle := _idle_pattern(demand, max(cycle or 0, _LEAST_IDLE_PERIODS)):
        return Fit(nothing, idle, len(demand))
    demand, giant_cut = _without_giant(demand)
    season = patterns.find_season(times, demand, cycle)
    in_season = np.flatnonzero(season.at(times) > 0)
    current = in_season[patterns.start_of_current_rate(demand[in_season] > 0) :]
    if not demand[current].any():
        return Fit(nothing, "discontinued", len(demand))
    rate = float(np.mean(demand[current] > 0))
    regular = rate * _INTERMITTENT_INTERVAL >= 1
    sizes = _explain_sizes(times[demand > 0], demand[demand > 0], future, season, may_trend=regular)
    distance, p_value = _goodness_of_gamma(sizes, whole) if sizes.cv > _LEAST_CV else (None, None)
    gamma = p_value is not None and p_value >= _LEAST_P_VALUE
    certain = p_value is None and rate == 1
    shape = np.full(len(periods), 1 / sizes.cv**2 if gamma else np.nan)
    ratios = None if gamma or certain else np.sort(sizes.ratios)
    return Fit(
        Outlook(item, periods, rate * sizes.future, shape, 1 - rate, ratios, whole),
        "regular" if regular else "intermittent",
        len(current),
        rate * sizes.slope,
        season is not patterns.NO_SEASON,
        distance,
        p_value,
        giant_cut,
    )


def _idle_pattern(demand: Floats, year: int) -> Pattern | None:
    if not demand.any():
        return "no_demand"
    first, last = np.flatnonzero(demand)[[0, -1]]
    # An order that is delivered in two periods running is still one order, unless it may be going on.
    if len(demand) >= year and (first == last or first + 1 == last < len(demand) - 1):
        return "one_off"
    return None if demand[-year:].any() else "discontinued"


def _without_giant(demand: Floats) -> tuple[Floats, bool]:
    """Cuts a giant period to the next largest, given at least two others to show what is usual."""
    sizes = np.sort(demand[demand > 0])
    if len(sizes) < 3 or sizes[-1] <= GIANT_FACTOR * sizes[-2]:
        return demand, False
    return np.minimum(demand, sizes[-2]), True


def _explain_sizes(times: Floats, sizes: Floats, future: Floats, season: patterns.Season, may_trend: bool) -> _Sizes:
    start = patterns.start_of_current_size(times, sizes / season.at(times))
    times, sizes = times[start:], sizes[start:]
    adjusted = sizes / season.at(times)
    if not (may_trend and patterns.has_trend(times, adjusted)):
        level = sizes.sum() / season.at(times).sum()
        return _Sizes(sizes, level * season.at(times), level * season.at(future), 0.0, 1 + season.parameters)
    # A trend is carried no further ahead than it has been seen.
    reach = np.minimum(future, 2 * times[-1] - times[0] + 1)
    line = patterns.straight_line(times, adjusted, times)
    ahead = np.maximum(patterns.straight_line(times, adjusted, reach), 0)
    slope = float((line[-1] - line[0]) / (times[-1] - times[0]))
    expected = np.maximum(line, adjusted.min()) * season.at(times)
    return _Sizes(sizes, expected, ahead * season.at(future), slope, 2 + season.parameters)


def _goodness_of_gamma(sizes: _Sizes, whole: bool) -> tuple[float, float]:
    """The Kolmogorov-Smirnov distance and its p-value. A whole size stands for all that round to it."""
    shape, count = 1 / sizes.cv**2, len(sizes.observed)
    order = np.argsort(sizes.ratios)
    ratios, half_unit = sizes.ratios[order], (0.5 if whole else 0) / sizes.expected[order]
    below = gammainc(shape, shape * np.maximum(ratios - half_unit, 0))
    above = gammainc(shape, shape * (ratios + half_unit))
    ranks = np.arange(count)
    distance = float(max(((ranks + 1) / count - above).max(), (below - ranks / count).max(), 0))
    # Stephens' correction makes the limiting distribution hold for short histories.
    return distance, float(kolmogorov(distance * (count**0.5 + 0.12 + 0.11 / count**0.5)))
