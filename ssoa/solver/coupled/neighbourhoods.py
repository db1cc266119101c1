"""Which columns to solve anew together."""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ssoa.solver.coupled.draft import Draft
from ssoa.solver.coupled.layout import NONE, Structure
from ssoa.solver.program import Indices, Mask

_Columns = NDArray[np.integer]


class Reach(NamedTuple):
    """About how many columns a neighbourhood has, and how many periods."""

    width: float
    span: int
    random: np.random.Generator
    soft: Mask | None = None
    """The rows that may be broken."""


class Neighbourhoods:
    """Each is a set of parts that compete for something, in all periods or a few, with the links that they touch."""

    def __init__(self, structure: Structure) -> None:
        self._structure = structure
        self.period_count = int(structure.layout.period.max(initial=0)) + 1
        self._links = structure.links
        self._is_switch = structure.switch[self._links]
        self._by_link, entries = abs(structure.by_column[:, self._links]).T, structure.program.matrix[:, self._links]
        self._counted = entries[structure.link_counts]
        self._rows = np.flatnonzero(structure.elastic)
        self._spanning = structure.entries[self._rows]
        self._governs = structure.governs
        self._tallies = self._is_switch & (self._governs @ structure.gate == 0)
        """Links, such as the tiers of a rebate, that permit no order and only sum up what is ordered."""
        counts = structure.entries[np.flatnonzero(structure.counting)][:, self._links]
        self._counted_with = sparse.csr_array(counts.T @ counts)

    def with_links(self, draft: Draft, columns: Indices, soft: Mask | None = None) -> Indices:
        """Also the links that could change with them, if only the `soft` rows may be broken."""
        structure, state = self._structure, draft.state
        touched, outside = np.zeros(draft.program.height), np.abs(state.values)
        touched[structure.by_column[:, columns].indices], outside[columns] = 1, 0
        links, on = self._by_link @ touched > 0, self._is_switch & (state.values[self._links] > 0)
        links |= structure.implied @ links > 0
        # One that is on for nothing takes up room, and one that other columns use must stay.
        links |= on & (self._governs @ np.abs(state.values) == 0)
        links &= ~(on & (self._governs @ outside > 0))
        rows = structure.link_counts
        full = (state.activity[rows] + 1 > draft.program.row_upper[rows]) & (self._counted @ (links & on) == 0)
        links &= on | (self._counted.T @ (full if soft is None else full & ~soft[rows]) == 0)
        return np.concatenate([columns, self._links[links]])

    def around_row(self, draft: Draft, reach: Reach, row: int) -> Indices:
        columns = self._structure.entries[[row]].indices
        if not self._structure.link[columns].all():
            return self._with_tallies(self._around(draft, reach, columns), np.isin(self._links, columns))
        # One link can only give way to another if all that uses it moves. That is easiest for the least used.
        links, values = np.searchsorted(self._links, columns), draft.state.values
        governs = self._governs[links]
        use = governs @ np.abs(values / self._structure.size)
        odds = np.where(values[columns] > 0, 1 / (use + 0.1) ** 2, 1e-12)
        seed = governs[[reach.random.choice(len(links), p=odds / odds.sum())]].indices
        return self._around(draft, reach._replace(span=self.period_count), seed, rivals=governs.indices)

    def around_tight_row(self, draft: Draft, reach: Reach) -> Indices:
        tight = self._rows[self._tight(draft)]
        return (
            self.around_row(draft, reach, reach.random.choice(tight)) if len(tight) else self.around_part(draft, reach)
        )

    def around_link(self, draft: Draft, reach: Reach) -> Indices:
        odds = (draft.state.values[self._links] + 0.1) * self._is_switch
        if not odds.any():
            return self.around_part(draft, reach)
        link = reach.random.choice(len(odds), p=odds / odds.sum())
        return self._with_tallies(
            self._around(draft, reach, self._governs[[link]].indices), np.arange(len(odds)) == link
        )

    def around_part(self, draft: Draft, reach: Reach) -> Indices:
        """The more a part costs, the likelier."""
        odds = np.sqrt(self._structure.by_part(np.abs(draft.cost * draft.state.values))) + 1e-12
        return self._around(
            draft, reach, self._structure.columns_of(reach.random.choice(len(odds), 1, p=odds / odds.sum()))
        )

    def _with_tallies(self, columns: Indices, links: Mask) -> Indices:
        """A tally can only give way to another if all that it sums up, in any part, may move to that one."""
        if not (links := links & self._tallies).any():
            return columns
        chosen = np.flatnonzero((links | (self._counted_with @ links > 0)) & self._tallies)
        return np.unique(np.concatenate([columns, self._links[chosen], self._governs[chosen].indices]))

    def _tight(self, draft: Draft) -> Mask:
        """Which elastic rows have no room for one more column of typical size."""
        program, rows = draft.program, self._rows
        activity = draft.state.activity[rows]
        room = np.minimum(program.row_upper[rows] - activity, activity - program.row_lower[rows])
        tight: Mask = (room < self._structure.step[rows]) & (np.diff(self._spanning.indptr) > 0)
        return tight

    def _around(self, draft: Draft, reach: Reach, seed: _Columns, rivals: _Columns | None = None) -> Indices:
        """With `rivals`, every part that uses the seed is taken, however many they are."""
        structure, random, part = self._structure, reach.random, self._structure.part
        seed, span = seed[~structure.link[seed]], min(reach.span, self.period_count)
        within = self._window(seed, span, random)
        active = (draft.state.values != 0) & within & ~structure.link
        # First come those that use the seed, then those that could, and then those that use what the first needs.
        rank, using = random.random(structure.part_count), np.unique(part[seed[active[seed]]])
        rank[using] += 8
        rank[np.unique(part[seed if rivals is None else rivals])] += (
            4 if rivals is not None else random.choice([0, 4, 8])
        )
        needs = (part == np.argmax(rank)) & within
        shared = self._spanning[np.flatnonzero(self._tight(draft) & (self._spanning @ needs > 0))]
        shared.data[:] = active[shared.indices]
        near = structure.by_part(shared.T @ (random.random(shared.shape[0]) / np.maximum(shared.sum(axis=1), 1)))
        order = np.argsort(-rank - 3 * near / (near.max() or 1))
        fitting = np.searchsorted(np.cumsum(structure.widths[order]) * span / self.period_count, reach.width)
        columns = structure.columns_of(order[: max(fitting, 1 if rivals is None else len(using) + 1)])
        return self.with_links(draft, columns[within[columns] | ~draft.program.integer[columns]], reach.soft)

    def _window(self, seed: _Columns, span: int, random: np.random.Generator) -> Mask:
        """The columns of some periods in a row that include one of the seed's, and those of no period."""
        period = self._structure.layout.period
        times = period[seed][period[seed] != NONE]
        first = np.clip(
            (random.choice(times) if len(times) else 0) - random.integers(span), 0, self.period_count - span
        )
        within: Mask = (period == NONE) | ((period >= first) & (period < first + span))
        return within
