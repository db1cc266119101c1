"""The network of the ANP: nodes in clusters, linked by blocks of judgements."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ssoa.errors import Problem
from ssoa.scoring import supermatrix
from ssoa.scoring.judgements import Block, Priorities
from ssoa.scoring.pairwise import Array
from ssoa.settings.scoring import SinkRule
from ssoa.wording import quoted

SAME_LIMIT = 1e-6
"""Columns of one limit agree to about 1e-8."""


@dataclass(frozen=True)
class Supermatrices:
    unweighted: Array
    weighted: Array
    limit: Array


@dataclass(frozen=True)
class Network:
    goal: str
    nodes: Mapping[str, str]
    """Each node, with its cluster."""
    links: Mapping[Block, str]
    """Each block of nodes, with the node whose column it is in."""
    cluster_blocks: Sequence[Block]
    outside: Sequence[Block]
    """Blocks of suppliers that are no nodes. They score suppliers as ratings do."""
    scored: Mapping[str, str]
    """Each node that suppliers are scored on, with its cluster."""
    sinks: SinkRule

    @property
    def blocks(self) -> list[Block]:
        return [*self.links, *self.cluster_blocks, *self.outside]

    @cached_property
    def _place(self) -> dict[str, int]:
        return {name: index for index, name in enumerate(self.nodes)}

    def supermatrices(self, local: Priorities) -> Supermatrices:
        unweighted = np.zeros((len(self.nodes), len(self.nodes)))
        for block, source in self.links.items():
            unweighted[self._places(block.elements), self._place[source]] = local[block]
        clusters = {name: index for index, name in enumerate(dict.fromkeys(self.nodes.values()))}
        cluster_matrix = np.ones((len(clusters), len(clusters)))
        for block in self.cluster_blocks:
            cluster_matrix[[clusters[name] for name in block.elements], clusters[block.context]] = local[block]
        cluster_of = np.array([clusters[cluster] for cluster in self.nodes.values()])
        weighted = supermatrix.weighted(unweighted, cluster_of, cluster_matrix)
        return Supermatrices(unweighted, weighted, supermatrix.limit(weighted, self.sinks))

    def weights(self, local: Priorities) -> Array:
        """The limit priorities of the scored nodes, rescaled to sum to 1."""
        return supermatrix.rescaled(self._readings(local).sum(axis=1))

    def _readings(self, local: Priorities) -> Array:
        """The scored nodes' priorities in each column of the limit that is read: the goal's, if there is one."""
        matrices = self.supermatrices(local)
        starts = self._places([self.goal]) if self.goal in self.nodes else supermatrix.starting_nodes(matrices.weighted)
        limit = matrices.limit[:, starts]
        # Suppliers that are nodes get from each node only the part of its priority that it passes to their cluster.
        for block, source in self.links.items():
            if block.of_suppliers:
                limit[self._place[source]] *= matrices.weighted[self._places(block.elements), self._place[source]].sum()
        return limit[self._places(list(self.scored))]

    def _places(self, names: Sequence[str]) -> list[int]:
        return [self._place[name] for name in names]

    def limit_problems(self, local: Priorities) -> Iterator[Problem]:
        readings = supermatrix.rescaled(self._readings(local))
        if np.ptp(readings, axis=1).max() > SAME_LIMIT:
            message = (
                "The network is not connected enough to have one limit: the weights depend on where it is entered, and "
                "their mean is used. Add comparisons or priorities with the context 'goal' to say where it starts."
            )
            yield Problem(message, "warning", "criteria")
        if weightless := [name for name, row in zip(self.scored, readings, strict=True) if not row.any()]:
            message = (
                f"The limit gives no weight to {quoted(weightless)}: no loop of the network keeps passing priority "
                "there. If that is not meant, add links there from other criteria, or see the setting scoring.sinks."
            )
            yield Problem(message, "warning" if readings.any() else "error", "criteria", {"criterion": weightless[0]})
