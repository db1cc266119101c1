"""The designs as the tables that are published."""

import math
from collections.abc import Iterator, Mapping, Sequence

from ssoa.dictionary import TABLES, Tables
from ssoa.network.case import Network
from ssoa.network.designs import Design
from ssoa.pareto import TradeOff

Mix = Mapping[str, float]
Row = Mapping[str, object]


def result_tables(
    network: Network,
    result: TradeOff,
    designs: Sequence[Design],
    weighted: Design,
    sweep: Sequence[tuple[Mix, Design]],
) -> Tables:
    numbered = dict(enumerate(designs, start=1))

    def number_of(found: Design) -> int:
        """Within the gap, another solve may have bettered it."""
        return next(number for number, design in numbered.items() if design.is_as_good_as(found, result.weights))

    rows = {
        "network_designs": _design_rows(network, result, numbered, recommended=number_of(weighted)),
        "network_sites": _site_rows(network, numbered),
        "network_flows": (
            {"design": number, "source": source, "target": target, "quantity": quantity}
            for number, design in numbered.items()
            for (source, target), quantity in design.audit.flows.items()
        ),
        "network_costs": (
            {"design": number, "component": component, "cost": cost}
            for number, design in numbered.items()
            for component, cost in design.audit.costs.items()
            if cost
        ),
        "network_payoff": (
            {"objective": name, "weight": result.weights[name], "best": best, "worst": worst}
            for name, (best, worst) in result.bounds.items()
        ),
        "network_weights": (
            {"mix": index, "design": number_of(design)} | {f"{name}_weight": weight for name, weight in mix.items()}
            for index, (mix, design) in enumerate(sweep, start=1)
        ),
    }
    return {name: TABLES[name].frame(each) for name, each in rows.items()}


def _design_rows(network: Network, result: TradeOff, designs: Mapping[int, Design], recommended: int) -> Iterator[Row]:
    for number, design in designs.items():
        figures = design.audit.figures
        yield {
            **figures,
            "design": number,
            "method": "weighted_sum" if number == recommended else design.method,
            "sustainability": figures["sustainability"] if network.is_scored else None,
            "open_sites": sum(not network.sites[name].demand for name in design.audit.throughput),
            "tvsp": result.tvsp(figures),
            "gap": design.gap,
            "recommended": number == recommended,
        }


def _site_rows(network: Network, designs: Mapping[int, Design]) -> Iterator[Row]:
    for number, design in designs.items():
        for name, throughput in sorted(design.audit.throughput.items()):
            site = network.sites[name]
            yield {
                "design": number,
                "site": name,
                "echelon": site.echelon,
                "throughput": throughput,
                "utilisation": throughput / site.capacity if 0 < site.capacity < math.inf else None,
                "jobs": design.audit.jobs[name],
            }
