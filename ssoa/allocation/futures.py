"""Equally likely futures: what is demanded in each, and which suppliers deliver."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ssoa.allocation.destinations import opening_by_site
from ssoa.demand import Outlook, published_outlooks, stratified, stream
from ssoa.dictionary import Tables
from ssoa.dictionary.series import as_series, series_name
from ssoa.periods import in_order
from ssoa.settings import Settings

Floats = NDArray[np.float64]
Flags = NDArray[np.bool_]


@dataclass(frozen=True, eq=False)
class Futures:
    """Every array is period × future."""

    periods: Sequence[str]
    count: int
    draw: Callable[[Outlook], Floats]
    outlooks: Mapping[str, Outlook]
    outages: Mapping[str, Flags]
    """For each supplier that can fail, when it delivers nothing."""
    owed: Mapping[str, float]
    """What each series owes at the start. It is demand of the first period in every future."""

    def demand(self, item: str, site: str | None = None) -> Floats:
        """Drawn when asked for, since all items' draws together may not fit in memory."""
        outlook = self.outlooks.get(series := series_name(item, site))
        demand = np.zeros((len(self.periods), self.count)) if outlook is None else self.draw(outlook)
        demand[0] += self.owed.get(series, 0.0)
        return demand

    def peak(self, item: str, site: str | None, *, stocked: bool) -> Floats:
        """For each period, the most that a delivery then could serve in any future."""
        demand = self.demand(item, site)
        return np.asarray((np.cumsum(demand[::-1], axis=0)[::-1] if stocked else demand).max(axis=1))

    def delivers(self, supplier: str, when: int) -> Flags:
        return ~self.outages[supplier][when] if supplier in self.outages else np.ones(self.count, dtype=bool)


def is_uncertain(tables: Tables) -> bool:
    varies = tables["demand_forecast"]["distribution"].is_in(["gamma", "resampled"]).any()
    return varies or bool(_failure_chances(tables))


def planning_scenarios(tables: Tables, settings: Settings) -> Futures:
    """The scenarios of `demand_scenarios`, with disruptions that are stratified like them."""
    seed, count = settings.seed, settings.demand.scenarios if is_uncertain(tables) else 1
    return _futures(
        tables,
        count,
        lambda outlook: outlook.scenarios(seed, count),
        lambda supplier, period: stratified(stream(seed, "disruptions", supplier, period), count),
    )


def fresh_futures(tables: Tables, settings: Settings) -> Futures:
    """Independent draws that no plan has seen."""
    seed, count = settings.seed, settings.demand.simulation_draws
    return _futures(
        tables,
        count,
        lambda outlook: outlook.fresh_draws(seed, count),
        lambda supplier, period: stream(seed, "simulated disruptions", supplier, period).random(count),
    )


def _futures(
    tables: Tables, count: int, draw: Callable[[Outlook], Floats], levels: Callable[[str, str], Floats]
) -> Futures:
    periods = in_order(tables["demand_forecast"]["period"].unique())
    outages = {
        supplier: np.array([levels(supplier, period) < chance for period in periods])
        for supplier, chance in _failure_chances(tables).items()
    }
    owed = {series_name(item, site): units for item, site, _, units in opening_by_site(tables).iter_rows()}
    return Futures(periods, count, draw, published_outlooks(as_series(tables)), outages, owed)


def _failure_chances(tables: Tables) -> dict[str, float]:
    rows = tables["suppliers"].select("supplier", "disruption_probability").iter_rows()
    return {supplier: chance for supplier, chance in rows if chance}


def tail_weights(costs: Floats, level: float) -> Floats:
    """The weights whose sum with the costs is their CVaR: the mean of the dearest 1 − level of them."""
    tail = (1 - level) * len(costs)
    weights = np.empty(len(costs))
    weights[np.argsort(-costs, kind="stable")] = np.clip(tail - np.arange(len(costs)), 0, 1) / tail
    return weights
