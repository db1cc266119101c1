"""One item's future demand from its past: how often there is any, and how large it then is."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import gammainc, kolmogorov

from ssoa.demand import methods, patterns
from ssoa.demand.combination import Sizes, forecast_sizes
from ssoa.demand.outlook import LEAST_CV, Outlook
from ssoa.demand.streams import Floats
from ssoa.errors import InputError

Pattern = Literal["regular", "intermittent", "discontinued", "one_off", "no_demand"]

# A year of months: the usual age of dead stock.
_LEAST_IDLE_PERIODS = 12
# A new item's only order is a one-off once so many periods have passed without another.
_IDLE_AFTER_A_FIRST_ORDER = 3
# A period this many times the next largest is a special order, such as a first fill.
GIANT_FACTOR = 10
# The test is lenient because the Gamma is fitted to the same data, so the bar is above the usual 5%.
_LEAST_P_VALUE = 0.1
# Past ratios cannot widen with the horizon, so they stand in for the Gamma only where the errors hardly do.
_MOST_GROWTH_TO_RESAMPLE = 0.1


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
    weights: Mapping[str, float] = field(default_factory=dict)
    """Each method's share of the forecast."""
    error_growth: float = 0.0
    """What each further period ahead adds to the squared cv, as a share of the first period's."""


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
    if not (regular := patterns.is_regular(rate)):
        # TSB forgets by itself, and a break that was searched for overstates the change.
        current, rate = in_season, methods.tsb_rate(np.sign(demand[in_season]))
    sizes = forecast_sizes(_current_sizes(times, demand, season), future.astype(int), season, regular=regular)
    varies = sizes.cv.max(initial=0) > LEAST_CV
    distance, p_value = _goodness_of_gamma(sizes, whole) if varies else (None, None)
    gamma = p_value is not None and (p_value >= _LEAST_P_VALUE or sizes.growth > _MOST_GROWTH_TO_RESAMPLE)
    shape = 1 / np.maximum(sizes.cv, LEAST_CV) ** 2 if gamma else np.full(len(periods), np.nan)
    ratios = None if gamma or (rate == 1 and not varies) else np.sort(_ratios(sizes))
    return Fit(
        Outlook(item, periods, _without_noise(rate * sizes.future), shape, 1 - rate, ratios, whole),
        "regular" if regular else "intermittent",
        len(current),
        rate * sizes.trend,
        season is not patterns.NO_SEASON,
        distance,
        p_value,
        giant_cut,
        sizes.weights if regular else {"tsb": 1.0},
        sizes.growth,
    )


def _idle_pattern(demand: Floats, year: int) -> Pattern | None:
    if not demand.any():
        return "no_demand"
    first, last = np.flatnonzero(demand)[[0, -1]]
    # An order that is delivered in two periods running is still one order, unless it may be going on.
    if len(demand) >= year and (first == last or first + 1 == last < len(demand) - 1):
        return "one_off"
    if first == last == 0 and len(demand) > _IDLE_AFTER_A_FIRST_ORDER:
        return "one_off"
    return None if demand[-year:].any() else "discontinued"


def _without_giant(demand: Floats) -> tuple[Floats, bool]:
    """Cuts a giant period to the next largest, given at least two others to show what is usual."""
    sizes = np.sort(demand[demand > 0])
    if len(sizes) < 3 or sizes[-1] <= GIANT_FACTOR * sizes[-2]:
        return demand, False
    return np.minimum(demand, sizes[-2]), True


def _current_sizes(times: Floats, demand: Floats, season: patterns.Season) -> Floats:
    """At each time, the demand if there was any and it is since the last step in size; else NaN."""
    sold = (demand > 0) & (season.at(times) > 0)
    times, sizes = times[sold], demand[sold]
    start = patterns.start_of_current_size(times, sizes / season.at(times))
    series = np.full(int(times[-1]) + 1, np.nan)
    series[times[start:].astype(int)] = sizes[start:]
    return series


def _without_noise(means: Floats) -> Floats:
    """To twelve figures, so that a history of 40 in every period gives exactly 40."""
    return np.array([float(f"{mean:.12g}") for mean in means])


def _ratios(sizes: Sizes) -> Floats:
    ratios = sizes.observed / sizes.expected
    return np.asarray(ratios / ratios.mean())


def _goodness_of_gamma(sizes: Sizes, whole: bool) -> tuple[float, float]:
    """The Kolmogorov-Smirnov distance and its p-value. A whole size stands for all that round to it."""
    ratios, count = _ratios(sizes), len(sizes.observed)
    shape, order = 1 / max(ratios.std(ddof=1), LEAST_CV) ** 2, np.argsort(ratios)
    ratios, half_unit = ratios[order], (0.5 if whole else 0) / sizes.expected[order]
    below = gammainc(shape, shape * np.maximum(ratios - half_unit, 0))
    above = gammainc(shape, shape * (ratios + half_unit))
    ranks = np.arange(count)
    distance = float(max(((ranks + 1) / count - above).max(), (below - ranks / count).max(), 0))
    # Stephens' correction makes the limiting distribution hold for short histories.
    return distance, float(kolmogorov(distance * (count**0.5 + 0.12 + 0.11 / count**0.5)))
