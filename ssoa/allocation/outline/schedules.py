"""A few ready-made ways for one supplier to serve one portion of an item."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from ssoa.allocation.data.records import ROUNDING_NOISE, Line
from ssoa.allocation.data.sourcing import Sourcing
from ssoa.allocation.outline.portions import Portion, portions_of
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
    portion: Indices
    suppliers: Indices
    """How many must be chosen for its portion."""
    units: sparse.csr_array
    spend: sparse.csr_array
    cost: Vector
    is_complete: Mask
    """It meets all of its portion's need."""
    useful_share: Vector
    """Of its units, those that are needed."""


class _Grid:
    """The terms of the lines, with a row for each portion and candidate, and a column for each period."""

    def __init__(self, sourcing: Sourcing, portions: Sequence[Portion], unit_cost: Callable[[Line], float]) -> None:
        lines, items = sourcing.lines, {item: index for index, item in enumerate(sourcing.lines_of)}
        pairs = {pair: index for index, pair in enumerate(dict.fromkeys((each.supplier, each.item) for each in lines))}
        self._shape = len(pairs), len(sourcing.periods)
        self._cells = np.array([pairs[each.supplier, each.item] for each in lines]), np.array([e.when for e in lines])
        self.portion = np.repeat(np.arange(len(portions)), [len(each.candidates) for each in portions])
        self.source = np.array([pairs[supplier, each.item] for each in portions for supplier in each.candidates])
        self.item, self.suppliers = np.array([(items[each.item], each.suppliers) for each in portions])[self.portion].T
        self.need = np.array([each.need for each in portions])[self.portion]
        stocking = [(each.item.holding_cost, each.item.carried, each.item.keeps) for each in portions]
        self.holding, self.carried, self.keeps = np.array(stocking)[self.portion].T
        self.line = self._laid_out(np.arange(len(lines))).astype(np.intp)
        self.committed = self._laid_out([line.committed for line in lines])
        self.most = self._laid_out([line.most for line in lines]) - self.committed
        self.least = self._laid_out([line.sizes.least for line in lines])
        self.step = self._laid_out([line.sizes.step or line.whole_units for line in lines])
        self.list_price = self._laid_out([line.offer.price for line in lines])
        self.unit_cost = self._laid_out([unit_cost(line) for line in lines])
        self.fixed_cost = self._laid_out([line.offer["delivery_cost"] or 0.0 for line in lines])
        self.breaks = list(self._breaks(lines))

    def _laid_out(self, figures: ArrayLike) -> Vector:
        grid = np.zeros(self._shape)
        grid[self._cells] = figures
        rows: Vector = grid[self.source]
        return rows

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
        units, (stock, held, unserved) = np.zeros_like(self.need), np.zeros((3, len(self.need)))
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


def schedules_of(sourcing: Sourcing, unit_cost: Callable[[Line], float]) -> Schedules | None:
    """`unit_cost` is what a unit costs besides its price. Incomplete ones are kept only where others are too few."""
    if not (portions := [each for each in portions_of(sourcing) if each.candidates]):
        return None
    grid = _Grid(sourcing, portions, unit_cost)
    floors = [np.zeros_like(grid.need), *(starts for starts, _ in grid.breaks)]
    varies = grid.carried.any() and len(sourcing.periods) > 1
    styles = product(_COVERS, _DELAYS, floors) if varies else [(1, 0, floors[0])]
    units, held, unserved = map(np.array, zip(*(grid.schedule(*style) for style in styles), strict=True))
    spend = units * np.array([grid.price(each, slice(None)) for each in units])
    cost = (spend + units * grid.unit_cost + (units > 0) * grid.fixed_cost).sum(axis=2) + held
    cost += _LEFT_OVER * unserved * grid.list_price.max(axis=1)
    is_complete = unserved <= ROUNDING_NOISE
    can_be_complete = np.bincount(grid.portion, is_complete.any(axis=0))[grid.portion] >= grid.suppliers
    chosen = _, row = _chosen(cost, units.any(axis=2) & (is_complete | ~can_be_complete))
    if not len(row):
        return None
    cells = schedule, when = np.nonzero(units[chosen])
    places, shape = (schedule, grid.line[row[schedule], when]), (len(row), len(sourcing.lines))
    ordered, spent = (sparse.csr_array((each[chosen][cells], places), shape) for each in (units, spend))
    portion, useful = grid.portion[row], np.clip(grid.need.sum(axis=1)[row] / ordered.sum(axis=1), 0, 1)
    suppliers = np.minimum(grid.suppliers[row], np.bincount(grid.portion[np.unique(row)])[portion])
    source, item = grid.source[row], grid.item[row]
    return Schedules(source, item, portion, suppliers, ordered, spent, cost[chosen], is_complete[chosen], useful)


def _chosen(cost: Vector, usable: Mask) -> tuple[Indices, Indices]:
    """The styles and rows to keep. Two schedules of one row that cost the same are taken to be the same."""
    cost = np.where(usable, cost, np.inf)
    order = np.argsort(cost, axis=0, kind="stable")
    ranked = np.take_along_axis(cost, order, axis=0)
    is_new = np.isfinite(ranked) & (ranked != np.vstack([np.full(cost.shape[1], np.nan), ranked[:-1]]))
    row, rank = np.nonzero((is_new & ((is_new.cumsum(axis=0) <= _CHEAPEST) | (order == 0))).T)
    return order[rank, row], row
