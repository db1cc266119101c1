"""Seasons, trends and breaks in a history. Each is taken up only where chance is an unlikely cause of it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc, gammaln, xlogy

from ssoa.demand.streams import Floats

# Strict, because a catalogue has thousands of items and a false pattern costs more than a missed one.
_SIGNIFICANCE = 0.01
# A season is shrunk as well as tested, so a false one costs little.
_SEASON_SIGNIFICANCE = 0.02
# James and Stein's factor is 1. More is taken off because a season also changes from year to year.
_SHRINKAGE = 1.5
_SEEN_TWICE = 0.8
# Orders out of season that make up less of the demand than this do not open it.
_STRAY_SHARE = 0.05
_OUTLIER_DEVIATIONS = 3
_NEIGHBOURS = 5
# A break is searched for at every period, which needs a higher bar: the 1% point of Andrews' sup-Wald statistic.
_BREAK_BAR = 12.35
_LEAST_FOR_A_PATTERN = 6
_LEAST_SINCE_A_BREAK = 4
# A sum of squares this small against the data's own is rounding noise.
_EXACT = 1e-20


@dataclass(frozen=True)
class Season:
    indices: Floats
    """Each slot of the cycle over the average slot. It is 0 in a slot that never has demand."""
    optimism: float = 1.0
    """How much larger squared errors will be than on the periods that it was fitted to, by Akaike's correction."""

    def at(self, times: np.ndarray) -> Floats:
        return np.asarray(self.indices[times.astype(int) % len(self.indices)])


NO_SEASON = Season(np.ones(1))


def find_season(times: Floats, demand: Floats, cycle: int | None) -> Season:
    """The slots that never have demand, and an index for each of the others. It needs two full cycles."""
    if cycle is None or cycle < 2 or not demand.any():
        return NO_SEASON
    slots = times.astype(int) % cycle
    counts = np.bincount(slots, minlength=cycle)
    # An unknown period here and there, such as a first month that is covered in part, does not hide a season.
    if counts.min() < 1 or np.mean(counts >= 2) < _SEEN_TWICE:
        return NO_SEASON
    is_open = _open_slots(slots, demand, counts)
    sold = (demand > 0) & is_open[slots]
    season = NO_SEASON
    if is_regular(sold[is_open[slots]].mean()) and np.bincount(slots[sold], minlength=cycle)[is_open].all():
        season = _indices(times[sold], _without_step(times[sold], demand[sold]), is_open)
    return Season(is_open / is_open.mean()) if season is NO_SEASON and not is_open.all() else season


def is_regular(rate: float) -> bool:
    """Syntetos and Boylan's line: demand is intermittent if it comes less than once in 1.32 periods."""
    return bool(rate * 1.32 >= 1)


def _open_slots(slots: np.ndarray, demand: Floats, counts: np.ndarray) -> np.ndarray:
    """All slots, unless demand keeps to some of them more than it would if it fell on any period alike."""
    units, orders = np.bincount(slots, demand), np.bincount(slots, demand > 0)
    is_open = orders > (1 if units[orders == 1].sum() < _STRAY_SHARE * units.sum() else 0)
    periods, hits = counts[is_open].sum(), orders[is_open].sum()
    chance = _ways(len(counts), is_open.sum()) + _ways(periods, hits) - _ways(len(slots), hits)
    # Two years can show no more of a yearly order than that it came in the same month.
    without_fail = hits == periods and counts[is_open].min() >= 2
    return is_open if without_fail or chance < np.log(_SIGNIFICANCE) else np.ones_like(is_open)


def _ways(total: int, chosen: int) -> float:
    """The logarithm of the binomial coefficient."""
    return float(gammaln(total + 1) - gammaln(chosen + 1) - gammaln(total - chosen + 1))


def _without_step(times: Floats, sizes: Floats) -> Floats:
    """A moving average blurs a step, and what it leaves would pass for a season."""
    start = start_of_current_size(times, sizes)
    return np.r_[sizes[:start] * sizes[start:].mean() / sizes[:start].mean(), sizes[start:]] if start else sizes


def _indices(times: Floats, sizes: Floats, is_open: np.ndarray) -> Season:
    """Ratios to a moving average, with each wave of the cycle shrunk as far as noise could have made it."""
    cycle, opened = len(is_open), int(is_open.sum())
    slots = (is_open.cumsum() - 1)[times.astype(int) % cycle]
    ranks = times.astype(int) // cycle * opened + slots
    spare = len(sizes) - opened - len(sizes) / opened + 1
    if opened < 2 or spare < 1 or np.ptp(ranks) < opened:
        return NO_SEASON
    ratios, counts = sizes / _moving_average(ranks - ranks[0], sizes, opened), np.bincount(slots)
    by_slot = np.bincount(slots, ratios) / counts
    noise = max(_squares(ratios - by_slot[slots]) / spare / counts.mean(), _EXACT)
    waves = np.fft.rfft(by_slot / by_slot.mean() - 1)
    each, overall = abs(waves) ** 2 / opened / noise, by_slot.var(ddof=1) / by_slot.mean() ** 2 / noise
    if min(fdtrc(opened - 1, spare, overall), fdtrc(2, spare, each[1])) > _SEASON_SIGNIFICANCE:
        return NO_SEASON
    kept = 1 - _SHRINKAGE / np.maximum((each + overall) / 2, _SHRINKAGE)
    indices = np.zeros(cycle)
    indices[is_open] = np.maximum(1 + np.fft.irfft(waves * kept, opened), by_slot.min() / by_slot.mean())
    fitted = float(kept[1:].mean() * (opened - 1))
    return Season(indices / indices.mean(), (len(sizes) + fitted) / (len(sizes) - fitted))


def _moving_average(times: np.ndarray, sizes: Floats, cycle: int) -> Floats:
    """The centred mean over one cycle, continued to both ends at the average rate of growth."""
    series = np.interp(np.arange(times[-1] + 1), times, sizes)
    window = np.ones(cycle) if cycle % 2 else np.r_[0.5, np.ones(cycle - 1), 0.5]
    centre, half = np.convolve(series, window / cycle, "valid"), np.arange(1, len(window) // 2 + 1)
    growth = np.log(series[cycle:].mean() / series[:-cycle].mean()) / cycle
    return np.asarray(
        np.r_[centre[0] * np.exp(-growth * half[::-1]), centre, centre[-1] * np.exp(growth * half)][times]
    )


def start_of_current_rate(occurred: np.ndarray) -> int:
    """Where demand began to occur as often as it does now: 0 unless a likelihood ratio test finds a break."""
    count, total = len(occurred), occurred.sum()
    starts = np.arange(1, count - _LEAST_SINCE_A_BREAK + 1)
    if not len(starts):
        return 0
    before = np.cumsum(occurred)[starts - 1]
    split = _likelihood(before, starts) + _likelihood(total - before, count - starts)
    return int(starts[split.argmax()]) if 2 * (split.max() - _likelihood(total, count)) > _BREAK_BAR else 0


def _likelihood(hits: np.ndarray, trials: np.ndarray | int) -> Floats:
    return np.asarray(xlogy(hits, hits / trials) + xlogy(trials - hits, 1 - hits / trials))


def start_of_current_size(times: Floats, sizes: Floats) -> int:
    """Where sizes stepped to their present level: 0 unless a step is there, and fits far better than a trend."""
    count = len(sizes)
    starts = np.arange(_LEAST_SINCE_A_BREAK, count - _LEAST_SINCE_A_BREAK + 1)
    if not len(starts) or np.ptp(sizes) == 0:
        return 0
    # Logarithms, so that one large order does not pass for a new level.
    logs = np.log(sizes) - np.log(sizes).mean()
    explained = np.cumsum(logs)[starts - 1] ** 2 * count / (starts * (count - starts))
    left = _squares(logs) - explained.max()
    with_trend = min(
        _squares(logs - straight_line(times, logs, times)),
        _squares(np.log(sizes / np.maximum(straight_line(times, sizes, times), sizes.min()))),
    )
    stepped = explained.max() * (count - 2) > _BREAK_BAR * left and left < with_trend / 3
    return int(starts[explained.argmax()]) if stepped else 0


def without_outliers(sizes: Floats) -> Floats:
    """Each size drawn to within a few deviations of its neighbours' median, so that one odd period is no new level.

    What is taken off is spread over all periods, because such periods will come again.
    """
    logs = np.log(sizes)
    # For normal noise, the median distance between neighbours is 0.95 of its deviation.
    allowed = _OUTLIER_DEVIATIONS * np.median(abs(np.diff(logs))) / 0.95
    medians = np.median(np.lib.stride_tricks.sliding_window_view(logs, _NEIGHBOURS), axis=1)
    usual = np.pad(medians, _NEIGHBOURS // 2, mode="edge")
    kept = np.exp(np.clip(logs, usual - allowed, usual + allowed))
    return np.asarray(kept * sizes.sum() / kept.sum())


def has_trend(times: Floats, sizes: Floats) -> bool:
    if len(sizes) < _LEAST_FOR_A_PATTERN:
        return False
    left = _squares(sizes - straight_line(times, sizes, times))
    return _chance(_squares(sizes - sizes.mean()), left, 1, sizes, others=1) < _SIGNIFICANCE


def straight_line(times: Floats, values: Floats, at: Floats) -> Floats:
    """The least-squares line through the values, at other times."""
    centred = times - times.mean()
    return np.asarray(values.mean() + (centred @ values) / (centred @ centred) * (at - times.mean()))


def _chance(before: float, after: float, added: int, values: Floats, others: int) -> float:
    """The F test's p-value: that `added` parameters cut a sum of squares from `before` to `after` by luck."""
    spare, noise = len(values) - added - others, _EXACT * _squares(values)
    if spare < 1 or before - after <= noise:
        return 1.0
    return float(fdtrc(added, spare, (before - after) / added / (max(after, noise) / spare)))


def _squares(values: Floats) -> float:
    return float(values @ values)
