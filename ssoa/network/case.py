"""The input tables as a network of sites and lanes."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from ssoa.dictionary import Tables


@dataclass(frozen=True)
class Site:
    name: str
    echelon: str | None = None
    capacity: float = float("inf")
    min_throughput: float = 0.0
    demand: float = 0.0
    fixed_cost: float = 0.0
    unit_cost: float = 0.0
    co2: float = 0.0
    jobs: float = 0.0
    jobs_per_unit: float = 0.0
    conversion: float = 1.0
    sustainability: float | None = None


@dataclass(frozen=True)
class Lane:
    source: str
    target: str
    cost: float = 0.0
    co2: float = 0.0
    distance: float = 0.0
    capacity: float = float("inf")

    @property
    def ends(self) -> tuple[str, str]:
        return self.source, self.target

    @property
    def row(self) -> dict[str, str]:
        return {"source": self.source, "target": self.target}


@dataclass(frozen=True)
class Network:
    sites: Mapping[str, Site]
    lanes: tuple[Lane, ...]

    @cached_property
    def lanes_into(self) -> Mapping[str, list[Lane]]:
        return _grouped((lane.target, lane) for lane in self.lanes)

    @cached_property
    def lanes_out_of(self) -> Mapping[str, list[Lane]]:
        return _grouped((lane.source, lane) for lane in self.lanes)

    @property
    def customers(self) -> list[Site]:
        return [site for site in self.sites.values() if site.demand]

    @property
    def sources(self) -> set[str]:
        """Sites with no lane in. One with no lane out either is cut off, and does not supply itself."""
        return {name for name in self.sites if self.lanes_out_of[name] and not self.lanes_into[name]}

    @property
    def is_scored(self) -> bool:
        return any(site.sustainability is not None for site in self.sites.values())

    def downstream_of(self, names: Iterable[str]) -> set[str]:
        return _reachable(names, {name: [lane.target for lane in self.lanes_out_of[name]] for name in self.sites})

    def upstream_of(self, names: Iterable[str]) -> set[str]:
        return _reachable(names, {name: [lane.source for lane in self.lanes_into[name]] for name in self.sites})


def read_network(tables: Tables) -> Network:
    computed = dict(tables["supplier_scores"]["supplier", "score"].rows())
    sites = {}
    for row in tables["sites"].iter_rows(named=True):
        name = row.pop("site")
        sites[name] = Site(name, **{"sustainability": computed.get(name), **_filled(row)})
    return Network(sites, tuple(Lane(**_filled(row)) for row in tables["lanes"].iter_rows(named=True)))


def _filled(row: Mapping[str, Any]) -> dict[str, Any]:
    return {column: cell for column, cell in row.items() if cell is not None}


def _grouped(lanes: Iterable[tuple[str, Lane]]) -> dict[str, list[Lane]]:
    by_site = defaultdict(list)
    for name, lane in lanes:
        by_site[name].append(lane)
    return by_site


def _reachable(starts: Iterable[str], neighbours: Mapping[str, list[str]]) -> set[str]:
    """The starts included."""
    reached = set(starts)
    frontier = list(reached)
    while frontier:
        new = set(neighbours[frontier.pop()]) - reached
        reached |= new
        frontier += new
    return reached
