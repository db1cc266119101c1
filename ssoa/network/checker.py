"""Recomputes a design's figures and limits from its flows and the input tables. It shares no code with the model."""

import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter
from typing import Any

from ssoa.dictionary import Tables
from ssoa.settings.network import NetworkSettings

Flows = Mapping[tuple[str, str], float]

# A quantity may miss by a millionth of itself or of a typical demand: far more than the solver does, less than shows.
_TOLERANCE = 1e-6


@dataclass(frozen=True)
class Audit:
    flows: Flows
    throughput: Mapping[str, float]
    """Of the sites that carry goods."""
    jobs: Mapping[str, float]
    costs: Mapping[str, float]
    figures: Mapping[str, float]
    """The value of each objective."""
    broken: tuple[str, ...]
    """The limits that it breaks."""


class NetworkChecker:
    def __init__(self, tables: Tables, settings: NetworkSettings) -> None:
        self._settings = settings
        self._sites = {row["site"]: row for row in tables["sites"].to_dicts()}
        self._lanes = {(row["source"], row["target"]): row for row in tables["lanes"].to_dicts()}
        self._fed = {target for _, target in self._lanes}
        self._sending = {source for source, _ in self._lanes}
        typed = dict(tables["sites"]["site", "sustainability"].drop_nulls().rows())
        self._scores = dict(tables["supplier_scores"]["supplier", "score"].drop_nulls().rows()) | typed
        demands = [row["demand"] for row in self._sites.values() if row["demand"]]
        self._typical_demand = math.sqrt(min(demands, default=0) * max(demands, default=0))

    def audit(self, flows: Flows) -> Audit:
        used = {ends: quantity for ends, quantity in flows.items() if quantity > 0 and ends in self._lanes}
        received: dict[str, float] = defaultdict(float)
        throughput = defaultdict(float, {name: row["demand"] for name, row in self._sites.items() if row["demand"]})
        for (source, target), quantity in used.items():
            throughput[source] += quantity
            received[target] += quantity
        sites = [(self._sites[name], quantity) for name, quantity in throughput.items()]
        lanes = [(self._lanes[ends], quantity) for ends, quantity in used.items()]
        distance = sum(lane["distance"] or 0 for lane, _ in lanes)
        costs = {
            "fixed": math.fsum(site["fixed_cost"] or 0 for site, _ in sites),
            "throughput": _charged(sites, "unit_cost"),
            "transport": _charged(lanes, "cost"),
            "distance": distance * self._settings.cost_per_km,
        }
        jobs = {site["site"]: (site["jobs"] or 0) + (site["jobs_per_unit"] or 0) * quantity for site, quantity in sites}
        figures = {
            "cost": math.fsum(costs.values()),
            "co2": _charged(sites, "co2") + _charged(lanes, "co2") + distance * self._settings.co2_per_km,
            "jobs": math.fsum(jobs.values()),
            "sustainability": math.fsum(self._scores.get(name, 0) * quantity for name, quantity in throughput.items()),
        }
        broken = (
            *self._lane_faults(flows),
            *(
                fault
                for name in self._sites
                for fault in self._site_faults(name, received[name], throughput.get(name, 0))
            ),
            *_circles(used),
            *self._passed_limits(figures),
        )
        return Audit(used, dict(throughput), jobs, costs, figures, broken)

    def _lane_faults(self, flows: Flows) -> Iterator[str]:
        for (source, target), quantity in flows.items():
            lane = self._lanes.get((source, target))
            if lane is None or quantity < 0:
                yield f"goods cannot move from {source} to {target}"
            elif lane["capacity"] is not None and self._exceeds(quantity, lane["capacity"]):
                yield f"the lane from {source} to {target} is over capacity"

    def _site_faults(self, name: str, received: float, throughput: float) -> Iterator[str]:
        site = self._sites[name]
        conversion = site["conversion"] or 1
        # Compared in the larger of the two units, so that a conversion does not magnify the solver's noise.
        made, put_out = received * min(conversion, 1), throughput / max(conversion, 1)
        is_source = name in self._sending and name not in self._fed
        if not is_source and (self._exceeds(made, put_out) or self._exceeds(put_out, made)):
            yield f"{name} does not put out what it makes"
        if site["capacity"] is not None and self._exceeds(throughput, site["capacity"]):
            yield f"{name} is over capacity"
        least = site["min_throughput"] or 0
        if not least and not site["demand"] and self._settings.jobs_count:
            least = (site["capacity"] or 0) / 20
        if throughput and self._exceeds(least, throughput):
            yield f"{name} is under its minimum throughput"

    def _passed_limits(self, figures: Mapping[str, float]) -> Iterator[str]:
        for name, limit in self._settings.limits.items():
            excess = figures[name] - limit if name in ("cost", "co2") else limit - figures[name]
            if excess > _TOLERANCE * max(abs(limit), 1):
                yield f"{name} is past its limit"

    def _exceeds(self, quantity: float, limit: float) -> bool:
        return quantity > limit + _TOLERANCE * max(limit, self._typical_demand)


def _charged(carried: list[tuple[dict[str, Any], float]], rate: str) -> float:
    return math.fsum((row[rate] or 0) * quantity for row, quantity in carried)


def _circles(flows: Flows) -> Iterator[str]:
    order: TopologicalSorter[str] = TopologicalSorter()
    for source, target in flows:
        order.add(target, source)
    try:
        order.prepare()
    except CycleError as error:
        yield f"goods go round in a circle: {', '.join(error.args[1])}"
