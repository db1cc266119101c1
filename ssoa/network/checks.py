"""What is wrong with a network, as far as that shows without solving."""

from collections.abc import Iterator

from ssoa.errors import Problem
from ssoa.network.case import Network, Site
from ssoa.network.reach import Reach, find_reach
from ssoa.network.wording import amount, minimum_of, site_problem
from ssoa.settings.network import NetworkSettings
from ssoa.wording import quoted, suggestion

# Capacities that add up to the demand on paper may miss it by a rounding error.
_ROUNDING = 1e-12


def network_problems(network: Network, settings: NetworkSettings, scores_follow: bool) -> list[Problem]:
    if malformed := list(_malformed(network)):
        return malformed
    reach = find_reach(network, settings.jobs_count)
    supplied = network.downstream_of(network.sources)
    return [
        *_unserved_customers(network, reach, supplied),
        *_idle_sites(network, reach, supplied),
        *_doubtful_sources(network),
        *_objectives_without_figures(network, settings),
        *(() if scores_follow else _no_scores(network, settings)),
    ]


def partly_scored(network: Network, settings: NetworkSettings) -> Iterator[Problem]:
    """A site that sends nothing on has the same throughput in every design, so it needs no score."""
    senders = [
        site for site in network.sites.values() if site.sustainability is None and network.lanes_out_of[site.name]
    ]
    if senders and "sustainability" in settings.measured:
        message = f"With no sustainability score, the throughput of {quoted(site.name for site in senders)} scores 0."
        yield site_problem(senders[0], "sustainability", message, "warning")


def _unknown_sites(network: Network) -> Iterator[Problem]:
    for lane in network.lanes:
        for column, name in lane.row.items():
            if name not in network.sites:
                message = f"There is no site {name!r}. {suggestion(name, network.sites)}"
                yield Problem(message, table="lanes", row=lane.row, column=column)


def _malformed(network: Network) -> Iterator[Problem]:
    if not network.sites:
        yield Problem("Lanes need a sites table that lists their ends, with the customers' demand.", table="lanes")
        return
    yield from _unknown_sites(network)
    if not network.lanes:
        yield Problem("Sites need a lanes table that says where goods can move.", table="sites")
    if not network.customers:
        yield Problem("No site has demand, so there is nothing to design. Fill in the customers'.", table="sites")
    for lane in network.lanes:
        if lane.source == lane.target:
            message = f"This lane leads from {lane.source!r} to itself. Correct one end, or remove it."
            yield Problem(message, table="lanes", row=lane.row, column="target")


def _unserved_customers(network: Network, reach: Reach, supplied: set[str]) -> Iterator[Problem]:
    for site in network.customers:
        most, column = reach.most[site.name], "demand"
        if not network.lanes_into[site.name] and site.name not in supplied:
            cause = "no lane leads to it."
        elif site.name not in supplied:
            cause = "no route leads to it from a source, which is a site with no lane into it."
        elif site.capacity < site.demand:
            cause, column = f"its own capacity is {amount(site.capacity)}.", "capacity"
        elif most < site.demand * (1 - _ROUNDING):
            cause = f"the capacities of the sites and lanes that lead to it allow at most {amount(most)}."
        elif most < site.min_throughput * (1 - _ROUNDING):
            cause, column = f"{minimum_of(site, reach)}, and can carry at most {amount(most)}.", "min_throughput"
        else:
            continue
        message = f"The customer {site.name!r} needs {amount(site.demand)}, but {cause}"
        yield site_problem(site, column, message, rules_out_any_plan=True)


def _idle_sites(network: Network, reach: Reach, supplied: set[str]) -> Iterator[Problem]:
    serving = network.upstream_of(site.name for site in network.customers)
    for name, site in network.sites.items():
        if site.demand:
            continue
        if name not in serving or name not in supplied:
            missing = "from it to a site with demand" if name not in serving else "to it from a source"
            yield site_problem(site, "site", f"{name!r} stays closed: no route leads {missing}.", "warning")
        elif reach.most[name] < reach.least[name] * (1 - _ROUNDING):
            cause = f"{minimum_of(site, reach)}, and can carry at most {amount(reach.most[name])}"
            yield site_problem(site, "min_throughput", f"{name!r} stays closed: {cause}.", "warning")


def _doubtful_sources(network: Network) -> Iterator[Problem]:
    """A forgotten lane turns a plant into a source of free goods, and the design would look fine."""
    fed_echelons = {site.echelon for name, site in network.sites.items() if network.lanes_into[name]} - {None}
    for site in (network.sites[name] for name in sorted(network.sources)):
        if doubt := _doubt(site, site.echelon in fed_echelons):
            message = (
                f"No lane leads to {site.name!r}, so it is a source and needs no input, although {doubt}. "
                "If it does need input, add its lanes."
            )
            yield site_problem(site, "site", message, "warning")


def _doubt(source: Site, echelon_is_fed: bool) -> str | None:
    if source.conversion != 1:
        return "it has a conversion"
    if source.demand:
        return "it has demand"
    return f"others in the echelon {source.echelon!r} do" if echelon_is_fed else None


def _objectives_without_figures(network: Network, settings: NetworkSettings) -> Iterator[Problem]:
    sites, lanes = network.sites.values(), network.lanes
    has_distance = any(lane.distance for lane in lanes)
    has_figures = {
        "cost": any(site.fixed_cost or site.unit_cost for site in sites) or any(lane.cost for lane in lanes),
        "co2": any(site.co2 for site in sites) or any(lane.co2 for lane in lanes),
        "jobs": any(site.jobs or site.jobs_per_unit for site in sites),
    }
    per_km = {"cost": settings.cost_per_km, "co2": settings.co2_per_km}
    for name in settings.measured:
        if not has_figures.get(name, True) and not (has_distance and per_km.get(name)):
            message = f"No site or lane has a figure for {name}, so it is 0 in every design."
            yield Problem(message, "warning", setting="network.objectives")
    for measure, rate in per_km.items():
        if rate and not has_distance:
            message = "No lane has a distance, so this has no effect."
            yield Problem(message, "warning", setting=f"network.{measure}_per_km")
    if has_distance and not any(per_km.values()):
        message = "Distances have no effect until network.cost_per_km or network.co2_per_km is set."
        yield Problem(message, "warning", "lanes", column="distance")
    for name in sorted(set(settings.bounds) - set(settings.objectives)):
        message = f"{name} is not among network.objectives, so its bounds have no effect."
        yield Problem(message, "warning", setting="network.bounds")


def _no_scores(network: Network, settings: NetworkSettings) -> Iterator[Problem]:
    if "sustainability" in settings.measured and not network.is_scored:
        message = "No site has a score. Fill in sustainability in sites, or rate the sites by name as suppliers."
        yield Problem(message, setting="network.objectives")
