"""Planes that support the second-stage cost from below: the optimality cuts of the L-shaped method."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ssoa.allocation.uncertainty.futures import Floats, tail_weights
from ssoa.allocation.uncertainty.part import SecondStage
from ssoa.allocation.uncertainty.recourse import ItemRecourse
from ssoa.solver import CompiledModel

Columns = NDArray[np.intp]
_ABSENT = -1
# A cut that is missed by less than this share of its cost would only trouble the solver.
_VIOLATION = 1e-9
# A slope this small is what is left when equal prices are subtracted.
_FLAT = 1e-10


@dataclass(frozen=True, eq=False)
class Cuts:
    """rows @ x ≥ lower."""

    rows: sparse.csr_array
    lower: Floats

    def __len__(self) -> int:
        return len(self.lower)

    def slack(self, values: Floats) -> Floats:
        """By how much each is met, as a share of its size."""
        return np.asarray((self.rows @ values - self.lower) / np.maximum(np.abs(self.lower), 1))

    def only(self, chosen: NDArray[np.bool_]) -> "Cuts":
        return Cuts(self.rows[chosen], self.lower[chosen])

    @staticmethod
    def joined(parts: "list[Cuts]") -> "Cuts":
        return Cuts(sparse.vstack([p.rows for p in parts], format="csr"), np.concatenate([p.lower for p in parts]))


@dataclass(frozen=True, eq=False)
class _Placed:
    """An item's second stage, with the columns of the compiled model that it reads and bounds."""

    recourse: ItemRecourse
    totals: Columns
    orders: Columns
    loads: Columns
    expected: Columns
    scenarios: Columns

    @property
    def read(self) -> Columns:
        return np.concatenate([self.totals, self.orders, self.loads])

    @property
    def part_of_read(self) -> Columns:
        """Which of `expected` each read column bears on."""
        when = np.concatenate([np.arange(len(self.totals)), self.recourse.when, self.recourse.when])
        return when if len(self.expected) > 1 else np.zeros_like(when)


class Separator:
    def __init__(self, stage: SecondStage, compiled: CompiledModel) -> None:
        self._level, self._width = stage.model.settings.cvar.level, compiled.program.width
        self._items = [_place(recourse, stage, compiled) for recourse in stage.items]
        self._tail = stage.tail and (
            compiled.columns(stage.tail.refunds),
            compiled.column(stage.tail.threshold),
            compiled.columns(stage.tail.excess),
        )

    @property
    def priced_columns(self) -> NDArray[np.bool_]:
        """Those that `separate` sets."""
        columns = [*(item.expected for item in self._items), *(self._tail[2:] if self._tail else ())]
        return np.isin(np.arange(self._width), np.concatenate(columns))

    def no_cuts(self) -> Cuts:
        return Cuts(sparse.csr_array((0, self._width)), np.zeros(0))

    def separate(self, values: Floats) -> tuple[Floats, Cuts]:
        """The same orders with their true second-stage cost, and the cuts that `values` fall short of."""
        padded, priced = np.append(values, 0.0), values.copy()
        cuts, slopes = [], []
        for item in self._items:
            response = item.recourse.respond(padded[item.orders], padded[item.loads])
            slopes.append(np.vstack([response.total_slope, response.line_slope, response.load_slope]))
            mean = response.cost.mean(axis=1)
            priced[item.expected] = mean if len(item.expected) > 1 else mean.sum()
            if self._tail:
                priced[item.scenarios] = response.cost.sum(axis=0)
            mean_slopes = (item.part_of_read == np.arange(len(item.expected))[:, None]) * slopes[-1].mean(axis=1)
            cuts.append(self._planes(item.expected, item.read, mean_slopes, padded, priced))
        if self._tail:
            dear = self._price_tail(values, priced)
            for item, slope in zip(self._items, slopes, strict=True):
                cuts.append(self._planes(item.scenarios[dear], item.read, slope.T[dear], padded, priced))
        return priced, Cuts.joined(cuts)

    def _price_tail(self, values: Floats, priced: Floats) -> Columns:
        """Sets the threshold and excesses to their true values, and picks the scenarios most worth a cut."""
        assert self._tail
        refunds, threshold, excess = self._tail
        costs = sum(priced[item.scenarios] for item in self._items) - priced[refunds]
        in_tail = tail_weights(costs, self._level) > 0
        priced[threshold] = costs[in_tail].min()
        priced[excess] = np.maximum(costs - priced[threshold], 0)
        missed = costs - values[threshold] - values[excess]
        worst = np.argsort(-missed, kind="stable")[: in_tail.sum()]
        return np.asarray(worst[missed[worst] > 0])

    def _planes(self, bounded: Columns, read: Columns, slopes: Floats, padded: Floats, priced: Floats) -> Cuts:
        """bounded − slopes @ read ≥ its true cost − slopes @ the present values, for those that fall short."""
        short = priced[bounded] - padded[bounded] > _VIOLATION * np.maximum(priced[bounded], 1)
        bounded, slopes = bounded[short], slopes[short] * (read != _ABSENT)
        slopes[np.abs(slopes) < _FLAT] = 0
        rows, columns = np.nonzero(slopes)
        entries = np.concatenate([-slopes[rows, columns], np.ones(len(bounded))])
        places = np.concatenate([rows, np.arange(len(bounded))]), np.concatenate([read[columns], bounded])
        matrix = sparse.csr_array((entries, places), shape=(len(bounded), self._width))
        return Cuts(matrix, priced[bounded] - slopes @ padded[read])


def _place(recourse: ItemRecourse, stage: SecondStage, compiled: CompiledModel) -> _Placed:
    def columns(variables: list[object]) -> Columns:
        return np.array([_ABSENT if each is None else compiled.column(each) for each in variables], dtype=np.intp)

    item, model = recourse.item, stage.model
    parts = 1 if item.keeps_leftovers else len(model.sourcing.periods)
    scenarios = range(len(stage.tail.excess)) if stage.tail else ()
    return _Placed(
        recourse,
        columns([stage.totals[need] for need in model.sourcing.needs[item]]),
        columns([model.quantity.get(line) for line in recourse.lines]),
        columns([stage.loads.get((line.supplier, line.period)) for line in recourse.lines]),
        columns([stage.expected[item, part] for part in range(parts)]),
        columns([stage.tail.item_cost[item, scenario] for scenario in scenarios if stage.tail]),
    )
