"""Network designs: their trade-off, and the flows of the one that the reader picks."""

from collections.abc import Iterator

import polars as pl

from ssoa.report.page import charts
from ssoa.report.page.blocks import Block, Chart, Columns, Fold, Section, Select, Table, Text, Views
from ssoa.report.page.tables import MOST_ROWS, costs_table, evenly_spaced, split_by
from ssoa.report.wording import alternatives, phrases
from ssoa.report.wording.grid import Grid, Row, first_rows
from ssoa.store.run import Run

MOST_DESIGNS = 60
MOST_LANES = 80


def section(run: Run) -> Section:
    everything = run["network_designs"].sort("cost", "design").rows(named=True)
    designs = evenly_spaced(everything, MOST_DESIGNS, lambda design: design["recommended"])
    chosen = next(design["design"] for design in designs if design["recommended"])
    names = {design["design"]: f"Design {design['design']}" for design in designs}
    select = Select("design", "Show", names | {chosen: f"Recommended (design {chosen})"}, chosen)
    measures = list(dict.fromkeys(["cost", *run["network_payoff"].sort("weight", descending=True)["objective"]]))
    flows, costs = (split_by(run[table], "design") for table in ("network_flows", "network_costs"))
    sites = split_by(alternatives.open_sites(run), "design")
    summaries = {
        design["design"]: [Text(_in_words(design, designs[0], measures)), costs_table(costs[design["design"]])]
        for design in designs
    }
    diagrams = {
        design: [*_diagram(flows[design]), Table("Sites in use", alternatives.sites_grid(sites[design], MOST_ROWS))]
        for design in names
    }
    if len(designs) > 1 and len(measures) > 1:
        chart = Chart("", charts.trade_off(designs, "design", measures), picks=select.name)
        top = Columns([chart], [select, Views(select, summaries)])
    else:
        top = Columns([Views(select, summaries)], [])
    cut = Text(first_rows(len(designs), len(everything), "network_designs", "evenly spaced"), "note")
    return Section("Network", "Which sites to run", "", [top, cut, Views(select, diagrams), *_sweep(run, measures)])


def _sweep(run: Run, measures: list[str]) -> Iterator[Block]:
    mixes = run["network_weights"].join(run["network_designs"], on="design").sort("mix")
    if mixes.is_empty():
        return
    traded = run.settings.network.traded
    rows = [
        [
            ", ".join(f"{name}: {mix[f'{name}_weight']:.3g}" for name in traded),
            str(mix["design"]),
            *(phrases.amount(name, mix[name]) for name in measures),
        ]
        for mix in mixes.head(MOST_DESIGNS).iter_rows(named=True)
    ]
    note = first_rows(len(rows), mixes.height, "network_weights")
    grid = Grid(["Weights", "Design", *map(phrases.heading, measures)], rows, note=note)
    intro = "To have another of these recommended, put its weights in network.objectives."
    yield Fold("The best design for other weights", [Table("", grid, intro)])


def _in_words(design: Row, cheapest: Row, measures: list[str]) -> str:
    figures = [f"{phrases.measure(name)} {phrases.number(design[name])}" for name in ("co2", "jobs") if design[name]]
    aside = f" ({', '.join(figures)})" if figures else ""
    price = phrases.price_of(design, cheapest, measures, "design")
    return f"Design {design['design']} costs {phrases.money(design['cost'])}{aside}. {price}"


def _diagram(flows: pl.DataFrame) -> Iterator[Block]:
    largest = sorted(flows.select("source", "target", "quantity").iter_rows(), key=lambda flow: -flow[2])[:MOST_LANES]
    if not largest:
        return
    place = {site: at for at, site in enumerate(sorted({site for flow in largest for site in flow[:2]}))}
    links = [
        (place[source], place[target], units, f"{source} to {target}: {phrases.number(units)}")
        for source, target, units in largest
    ]
    figure = charts.flow_diagram([(site, charts.BLUE) for site in place], links, max(280, 18 * len(place)))
    yield Chart("How the goods flow", figure, "From left to right. The wider a band, the more units.")
    yield Text(first_rows(len(largest), flows.height, "network_flows", "largest"), "note")
