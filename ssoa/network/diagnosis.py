"""Why no design exists: the customers that cannot be served and what holds them back, or the limits out of reach."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from ssoa.errors import InfeasibleError, Problem
from ssoa.network.case import Network
from ssoa.network.model import Flows, NetworkModel
from ssoa.network.reach import Reach
from ssoa.network.wording import amount, minimum_of, site_problem
from ssoa.pareto import UnreachableLimitsError
from ssoa.settings.network import NetworkSettings
from ssoa.solver import Deadline, Solver, compile_model

NO_DESIGN = "No network design meets all demand."
# A site or lane within a millionth of its capacity is full.
_FULL = 1 - 1e-6
_MOST_SHOWN = 12


def explain_limits(error: UnreachableLimitsError) -> InfeasibleError:
    problems = []
    for name, limit in error.limits.items():
        others = " together with the other limits" if len(error.limits) > 1 else ""
        best = f": the best possible is {amount(error.reachable[name])}" if name in error.reachable else ""
        message = f"No design brings {name} to {amount(limit)}{others}{best}."
        problems.append(Problem(message, setting=f"network.limits.{name}", rules_out_any_plan=True))
    return InfeasibleError("No network design meets the limits on its objectives.", problems)


def explain_shortage(network: Network, reach: Reach, settings: NetworkSettings, deadline: Deadline) -> InfeasibleError:
    """From the design that leaves the least demand unmet."""
    model = NetworkModel(network, reach, settings, may_fall_short=True)
    compiled = compile_model(model.pyomo, [])
    cost = np.zeros(compiled.program.width)
    cost[compiled.columns(model.pyomo.unmet.values())] = 1
    solution = Solver(compiled.program).minimize(cost, time_limit=deadline.remaining).values
    if solution is None:
        return InfeasibleError(f"{NO_DESIGN} Time ran out before the cause was found: raise network.time_limit.")
    unmet, throughput, flows = (
        model.quantities(variables, compiled, solution)
        for variables in (model.pyomo.unmet, model.pyomo.throughput, model.pyomo.flow)
    )
    problems = [
        *_short_customers(network, unmet),
        *list(_obstacles(network, reach, network.upstream_of(unmet), throughput, flows))[:_MOST_SHOWN],
    ]
    return InfeasibleError(
        f"{NO_DESIGN} The design that comes closest is {amount(sum(unmet.values()))} short.",
        [replace(problem, rules_out_any_plan=True) for problem in problems],
    )


def _short_customers(network: Network, unmet: Mapping[str, float]) -> Iterator[Problem]:
    for site in (network.sites[name] for name in sorted(unmet, key=lambda name: -unmet[name])):
        message = f"The customer {site.name!r} needs {amount(site.demand)} and is {amount(unmet[site.name])} short."
        yield site_problem(site, "demand", message)


def _obstacles(
    network: Network, reach: Reach, upstream: set[str], throughput: Mapping[str, float], flows: Flows
) -> Iterator[Problem]:
    for name in sorted(upstream):
        site, carried = network.sites[name], throughput.get(name, 0)
        if carried >= _FULL * site.capacity:
            yield site_problem(site, "capacity", f"{name!r} is full, at its capacity of {amount(site.capacity)}.")
        elif reach.least[name] and not carried:
            yield site_problem(site, "min_throughput", f"{name!r} stays closed: {minimum_of(site, reach)}.")
    for lane in network.lanes:
        if lane.target in upstream and flows.get(lane.ends, 0) >= _FULL * lane.capacity:
            message = f"The lane from {lane.source!r} to {lane.target!r} is full, at {amount(lane.capacity)}."
            yield Problem(message, table="lanes", row=lane.row, column="capacity")
