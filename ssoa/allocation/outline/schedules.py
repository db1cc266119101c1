"""A few ready-made ways for one supplier to serve one item over the whole horizon."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ssoa.allocation.data.records import ROUNDING_NOISE, Line
from ssoa.allocation.data.sourcing import Sourcing
from ssoa.solver import Indices, Mask, Vector

# An order covers this many periods. For the first few it may cover only one, so that not all large lots come at once.
_COVERS, _DELAYS = (1, 2, 3), (0, 1, 2)
# A source keeps its plainest schedule, which fits a capacity best, and this many of its cheapest.
_CHEAPEST = 4
# A unit that a schedule leaves to others counts this many times its price.
_LEFT_OVER = 2.0


@dataclass(frozen=True, eq=False)
class Schedules:
    """Each has a row in `units` and `spend`, whose columns are the case's lines. Committed orders are left out."""

    source: Indices
    """Its supplier and item, as one number."""
    item: Indices
    units: sparse.csr_array
    spend: sparse.csr_array
    cost: Vector
    is_complete: Mask
    """It meets all of its item's requirements."""
    useful_share: Vector
    """Of its units, those that are needed."""


class _Grid:
    """The terms of the lines, with a row for each source and a column for each period."""

    def __init__(self, sourcing: Sourcing, unit_cost: Callable[[Line], float]) -> None:
        lines, items = sourcing.lines, {item: index for index, item in enumerate(sourcing.lines_of)}
        pairs = {pair: index for index, pair in enumerate(dict.fromkeys((each.supplier, each.item) for each in lines))}
        self._shape = len(pairs), len(sourcing.periods)
        self._cells = np.array([pairs[each.supplier, each.item] for each in lines]), np.array([e.when for e in lines])
        self.line = self._laid_out(np.arange(len(lines))).astype(np.intp)
        self.item = np.array([items[item] for _, item in pairs])
        self.holding, self.carried, self.keeps = np.array([(e.holding_cost, e.carried, e.keeps) for _, e in pairs]).T
        self.committed = self._laid_out([line.committed for line in lines])
        self.most = self._laid_out([line.most for line in lines]) - self.committed
        self.least = self._laid_out([line.sizes.least for line in lines])
        self.step = self._laid_out([line.sizes.step or line.whole_units for line in lines])
        self.list_price = self._laid_out([line.offer.price for line in lines])
        self.unit_cost = self._laid_out([unit_cost(line) for line in lines])
        self.fixed_cost = self._laid_out([line.offer["delivery_cost"] or 0.0 for line in lines])
        self.breaks = list(self._breaks(lines))
        needs = np.array([[each.net - each.unreachable for each in sourcing.requirements[item]] for item in items])
        np.subtract.at(needs, self.item, self.committed)
        self.need = needs[self.item]

    def _laid_out(self, figures: ArrayLike) -> Vector:
        grid = np.zeros(self._shape)
        grid[self._cells] = figures
        return grid

    def _breaks(self, lines: Sequence[Line]) -> Iterator[tuple[Vector, Vector]]:
        """Each line's first break, then its second. A line with fewer repeats its list price from nothing on."""
        for rank in range(max(len(line.offer.breaks) for line in lines)):
            steps = [(line.offer.breaks[: rank + 1] or [(0, line.offer.price)])[-1] for line in lines]
            starts, prices = np.array(steps).T
            yield self._laid_out(starts) - self.committed, self._laid_out(prices)

    def price(self, units: Vector, when: int | slice) -> Vector:
        """Every break is taken to be on all the units of one line. That is near enough for the other kinds."""
        price = self.list_price[:, when]
        for starts, lower in self.breaks:
            price = np.where(units >= starts[:, when], lower[:, when], price)
        return price

    def lot(self, wanted: Vector, when: int) -> Vector:
        size, step = np.maximum(wanted, self.least[:, when]), self.step[:, when]
        whole = step * np.ceil((size - ROUNDING_NOISE) / np.where(step > 0, step, 1))
        lot: Vector = np.minimum(np.where(step > 0, whole, size), self.most[:, when])
        return lot

    def schedule(self, cover: int, delay: int, floor: Vector) -> tuple[Vector, Vector, Vector]:
        """The units, the cost of holding them, and the units left unserved. Orders reach `floor` if all is needed."""
        units, (stock, held, unserved) = np.zeros(self._shape), np.zeros((3, self._shape[0]))
        for when in range(self._shape[1]):
            due, needs = self.need[:, when] - stock, self.need[:, when:]
            lot = self.lot(due, when)
            if when >= delay:
                ahead = np.maximum(needs[:, :cover].sum(axis=1) - stock, floor[:, when])
                lot = self.lot(np.maximum(due, self.carried * np.minimum(ahead, needs.sum(axis=1) - stock)), when)
            for starts, _ in self.breaks:
                more = self.lot(np.maximum(starts[:, when], lot), when)
                lot = np.where(more * self.price(more, when) < lot * self.price(lot, when), more, lot)
            units[:, when] = np.where(due > ROUNDING_NOISE, lot, 0.0)
            unserved += np.maximum(due - units[:, when], 0)
            stock = np.maximum(units[:, when] - due, 0) * self.keeps
            held += stock * self.holding
        return units, held, unserved


def schedules_of(sourcing: Sourcing, unit_cost: Callable[[Line], float]) -> Schedules:
    """`unit_cost` is what a unit costs besides its price. Incomplete ones are kept only where an item has no other."""
    grid = _Grid(sourcing, unit_cost)
    floors = [np.zeros_like(grid.need), *(starts for starts, _ in grid.breaks)]
    varies = grid.carried.any() and len(sourcing.periods) > 1
    styles = product(_COVERS, _DELAYS, floors) if varies else [(1, 0, floors[0])]
    units, held, unserved = map(np.array, zip(*(grid.schedule(*style) for style in styles), strict=True))
    spend = units * np.array([grid.price(each, slice(None)) for each in units])
    cost = (spend + units * grid.unit_cost + (units > 0) * grid.fixed_cost).sum(axis=2) + held
    cost += _LEFT_OVER * unserved * grid.list_price.max(axis=1)
    is_complete = unserved <= ROUNDING_NOISE
    can_be_complete = np.bincount(grid.item, is_complete.any(axis=0))[grid.item] > 0
    style, source = _chosen(cost, is_complete | (~can_be_complete & units.any(axis=2)))
    row, when = np.nonzero(units[style, source])
    cells, shape = (row, grid.line[source[row], when]), (len(source), len(sourcing.lines))
    ordered, spent = (sparse.csr_array((each[style[row], source[row], when], cells), shape) for each in (units, spend))
    useful = np.clip(grid.need.sum(axis=1)[source] / np.maximum(ordered.sum(axis=1), ROUNDING_NOISE), 0, 1)
    return Schedules(source, grid.item[source], ordered, spent, cost[style, source], is_complete[style, source], useful)


def _chosen(cost: Vector, usable: Mask) -> tuple[Indices, Indices]:
    """The styles and sources to keep. Two schedules of one source that cost the same are taken to be the same."""
    cost = np.where(usable, cost, np.inf)
    order = np.argsort(cost, axis=0, kind="stable")
    ranked = np.take_along_axis(cost, order, axis=0)
    is_new = np.isfinite(ranked) & (ranked != np.vstack([np.full(cost.shape[1], np.nan), ranked[:-1]]))
    source, rank = np.nonzero((is_new & ((is_new.cumsum(axis=0) <= _CHEAPEST) | (order == 0))).T)
    return order[rank, source], source
