"""The least and the most that each site and lane can carry. The model's big-M values come from here."""

import math
from collections.abc import Mapping
from dataclasses import dataclass
from graphlib import TopologicalSorter

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from ssoa.network.case import Lane, Network, Site
from ssoa.solver import Vector

WORKING_SHARE = 0.05
"""Where jobs count, an open site without a minimum of its own runs at this share of its capacity or more."""


@dataclass(frozen=True)
class Reach:
    least: Mapping[str, float]
    """A site's throughput if it is open."""
    most: Mapping[str, float]
    lane_most: Mapping[tuple[str, str], float]
    ring: Mapping[str, frozenset[str]]
    """The sites that a site can both send to and receive from, by any route, itself included."""

    def could_circle(self, lane: Lane) -> bool:
        return lane.target in self.ring[lane.source]


def find_reach(network: Network, jobs_count: bool) -> Reach:
    """Valid for flows that do not go round in circles: each unit then ends at a customer, passing a site once."""
    rings = _rings_from_downstream(network)
    most = _most_demanded(network, rings)
    sources = network.sources

    def lane_most(lane: Lane) -> float:
        return min(lane.capacity, most[lane.source], most[lane.target] / network.sites[lane.target].conversion)

    names = [name for ring in rings for name in sorted(ring)]
    for name in names:
        most[name] = min(most[name], network.sites[name].demand + sum(map(lane_most, network.lanes_out_of[name])))
    for name in reversed(names):
        if name not in sources:
            most[name] = min(most[name], network.sites[name].conversion * sum(map(lane_most, network.lanes_into[name])))
    return Reach(
        {name: _least(site, most[name], jobs_count) for name, site in network.sites.items()},
        most,
        {lane.ends: lane_most(lane) for lane in network.lanes},
        {name: ring for ring in rings for name in ring},
    )


def _least(site: Site, most: float, jobs_count: bool) -> float:
    if site.min_throughput or site.demand or not jobs_count:
        return site.min_throughput
    if site.capacity < math.inf:
        return WORKING_SHARE * site.capacity
    return WORKING_SHARE * most if site.jobs else 0.0


def _rings_from_downstream(network: Network) -> list[frozenset[str]]:
    """The strongly connected components, each after all those that it sends to."""
    number = {name: index for index, name in enumerate(network.sites)}
    ends = [number[lane.source] for lane in network.lanes], [number[lane.target] for lane in network.lanes]
    graph = sparse.csr_array((np.ones(len(network.lanes)), ends), shape=(len(number), len(number)))
    _, labels = connected_components(graph, connection="strong")
    label = dict(zip(network.sites, labels.tolist(), strict=True))
    members: dict[int, list[str]] = {}
    for name in network.sites:
        members.setdefault(label[name], []).append(name)
    sends_to = {
        ring: {label[lane.target] for name in names for lane in network.lanes_out_of[name]} - {ring}
        for ring, names in members.items()
    }
    return [frozenset(members[ring]) for ring in TopologicalSorter(sends_to).static_order()]


def _most_demanded(network: Network, rings: list[frozenset[str]]) -> dict[str, float]:
    """What each site would put out if it served every customer within its reach, each by the most wasteful route."""
    customers = network.customers
    drawn: dict[str, Vector] = {}
    for ring in rings:
        by_customer = np.array([site.demand * (site.name in ring) for site in customers])
        for lane in (lane for name in ring for lane in network.lanes_out_of[name] if lane.target not in ring):
            by_customer = np.maximum(by_customer, drawn[lane.target] / network.sites[lane.target].conversion)
        for name in ring:
            yields = (min(network.sites[other].conversion, 1) for other in sorted(ring - {name}))
            drawn[name] = by_customer / math.prod(yields)
    return {name: min(site.capacity, float(drawn[name].sum())) for name, site in network.sites.items()}
