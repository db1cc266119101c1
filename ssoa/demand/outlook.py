"""The distribution of each item's demand over the horizon, and draws from it."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

import numpy as np
import polars as pl
from numpy.typing import NDArray
from scipy.special import gammaincinv

from ssoa.demand.streams import Floats, stratified, stream
from ssoa.dictionary import Tables
from ssoa.periods import in_order

LEAST_CV = 1e-9
"""A smaller one is rounding noise, and would make the Gamma's shape overflow."""


@dataclass(frozen=True)
class Outlook:
    """One item's demand: none with `zero_probability`, else a size that is Gamma or resampled from `ratios`."""

    item: str
    periods: Sequence[str]
    mean: Floats
    shape: Floats
    """The Gamma's shape in each period; NaN where the size is certain or resampled."""
    zero_probability: float = 0.0
    ratios: Floats | None = None
    """Past sizes over their mean, ascending."""
    whole: bool = True

    @property
    def size(self) -> Floats:
        """The mean demand of a period that has any."""
        return self.mean / (1 - self.zero_probability)

    @property
    def size_cv(self) -> Floats:
        if self.ratios is not None:
            return np.full(len(self.periods), self.ratios.std())
        return np.nan_to_num(self.shape**-0.5)

    @property
    def distribution(self) -> Literal["certain", "gamma", "resampled"]:
        if not self.varies.any():
            return "certain"
        return "gamma" if self.ratios is None else "resampled"

    @property
    def varies(self) -> NDArray[np.bool_]:
        return (self.mean > 0) & (np.isfinite(self.shape) | (self.ratios is not None))

    def quantiles(self, levels: Floats) -> Floats:
        """Demand at these levels, which are one row a period or one row for all periods."""
        levels = np.broadcast_to(levels, (len(self.periods), levels.shape[-1]))
        demand = np.repeat(self.mean[:, None], levels.shape[1], axis=1)
        rows, columns = np.nonzero(self.varies[:, None] & (levels >= self.zero_probability))
        demand[self.varies] = 0
        among_sizes = (levels[rows, columns] - self.zero_probability) / (1 - self.zero_probability)
        sizes = self.size[rows] * self._ratio_at(among_sizes, self.shape[rows])
        demand[rows, columns] = self._rounded(sizes)
        return demand

    def _rounded(self, sizes: Floats) -> Floats:
        return np.round(sizes) if self.whole else sizes

    def _ratio_at(self, levels: Floats, shape: Floats) -> Floats:
        if self.ratios is None:
            return np.asarray(gammaincinv(shape, levels) / shape)
        return np.asarray(self.ratios[np.minimum((levels * len(self.ratios)).astype(int), len(self.ratios) - 1)])

    def scenarios(self, seed: int, count: int) -> Floats:
        """Period × scenario. Stratified, so that a few scenarios cover both tails."""
        levels = np.zeros((len(self.periods), count))
        for row in np.flatnonzero(self.varies).tolist():
            levels[row] = stratified(stream(seed, "scenarios", self.item, self.periods[row]), count)
        return self.quantiles(levels)

    def fresh_draws(self, seed: int, count: int) -> Floats:
        """Period × draw. Independent of the scenarios and of each other, as confidence limits need."""
        demand = np.repeat(self.mean[:, None], count, axis=1)
        for row in np.flatnonzero(self.varies).tolist():
            random, shape = stream(seed, "simulation", self.item, self.periods[row]), self.shape[row]
            ratios = random.gamma(shape, 1 / shape, count) if self.ratios is None else random.choice(self.ratios, count)
            demand[row] = self._rounded(self.size[row] * ratios) * (random.random(count) >= self.zero_probability)
        return demand


def published_outlooks(tables: Tables) -> dict[str, Outlook]:
    """Each item's outlook, as `demand_forecast` and `demand_samples` hold it."""
    forecast = tables["demand_forecast"]
    periods = in_order(forecast["period"].unique())
    ratios = {item: rows["ratio"].sort().to_numpy() for (item,), rows in tables["demand_samples"].group_by("item")}
    in_time = forecast.sort("item", pl.col("period").cast(pl.Enum(periods)))
    return {
        item: Outlook(
            item,
            periods,
            rows["mean"].to_numpy(),
            rows["shape"].to_numpy(),
            rows["zero_probability"][0],
            ratios.get(item),
            rows["whole"][0],
        )
        for (item,), rows in in_time.group_by("item", maintain_order=True)
    }
