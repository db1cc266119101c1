"""Thresholds from the one compiled model, without building it again for each bid."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

import numpy as np
import polars as pl

from ssoa.allocation.data.records import grouped
from ssoa.dictionary import Tables
from ssoa.errors import InfeasibleError
from ssoa.settings import Settings
from ssoa.solver import Deadline, Indices, Vector
from ssoa.tender.margins.levers import Lever, Response
from ssoa.tender.margins.scope import Scope, around, independent_parts, noise
from ssoa.tender.margins.search import Tie, threshold
from ssoa.tender.margins.weighed import DUST, Pair, Weighed, is_one_sum

_Change = tuple[Indices, Vector]
"""Some columns, and what is added to their costs."""


@dataclass(frozen=True, eq=False)
class _Solved:
    scope: Scope
    rows: Indices | None
    """Where its rows are in the whole. None if it is not a whole part, because other items are held as they are."""
    optimum: Vector


class Shortcuts:
    """An item's `part` is all that the model's rows tie it to. Within it lie the item's own columns."""

    def __init__(
        self, tables: Tables, settings: Settings, levers: Sequence[Lever], orders: pl.DataFrame, deadline: Deadline
    ) -> None:
        self._base = base = Weighed(tables, settings)
        self._deadline, self._values = deadline, base.completed(orders, deadline)
        self._responses = {
            lever.name: Response(base, lever, filter(base.quantities.__contains__, lever.ends), tables, settings)
            for lever in levers
        }
        self._of_item = next(iter(self._responses.values())).of_item
        is_sum, none = is_one_sum(tables, settings), np.zeros(base.program.width)
        self._reach = {name: response.reach if is_sum else none for name, response in self._responses.items()}
        self._moving = {name: abs(response.matrix_slope).sum(axis=0) > 0 for name, response in self._responses.items()}
        unsettled = np.any([*(reach < 1 for reach in self._reach.values()), *self._moving.values()], axis=0) & is_sum
        self._row_labels, self._labels = independent_parts(base.program, abs(base.program.matrix) @ unsettled > 0)
        for name, reach in self._reach.items():
            self._reach[name] = np.ones(base.program.width + base.program.height)
            np.minimum.at(self._reach[name], self._labels, reach)
        self._parts: dict[frozenset[int], _Solved] = {}
        self._items: dict[str, _Solved] = {}
        self._ties: dict[tuple[str, Pair], Tie | None] = {}

    def covers(self, pair: Pair) -> bool:
        return pair in self._base.quantities

    def is_trusted(self, lever: str, pair: Pair, effort: float | None) -> bool:
        """Whether the measured response holds in all of the bid's part, up to this effort or else to the greatest."""
        reach = self._reach[lever][self._labels[self._of_item[pair[1]]]].min() if self.covers(pair) else 0
        return bool(reach > 0 and reach >= (1.0 if effort is None else effort))

    def only_moves_costs(self, lever: str, pair: Pair, effort: float | None) -> bool:
        return self.is_trusted(lever, pair, effort) and not self._moving[lever][self._of_item[pair[1]]].any()

    def stands_alone(self, item: str) -> bool:
        return self._alone(item).rows is not None

    def with_others_held(self, lever: str, pair: Pair) -> float | None:
        """The effort that wins while all other items' orders stay. It is exact for an item that `stands_alone`."""
        tie = self._ties[lever, pair] = self._threshold(self._alone(pair[1]), lever, pair, None)
        return tie.effort if tie else None

    def with_all_free(self, lever: str, pair: Pair) -> float | None:
        """Exact where the lever `only_moves_costs`."""
        tie = self._threshold(self._part(pair[1]), lever, pair, self._widened(lever, pair))
        return tie.effort if tie else None

    def confirmed_together(self, lever: str, pairs: Iterable[Pair]) -> Iterator[Pair]:
        """Bids whose figures `with_others_held` are exact, at far fewer solves than one each.

        If no plan gains when many bids are improved at once, none gains when only one is. Bids of one supplier can
        share its contract cost, so those that fail are tried again in groups with one bid of each supplier.
        """
        for part, own in grouped(pairs, lambda pair: self._part(pair[1])).items():
            changes = {pair: change for pair in own if (change := self._pure_gain(part, lever, pair)) is not None}
            confirmed = self._without_gain(part, changes)
            yield from confirmed
            for group in zip_longest(*grouped(sorted(changes.keys() - confirmed), lambda pair: pair[0]).values()):
                yield from self._without_gain(part, {pair: changes[pair] for pair in group if pair})

    def _pure_gain(self, part: _Solved, lever: str, pair: Pair) -> _Change | None:
        """None unless it makes no plan dearer, leaves the optimum as it is, and has its own plan tie with that."""
        if (lever, pair) not in self._ties:
            return None
        tie, costs = self._widened(lever, pair), self._responses[lever].costs(pair, part.scope.columns)
        if not self.only_moves_costs(lever, pair, tie.effort if tie else None):
            return None
        cost = costs.at(tie.effort if tie else 1.0)
        moved = np.flatnonzero(cost != costs.present)
        change = (cost - costs.present)[moved]
        ties = tie is None or abs(cost @ (tie.winning - part.optimum)) <= noise(cost, part.optimum)
        is_pure = (change < 0).all() and (part.scope.program.lower[moved] >= 0).all() and not part.optimum[moved].any()
        return (moved, change) if ties and is_pure else None

    def _without_gain(self, part: _Solved, changes: Mapping[Pair, _Change]) -> set[Pair]:
        group = set(changes)
        while len(group) > 1:
            cost = self._base.aim[part.scope.columns]
            for moved, change in map(changes.__getitem__, sorted(group)):
                cost[moved] += change
            if (best := part.scope.best(cost, self._deadline, part.optimum)) is part.optimum:
                return group
            if not (gaining := {pair for pair in group if best[changes[pair][0]].any()}):
                break
            group -= gaining
        return set()

    def _widened(self, lever: str, pair: Pair) -> Tie | None:
        """The tie that was found `with_others_held`, as two plans for the whole part."""

        def widened(values: Vector) -> Vector:
            whole = self._values.copy()
            whole[self._alone(pair[1]).scope.columns] = values
            return whole[self._part(pair[1]).scope.columns]

        tie = self._ties.get((lever, pair))
        return tie and Tie(tie.effort, widened(tie.losing), widened(tie.winning))

    def wins_at(self, lever: str, pair: Pair, effort: float) -> bool:
        """For a lever that `is_trusted`, and that moves rows too."""
        part, response = self._part(pair[1]), self._responses[lever]
        program, columns = part.scope.program, part.scope.columns
        assert part.rows is not None
        change = response.matrix_change(pair, effort)[part.rows][:, columns]
        scope = Scope(replace(program, matrix=program.matrix + change), columns)
        try:
            return self._has_share(pair, columns)(scope.best(response.costs(pair, columns).at(effort), self._deadline))
        except InfeasibleError:
            return False

    def has_room(self, pair: Pair) -> bool:
        """Whether any plan at all gives the bid a share."""
        scope = self._part(pair[1]).scope
        most = -np.isin(scope.columns, self._base.quantities[pair]).astype(float)
        return self._has_share(pair, scope.columns)(scope.best(most, self._deadline))

    def _threshold(self, solved: _Solved, lever: str, pair: Pair, hint: Tie | None) -> Tie | None:
        columns = solved.scope.columns
        costs = self._responses[lever].costs(pair, columns)
        return threshold(solved.scope, costs, self._has_share(pair, columns), solved.optimum, self._deadline, hint)

    def _has_share(self, pair: Pair, columns: Indices) -> Callable[[Vector], bool]:
        own = np.searchsorted(columns, self._base.quantities[pair])
        return lambda values: bool(values[own].sum() > DUST)

    def _labels_of(self, item: str) -> frozenset[int]:
        return frozenset(self._labels[self._of_item[item]].tolist())

    def _part(self, item: str) -> _Solved:
        if (labels := self._labels_of(item)) not in self._parts:
            rows, columns = (np.flatnonzero(np.isin(of, list(labels))) for of in (self._row_labels, self._labels))
            self._parts[labels] = self._solved(Scope(self._base.program.part(rows, columns), columns), rows)
        return self._parts[labels]

    def _alone(self, item: str) -> _Solved:
        if item not in self._items:
            own, tied = self._of_item[item], np.flatnonzero(np.isin(self._labels, list(self._labels_of(item))))
            shared = np.intersect1d(tied, self._of_item.get(None, own[:0]))
            is_whole = len(own) + len(shared) == len(tied)
            self._items[item] = (
                self._part(item) if is_whole else self._solved(around(self._base.program, own, shared, self._values))
            )
        return self._items[item]

    def _solved(self, scope: Scope, rows: Indices | None = None) -> _Solved:
        cost, known = self._base.aim[scope.columns], self._values[scope.columns]
        return _Solved(scope, rows, scope.best(cost, self._deadline, known))
