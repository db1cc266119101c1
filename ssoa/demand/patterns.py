"""Seasons, trends and breaks in a history. Each is taken up only where chance is an unlikely cause of it."""

from dataclasses import dataclass

import numpy as np
from scipy.special import fdtrc, xlogy

from ssoa.demand.streams import Floats

# Strict, because a catalogue has thousands of items and a false pattern costs more than a missed one.
_SIGNIFICANCE = 0.01
# A break is searched for at every period, which needs a higher bar: the 1% point of Andrews' sup-Wald statistic.
_BREAK_BAR = 12.35
_LEAST_FOR_A_PATTERN = 6
_LEAST_SINCE_A_BREAK = 4
# A sum of squares this small against the data's own is rounding noise.
_EXACT = 1e-20


@dataclass(frozen=True)
class Season:
    indices: Floats
    """Each slot of the cycle over the average slot."""
    parameters: int

    def at(self, times: Floats) -> Floats:
        return np.asarray(self.indices[times.astype(int) % len(self.indices)])


NO_SEASON = Season(np.ones(1), 0)


def find_season(times: Floats, demand: Floats, cycle: int | None) -> Season:
    """One smooth wave or one index a slot, whichever beats a straight line more surely in an F test."""
    if cycle is None or np.count_nonzero(demand) < _LEAST_FOR_A_PATTERN:
        return NO_SEASON
    slots = times.astype(int) % cycle
    if np.bincount(slots, minlength=cycle).min() < 2:
        return NO_SEASON
    line = _line_beneath_season(times, demand, slots)
    by_slot = np.bincount(slots, demand) / np.bincount(slots, line)
    wave = np.fft.irfft(np.fft.rfft(by_slot)[:2], cycle)
    candidates = [Season(by_slot, cycle - 1), *([Season(wave, 2)] if wave.min() > 0 and by_slot.min() > 0 else [])]
    # Cube roots of Gamma sizes are near normal, as the test assumes. Without them two large orders make a season.
    roots = np.cbrt(demand)
    without = min(_squares(roots - straight_line(times, roots, times)), _squares(roots - np.cbrt(line)))
    chances = [
        _chance(without, _squares(roots - np.cbrt(line * season.at(times))), season.parameters, roots, others=2)
        for season in candidates
    ]
    best = candidates[int(np.argmin(chances))]
    supported = min(chances) < _SIGNIFICANCE / len(candidates)
    return Season(best.indices / best.indices.mean(), best.parameters) if supported else NO_SEASON


def _line_beneath_season(times: Floats, demand: Floats, slots: np.ndarray) -> Floats:
    """A line whose slope compares each slot only with itself, so that the season does not tilt it."""
    within = times - (np.bincount(slots, times) / np.bincount(slots))[slots]
    line = demand.mean() + (within @ demand) / (within @ within) * (times - times.mean())
    return np.asarray(line if line.min() > 0 else np.full_like(line, demand.mean()))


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
    """Where sizes stepped to their present level: 0 unless a step is there, and explains them better than a trend."""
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
    stepped = explained.max() * (count - 2) > _BREAK_BAR * left and left < with_trend
    return int(starts[explained.argmax()]) if stepped else 0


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
