"""Planes that support the second-stage cost from below: the optimality cuts of the L-shaped method."""

from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from ssoa.allocation.futures import Floats, tail_weights
from ssoa.allocation.stochastic.recourse import ItemRecourse
from ssoa.solver import CompiledModel, Indices
from ssoa.solver.l_shaped import Cuts

_ABSENT = -1
# A cut that is missed by less than this share of its cost would only trouble the solver.
_VIOLATION = 1e-9
# A slope this small is what is left when equal prices are subtracted.
_FLAT = 1e-10


class Tail(NamedTuple):
    """The variables of CVaR."""

    level: float
    refunds: Sequence[Any]
    threshold: Any
    excess: Sequence[Any]


class ItemVariables(NamedTuple):
    """An item's second stage, with what it reads and what it bounds: first as variables, and then as their columns."""

    recourse: ItemRecourse
    totals: Any
    orders: Any
    loads: Any
    wholes: Any
    """Where `orders` are shipments, the orders that they are parts of."""
    expected: Any
    """Its mean cost: one variable if it keeps stock, and else one for each period."""
    scenarios: Any

    @property
    def read(self) -> Indices:
        return np.concatenate([self.totals, self.orders, self.loads, self.wholes])

    @property
    def part_of_read(self) -> Indices:
        """Which of `expected` each read column bears on."""
        own = self.recourse.when
        when = np.concatenate([np.arange(len(self.totals)), own, own, own[: len(self.wholes)]])
        return when if len(self.expected) > 1 else np.zeros_like(when)


class Separator:
    def __init__(
        self,
        items: Sequence[ItemVariables],
        tail: Tail | None,
        orders: Sequence[Any],
        slack: Sequence[Any],
        compiled: CompiledModel,
    ) -> None:
        def columns(variables: Sequence[Any]) -> Indices:
            return np.array([_ABSENT if each is None else compiled.column(each) for each in variables], dtype=np.intp)

        self._width = compiled.program.width
        self._items = [ItemVariables(item.recourse, *map(columns, item[1:])) for item in items]
        self._tail = tail and (tail.level, columns(tail.refunds), compiled.column(tail.threshold), columns(tail.excess))
        priced = np.concatenate([*(item.expected for item in self._items), columns(tail.excess if tail else ())])
        self.quantities = columns(orders)
        self.priced, self.slack = (np.isin(np.arange(self._width), each) for each in (priced, columns(slack)))

    def separate(self, values: Floats) -> tuple[Floats, Cuts]:
        """The same orders with their true second-stage cost, and the cuts that `values` fall short of."""
        padded, priced = np.append(values, 0.0), values.copy()
        cuts, slopes = [], []
        for item in self._items:
            response = item.recourse.respond(padded[item.orders], padded[item.loads], padded[item.wholes])
            slopes.append(
                np.vstack([response.total_slope, response.line_slope, response.load_slope, response.order_slope])
            )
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

    def _price_tail(self, values: Floats, priced: Floats) -> Indices:
        """Sets the threshold and excesses to their true values, and picks the scenarios most worth a cut."""
        assert self._tail
        level, refunds, threshold, excess = self._tail
        costs = sum(priced[item.scenarios] for item in self._items) - priced[refunds]
        in_tail = tail_weights(costs, level) > 0
        priced[threshold] = costs[in_tail].min()
        priced[excess] = np.maximum(costs - priced[threshold], 0)
        missed = costs - values[threshold] - values[excess]
        worst = np.argsort(-missed, kind="stable")[: in_tail.sum()]
        return np.asarray(worst[missed[worst] > 0])

    def _planes(self, bounded: Indices, read: Indices, slopes: Floats, padded: Floats, priced: Floats) -> Cuts:
        """bounded − slopes @ read ≥ its true cost − slopes @ the present values, for those that fall short."""
        short = priced[bounded] - padded[bounded] > _VIOLATION * np.maximum(priced[bounded], 1)
        bounded, slopes = bounded[short], slopes[short] * (read != _ABSENT)
        slopes[np.abs(slopes) < _FLAT] = 0
        rows, columns = np.nonzero(slopes)
        entries = np.concatenate([-slopes[rows, columns], np.ones(len(bounded))])
        places = np.concatenate([rows, np.arange(len(bounded))]), np.concatenate([read[columns], bounded])
        matrix = sparse.csr_array((entries, places), shape=(len(bounded), self._width))
        return Cuts(matrix, priced[bounded] - slopes @ padded[read])
