"""Thresholds from the one compiled model, without building it again for each bid."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import polars as pl

from ssoa.dictionary import Tables
from ssoa.errors import InfeasibleError
from ssoa.settings import Settings
from ssoa.solver import Deadline, Indices, Vector
from ssoa.tender.margins.levers import Lever, Response
from ssoa.tender.margins.scope import Scope, around, independent_parts
from ssoa.tender.margins.search import Tie, threshold
from ssoa.tender.margins.weighed import DUST, Pair, Weighed, is_one_sum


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
        part, near, hint = self._part(pair[1]), self._alone(pair[1]).scope.columns, self._ties.get((lever, pair))

        def widened(values: Vector) -> Vector:
            whole = self._values.copy()
            whole[near] = values
            return whole[part.scope.columns]

        tie = self._threshold(part, lever, pair, hint and Tie(hint.effort, widened(hint.losing), widened(hint.winning)))
        return tie.effort if tie else None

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
            shared = np.intersect1d(tied, _shared(self._of_item))
            is_whole = len(own) + len(shared) == len(tied)
            self._items[item] = (
                self._part(item) if is_whole else self._solved(around(self._base.program, own, shared, self._values))
            )
        return self._items[item]

    def _solved(self, scope: Scope, rows: Indices | None = None) -> _Solved:
        cost, known = self._base.aim[scope.columns], self._values[scope.columns]
        return _Solved(scope, rows, scope.best(cost, self._deadline, known))


def _shared(of_item: Mapping[str | None, Indices]) -> Indices:
    return of_item.get(None, np.zeros(0, dtype=np.intp))
