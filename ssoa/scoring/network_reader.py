"""From criteria and judgements to the ANP's network: which names are what, and which block each judgement is in."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence, Set
from dataclasses import dataclass
from difflib import get_close_matches

import polars as pl

from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.scoring.hierarchy import children_of, unknown_context, unweighed
from ssoa.scoring.judgements import Block, Judgement, goal_of, names_in
from ssoa.scoring.network import Network
from ssoa.settings.scoring import ScoringSettings
from ssoa.wording import did_you_mean, quoted

SLIP_LIKENESS = 0.85
"""A name this like a criterion's is a slip of the keyboard, and not a supplier."""


@dataclass(frozen=True)
class _Names:
    goal: str
    cluster_of: Mapping[str, str]
    """Of the goal, each criterion and each supplier."""
    clusters: Set[str]
    """Those that judgements may name. Clusters that only stand in for parents are not among them."""
    supplier_cluster: str


def read_network(
    tables: Tables,
    parents: Mapping[str, str],
    judgements: Sequence[Judgement],
    settings: ScoringSettings,
) -> tuple[Network, list[Problem]]:
    """The network, with errors and warnings. Where no criterion has a cluster, those with one parent form one."""
    typed = {
        name: cluster for name, cluster in tables["criteria"].select("criterion", "cluster").iter_rows() if cluster
    }
    names = _read_names(parents, typed, judgements, set(tables["ratings"]["supplier"]), settings.supplier_cluster)
    problems = [
        Problem(
            f"{name!r} needs a cluster, as the other criteria have.",
            "error",
            "criteria",
            {"criterion": name},
            "cluster",
        )
        for name in parents
        if typed and name not in typed
    ]
    links, cluster_blocks, wrong = _gather(judgements, names)
    problems += wrong
    if not problems:
        groups = _goal_clusters(cluster_blocks, names) if typed else _families(parents, links, names)
        for source, cluster, members in groups:
            if not any(block.cluster == cluster and linked == source for block, linked in links.items()):
                problems += unweighed(source, members)
                links[Block(source, members, cluster=cluster)] = source
    network = _assemble(names, links, cluster_blocks, set(tables["ratings"]["criterion"]), settings)
    return network, problems or [*_cluster_problems(network), *_rating_problems(network, tables["ratings"])]


def _read_names(
    parents: Mapping[str, str], typed: Mapping[str, str], judgements: Sequence[Judgement], rated: Set[str], cluster: str
) -> _Names:
    """The suppliers are those rated or listed in their cluster; failing both, whatever else is judged."""
    goal = goal_of(judgements)
    criteria = {name: typed.get(name, parent) for name, parent in parents.items()}
    clusters = {goal, cluster, *typed.values()} if typed else set()
    known = {goal, *criteria, *clusters}
    suppliers = set(rated)
    if not rated and cluster not in criteria.values():
        others = set(names_in(judgements)) - known
        suppliers = {name for name in others if not get_close_matches(name, known, 1, SLIP_LIKENESS)}
    return _Names(
        goal, {goal: typed.get(goal, goal)} | dict.fromkeys(sorted(suppliers), cluster) | criteria, clusters, cluster
    )


def _gather(judgements: Sequence[Judgement], names: _Names) -> tuple[dict[Block, str], list[Block], list[Problem]]:
    """The blocks of nodes with their source nodes, and the blocks of clusters; none if any judgement has no place."""
    grouped: dict[tuple[str, str | None], list[Judgement]] = defaultdict(list)
    errors: dict[str, Problem] = {}
    for judgement in judgements:
        place = _place(judgement, names)
        if isinstance(place, Problem):
            errors.setdefault(place.message, place)
        else:
            grouped[place].append(judgement)
    links, cluster_blocks = {}, []
    for (source, cluster), rows in grouped.items():
        if len({row.context for row in rows}) > 1:
            message = f"The criteria of {cluster!r} are judged both under the goal and under {cluster!r}. Keep one set."
            errors[message] = rows[0].problem(message, "context")
        elif cluster is None:
            cluster_blocks.append(
                Block(names.cluster_of[source] if source == names.goal else source, names_in(rows), rows)
            )
        else:
            links[Block(rows[0].context, names_in(rows), rows, cluster, cluster == names.supplier_cluster)] = source
    return ({}, [], list(errors.values())) if errors else (links, cluster_blocks, [])


def _place(judgement: Judgement, names: _Names) -> tuple[str, str | None] | Problem:
    """The judgement's source and the cluster of the nodes that it judges; no cluster where it judges clusters."""
    context, judged = judgement.context, set(judgement.names.values())
    known = [*names.cluster_of, *names.clusters]
    if context not in names.cluster_of and context not in names.clusters:
        return unknown_context(judgement, known)
    for column, name in judgement.names.items():
        if name not in names.cluster_of and name not in names.clusters:
            message = f"{name!r} is no criterion, cluster or rated supplier.{did_you_mean(name, known)}"
            return judgement.problem(message, column)

    of_clusters = judged | {context} <= names.clusters
    homes = {names.cluster_of.get(name) for name in judged}
    of_nodes = len(homes) == 1 and None not in homes
    if of_clusters and of_nodes and context in names.cluster_of:
        message = f"{judgement.element!r} names both a criterion and a cluster, so this row is ambiguous. Rename one."
        return judgement.problem(message, "element")
    if of_clusters:
        return context, None
    if of_nodes and context in names.cluster_of:
        return context, homes.pop()
    if homes == {context}:
        return names.goal, context
    return judgement.problem(
        f"{quoted(sorted(judged))} cannot be judged under {context!r}. In the ANP, criteria of one cluster are judged "
        "under a criterion or the goal, and clusters under a cluster or the goal."
    )


def _goal_clusters(cluster_blocks: Sequence[Block], names: _Names) -> list[tuple[str, str, tuple[str, ...]]]:
    """The clusters that the goal gives weight to, whose criteria it must therefore weigh too."""
    members = children_of({name: cluster for name, cluster in names.cluster_of.items() if name != names.goal})
    if names.goal in members:  # here it names a cluster, whose node has a name of its own
        return []
    weighed = names_in(
        row for block in cluster_blocks for row in block.judgements if row.context == names.goal and row.value
    )
    return [(names.goal, cluster, members[cluster]) for cluster in weighed if cluster in members]


def _families(
    parents: Mapping[str, str], links: Mapping[Block, str], names: _Names
) -> list[tuple[str, str, tuple[str, ...]]]:
    """Each parent with its children. Criteria that only link to each other need no goal."""
    children = children_of(parents)
    if len(children) == 1 and any(not block.of_suppliers for block in links):
        return []
    return [(parent, parent, members) for parent, members in children.items()]


def _assemble(
    names: _Names,
    links: Mapping[Block, str],
    cluster_blocks: Sequence[Block],
    rated: Set[str],
    settings: ScoringSettings,
) -> Network:
    """Suppliers are nodes only where they feed back into the network, or their cluster is weighed."""
    sources = set(links.values())
    suppliers = {name for name, cluster in names.cluster_of.items() if cluster == names.supplier_cluster}
    weighed = {name for block in cluster_blocks for name in (block.context, *block.elements)}
    are_nodes = bool(suppliers & sources) or names.supplier_cluster in weighed
    outside = [block for block in links if block.of_suppliers and not are_nodes]
    inside = {block: source for block, source in links.items() if block not in outside}
    left_out = (set() if are_nodes else suppliers) | ({names.goal} - sources)
    nodes = {name: cluster for name, cluster in names.cluster_of.items() if name not in left_out}
    judged = rated | {source for block, source in links.items() if block.of_suppliers}
    scored = {name: cluster for name, cluster in nodes.items() if name in judged}
    if not scored:
        # With no supplier to score, the weights are those of the criteria that are not just the top of others.
        targets = {name for block in inside for name in block.elements}
        scored = {
            name: nodes[name] for name in nodes if name in targets and (names.clusters or name not in nodes.values())
        }
    return Network(names.goal, nodes, inside, cluster_blocks, outside, scored, settings.sinks)


def _cluster_problems(network: Network) -> Iterator[Problem]:
    """Each cluster that a node links to needs a weight, unless all are to count the same."""
    weighed = {block.context: block for block in network.cluster_blocks}
    for block in network.cluster_blocks:
        if empty := sorted({block.context, *block.elements} - set(network.nodes.values())):
            yield block.judgements[0].problem(
                f"The cluster {quoted(empty)} has no node in the network. Remove its rows."
            )
    linked: dict[str, list[Block]] = defaultdict(list)
    for block, source in network.links.items():
        linked[source].append(block)
    unweighted = set()
    for source, blocks in linked.items():
        home = network.nodes[source]
        if home not in weighed:
            unweighted |= {home} if len(blocks) > 1 else set()
            continue
        for block in blocks:
            if block.cluster not in weighed[home].elements:
                yield block.judgements[0].problem(
                    f"{source!r} links to the cluster {block.cluster!r}, which has no weight under {home!r}. "
                    f"Add {block.cluster!r} to the comparisons or priorities with the context {home!r}."
                )
    if unweighted:
        message = (
            f"No clusters are weighed under {quoted(sorted(unweighted))}, so all the clusters that such a node links "
            "to count the same. To change that, compare clusters with that name as the context."
        )
        yield Problem(message, "warning", "criteria")


def _rating_problems(network: Network, ratings: pl.DataFrame) -> Iterator[Problem]:
    if not network.links:
        message = "The network has no links. Add comparisons or priorities of criteria under the goal or each other."
        yield Problem(message, table="criteria")
    if not ratings.is_empty() and any(block.of_suppliers for block in network.links):
        message = "Suppliers that are nodes of the network are scored by its limit, and cannot be rated too. Keep one."
        yield Problem(message, table="ratings")
    if ratings.is_empty() and not network.outside:
        return
    sources, scored_clusters = set(network.links.values()), set(network.scored.values())
    forgotten = [
        name
        for name, cluster in network.nodes.items()
        if name not in (*network.scored, network.goal, *network.nodes.values())
        and (cluster in scored_clusters or name not in sources)
    ]
    if forgotten:
        message = f"No supplier is rated on {quoted(forgotten)}, so the other criteria share all the weight."
        yield Problem(message, "warning", "criteria", {"criterion": forgotten[0]})
