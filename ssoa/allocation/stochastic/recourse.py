"""One item's second-stage cost as a function of the first-stage orders, with its slopes."""

import math
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

import numpy as np

from ssoa.allocation.data.records import Line, StockPoint, grouped
from ssoa.allocation.futures import Floats, Futures
from ssoa.allocation.stochastic.cover import Cover, Sources, cheapest_cover


@dataclass(frozen=True, eq=False)
class Response:
    """Each array has a column a scenario. Slopes are of the cost, and together make a plane that supports it."""

    cost: Floats
    """A row a period."""
    total_slope: Floats
    """In each period's total order."""
    line_slope: Floats
    """In each line's order, besides its part in the total."""
    load_slope: Floats
    """In all that each line's supplier is to deliver in that period."""
    order_slope: Floats
    """In the order that each line is part of. It has no rows where orders are not split."""


class ItemRecourse:
    def __init__(
        self,
        point: StockPoint,
        lines: Sequence[Line],
        futures: Futures,
        prices: Mapping[Line, float],
        shares: Mapping[Line, float],
    ) -> None:
        """`lines` are the shipments to `point`. `prices` and `shares` are of those that take rush orders."""
        self._point, item = point, point.item
        self.when = np.array([line.when for line in lines], dtype=np.intp)
        self._periods = np.arange(len(futures.periods))
        self._in_period = (self.when == self._periods[:, None]).astype(float)
        delivers = [futures.delivers(line.supplier.name, line.when) for line in lines]
        self._delivers = np.array(delivers, dtype=float).reshape(len(lines), futures.count)
        # The opening stock is used first, whatever is ordered, so it is netted off beforehand.
        demand = futures.demand(item.name, point.site)
        opening_left = np.maximum(point.initial_stock - np.cumsum(demand, axis=0), 0)
        self.demand = np.maximum(demand + np.diff(opening_left, axis=0, prepend=point.initial_stock), 0)
        self._opening_holding = item.holding_cost * opening_left
        self._rushed = np.flatnonzero([line in prices for line in lines])
        rushed = [line for line in lines if line in prices]
        self._prices = np.array([*(prices[line] for line in rushed), *[item.shortage_cost or 0.0] * len(demand)])
        self._limits = np.array([line.order.sizes.most for line in rushed])
        self._parts = np.array([_part_of_order(line) for line in rushed])
        self._shares = np.array([shares.get(line, 1.0) for line in rushed])
        self._supplier_limits = np.array([line.order.sizes.shared for line in rushed])

    def respond(self, orders: Floats, loads: Floats, wholes: Floats) -> Response:
        """Each has an entry a line: its own quantity, its supplier's in that period, and if split, its order's."""
        left = self._limits - (wholes if len(wholes) else orders)[self._rushed]
        own_room = self._parts * np.where(self._parts > 0, left, 0)
        shared_room = self._shares * (self._supplier_limits - loads[self._rushed])
        cover = self._cover(orders, np.minimum(own_room, shared_room))
        room_value = cover.room_value[: len(self._rushed)] * self._delivers[self._rushed]
        line_slope = cover.delivery_value[self.when] * (1 - self._delivers)
        load_slope, order_slope = np.zeros_like(line_slope), np.zeros_like(line_slope[: len(wholes)])
        own_slope = order_slope if len(wholes) else line_slope
        own_slope[self._rushed] += room_value * (self._parts * (own_room <= shared_room))[:, None]
        load_slope[self._rushed] = room_value * (self._shares * (shared_room < own_room))[:, None]
        return Response(cover.cost + self._opening_holding, -cover.delivery_value, line_slope, load_slope, order_slope)

    def _cover(self, orders: Floats, rush_room: Floats) -> Cover:
        shortfall = self.demand - self._in_period @ (orders[:, None] * self._delivers)
        # More than all demand is as good as unlimited, and keeps the sums finite.
        room = np.clip(rush_room[:, None], 0, self.demand.sum(axis=0) + 1) * self._delivers[self._rushed]
        sources = Sources(
            np.concatenate([self.when[self._rushed], self._periods]), self._prices, np.vstack([room, self.demand])
        )
        return cheapest_cover(shortfall, sources, self._point.item.holding_cost, carried=self._point.keeps_leftovers)


def _part_of_order(line: Line) -> float:
    """A site's part of the room that an offer has to spare, in proportion to its mean demand."""
    if line.part_of is None or line.part_of.sizes.most == math.inf:
        return 1.0
    return line.demand / line.part_of.demand if line.demand else 0.0


def spare_shares(rushed: Iterable[Line]) -> dict[Line, float]:
    """Each line's part of the capacity that its supplier has to spare, in proportion to its item's mean demand.

    Sharing it out beforehand keeps the items' second stages apart, which is what makes them quick to solve.
    """
    limited = (line for line in rushed if line.order.sizes.shared < math.inf)
    shares: dict[Line, float] = {}
    for lines in grouped(limited, lambda line: line.supplier_period).values():
        total = sum(line.demand for line in lines)
        shares |= {line: line.demand / total if total else 0.0 for line in lines}
    return shares
