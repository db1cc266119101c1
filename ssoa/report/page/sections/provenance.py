"""What validation found, and which files and stages the results came from."""

from collections import defaultdict
from collections.abc import Collection, Iterator
from functools import cache
from pathlib import PurePath

from ssoa.dictionary import INPUTS
from ssoa.report.page import charts
from ssoa.report.page.blocks import Block, Chart, Fold, Section, Table
from ssoa.report.wording.grid import Grid
from ssoa.report.wording.phrases import number
from ssoa.report.wording.problems import problems_grid, verdict
from ssoa.store.run import Run
from ssoa.store.schema import input_name

Node = tuple[str, str]
"""`table` or `stage`, and its name."""
Link = tuple[Node, Node]

MOST_PROBLEMS = 200

_READERS = ("ingest", "validate")
"""They see every table, so drawing them would hide which table feeds which analysis."""


def section(run: Run) -> Section:
    stages = [
        [
            row["stage"],
            row["summary"] or "",
            "Cached" if row["cached"] else f"Ran: {row['reason']}",
            f"{row['seconds']:.2f}",
        ]
        for row in run["stage_runs"].iter_rows(named=True)
    ]
    blocks = [
        Table("", problems_grid(run, MOST_PROBLEMS)),
        *_lineage(run),
        Fold("Each stage of this run", [Table("", Grid(["Stage", "Found", "Why", "Seconds"], stages, 3))]),
        Fold("The tables that were read", [Table("", Grid(["Table", "From", "Rows"], list(_inputs(run)), 2))]),
    ]
    return Section("Checks", "Checks and sources", verdict(run), blocks)


def _inputs(run: Run) -> Iterator[list[str]]:
    for name in INPUTS:
        if (table := run[input_name(name)]).height:
            files = table["source_file"].drop_nulls().unique().sort()
            yield [name, ", ".join(PurePath(file).name for file in files), number(table.height)]


def _direct(links: Collection[Link]) -> list[Link]:
    """Without the links that a longer route implies, which would turn the diagram into a tangle."""

    @cache
    def upstream(node: Node) -> frozenset[Node]:
        sources = [source for source, target in links if target == node]
        return frozenset(sources).union(*map(upstream, sources))

    return [(source, target) for source, target in links if not any(source in upstream(by) for by in upstream(target))]


def _lineage(run: Run) -> Iterator[Block]:
    cached = {
        stage: was for stage, was in run["stage_runs"].select("stage", "cached").iter_rows() if stage not in _READERS
    }
    lineage = [row for row in run["lineage"].select("stage", "direction", "dataset").iter_rows() if row[0] in cached]
    writers = {dataset: stage for stage, direction, dataset in lineage if direction == "output"}
    carried: dict[Link, list[str]] = defaultdict(list)
    for stage, direction, dataset in lineage:
        if direction == "input" and dataset in INPUTS and run[input_name(dataset)].height:
            carried[("table", dataset), ("stage", stage)].append(dataset)
        elif direction == "input" and (writer := writers.get(dataset) or writers.get(f"derived_{dataset}")):
            carried[("stage", writer), ("stage", stage)].append(dataset)
    if not carried:
        return
    carried = {link: carried[link] for link in _direct(carried)}
    place = {node: at for at, node in enumerate(dict.fromkeys(node for link in carried for node in link))}
    colours = {stage: charts.SKY if was else charts.ORANGE for stage, was in cached.items()}
    nodes = [(name, charts.MUTED if kind == "table" else colours[name]) for kind, name in place]
    links = [(place[source], place[target], 1.0, ", ".join(tables)) for (source, target), tables in carried.items()]
    intro = (
        "Your tables are on the left, and a stage depends on all that leads to it. "
        "An orange stage ran. A blue one had the same input as before, so its results were used again."
    )
    figure = charts.flow_diagram(*charts.with_unseen_end(nodes, links), max(240, 20 * len(place)))
    yield Chart("What feeds what", figure, intro)
