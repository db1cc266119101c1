"""Which sites are open and what moves on each lane, as a mixed-integer program."""

import math
from collections.abc import Collection, Iterable, Mapping
from typing import Any

import pyomo.core as pyo

from ssoa.network.case import Lane, Network, Site
from ssoa.network.reach import Reach
from ssoa.settings.network import MAXIMISED, NetworkSettings
from ssoa.solver import CompiledModel, Vector
from ssoa.solver.program import FEASIBILITY

Flows = Mapping[tuple[str, str], float]

# The solver's tolerances are absolute, so it counts goods in a unit that makes a typical demand about this many.
_TYPICAL_DEMAND = 1000


class NetworkModel:
    """With `may_fall_short`, demand may go unmet, which shows whom a network without a design cannot serve."""

    def __init__(self, network: Network, reach: Reach, settings: NetworkSettings, may_fall_short: bool = False) -> None:
        self._network, self._reach, self._settings = network, reach, settings
        demands = [site.demand for site in network.customers]
        unit = self._unit = 2.0 ** round(math.log2(math.sqrt(min(demands) * max(demands)) / _TYPICAL_DEMAND))
        """How many of the case's units the model counts as one."""
        self._most = {name: most / unit for name, most in reach.most.items()}
        self._lane_most = {ends: most / unit for ends, most in reach.lane_most.items()}
        model = self.pyomo = pyo.ConcreteModel("network")
        model.flow = pyo.Var(list(self._lane_most), bounds=lambda _, *ends: (0, self._lane_most[ends]))
        model.throughput = pyo.Var(list(self._most), bounds=lambda _, name: (0, self._most[name]))
        short = {site.name: site.demand / unit for site in network.customers if may_fall_short}
        model.unmet = pyo.Var(list(short), bounds=lambda _, name: (0, short[name]))
        model.open = pyo.Var([name for name, site in network.sites.items() if self._is_choice(site)], domain=pyo.Binary)
        model.used = pyo.Var([lane.ends for lane in network.lanes if self._is_tracked(lane)], domain=pyo.Binary)
        self._open, self._unmet = dict(model.open.items()), dict(model.unmet.items())
        self._conserve_goods()
        self._open_sites()
        self._use_lanes()
        self._forbid_circles()
        self._add_objectives()

    @property
    def objectives(self) -> dict[str, Any]:
        return dict(self.pyomo.objective.items())

    def quantities(self, variables: Any, compiled: CompiledModel, solution: Vector) -> dict[Any, float]:
        """Those that are not zero, in the case's units, less the solver's noise in the last digits."""
        values = solution[compiled.columns(variables.values())].tolist()
        pairs = zip(variables, values, strict=True)
        return {key: float(f"{value * self._unit:.12g}") for key, value in pairs if value > 2 * FEASIBILITY}

    def _conserve_goods(self) -> None:
        model, network, sources = self.pyomo, self._network, self._network.sources
        model.output, model.conversion = pyo.Constraint(pyo.Any), pyo.Constraint(pyo.Any)
        for name, site in network.sites.items():
            delivered = site.demand / self._unit - self._unmet.get(name, 0)
            model.output[name] = model.throughput[name] == self._flow_on(network.lanes_out_of[name]) + delivered
            if name not in sources:
                received = self._flow_on(network.lanes_into[name])
                model.conversion[name] = model.throughput[name] == site.conversion * received

    def _open_sites(self) -> None:
        model = self.pyomo
        model.site_capacity, model.min_throughput, model.lane_needs_site = (pyo.Constraint(pyo.Any) for _ in range(3))
        for name in self._network.sites:
            if least := self._reach.least[name] / self._unit:
                model.min_throughput[name] = model.throughput[name] >= least * self._open.get(name, 1)
        for name, is_open in model.open.items():
            # A site that can carry nothing must not count as open, and nothing else would keep it closed.
            is_open.setub(int(self._most[name] > 0))
            model.site_capacity[name] = model.throughput[name] <= self._most[name] * is_open
            # Implied once sites are whole, but without it a fraction of a site could serve a whole customer.
            for lane in self._network.lanes_out_of[name]:
                if (most := self._lane_most[lane.ends]) < self._most[name]:
                    model.lane_needs_site[lane.ends] = model.flow[lane.ends] <= most * is_open

    def _use_lanes(self) -> None:
        model = self.pyomo
        model.lane_capacity = pyo.Constraint(pyo.Any)
        for ends, is_used in model.used.items():
            model.lane_capacity[ends] = model.flow[ends] <= self._lane_most[ends] * is_used

    def _forbid_circles(self) -> None:
        """Sites that could pass goods round are ranked, and a used lane leads upward (Miller, Tucker and Zemlin).

        Circling goods would earn jobs and scores, meet minimum throughputs, and through conversions vanish or multiply.
        """
        model, ring = self.pyomo, self._reach.ring
        ranked = [name for name in self._network.sites if len(ring[name]) > 1]
        model.rank = pyo.Var(ranked, bounds=lambda _, name: (1, len(ring[name])))
        model.leads_upward, model.one_way = pyo.Constraint(pyo.Any), pyo.Constraint(pyo.Any)
        for source, target in (lane.ends for lane in self._network.lanes if self._reach.could_circle(lane)):
            is_used = model.used[source, target]
            rise = model.rank[target] - model.rank[source]
            model.leads_upward[source, target] = rise >= 1 - len(ring[source]) * (1 - is_used)
            if source < target and (target, source) in model.used:
                model.one_way[source, target] = is_used + model.used[target, source] <= 1

    def _add_objectives(self) -> None:
        self.pyomo.objective = pyo.Objective(pyo.Any)
        for name in self._settings.measured:
            self.pyomo.objective[name] = pyo.quicksum(rate * term for rate, term in self._terms(name) if rate)
            self.pyomo.objective[name].sense = pyo.maximize if name in MAXIMISED else pyo.minimize

    def _terms(self, objective: str) -> Iterable[tuple[float, Any]]:
        for name, site in self._network.sites.items():
            once, per_unit = {
                "cost": (site.fixed_cost, site.unit_cost),
                "co2": (0, site.co2),
                "jobs": (site.jobs, site.jobs_per_unit),
                "sustainability": (0, site.sustainability or 0),
            }[objective]
            yield once, self._open.get(name, 1)
            yield per_unit * self._unit, self.pyomo.throughput[name]
        if objective in ("cost", "co2"):
            per_km = self._settings.cost_per_km if objective == "cost" else self._settings.co2_per_km
            for lane in self._network.lanes:
                yield (lane.cost if objective == "cost" else lane.co2) * self._unit, self.pyomo.flow[lane.ends]
                if lane.ends in self.pyomo.used:
                    yield per_km * lane.distance, self.pyomo.used[lane.ends]

    def _is_choice(self, site: Site) -> bool:
        """A site with demand is open in any design, and one that nothing hangs on needs no decision."""
        if site.demand:
            return site.name in self.pyomo.unmet and site.min_throughput > 0
        return bool(site.fixed_cost or self._reach.least[site.name] or (site.jobs and self._settings.jobs_count))

    def _is_tracked(self, lane: Lane) -> bool:
        charged = lane.distance and (self._settings.cost_per_km or self._settings.co2_per_km)
        return bool(charged) or self._reach.could_circle(lane)

    def _flow_on(self, lanes: Collection[Lane]) -> Any:
        return pyo.quicksum(self.pyomo.flow[lane.ends] for lane in lanes)
