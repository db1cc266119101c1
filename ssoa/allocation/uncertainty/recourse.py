"""One item's second-stage cost as a function of the first-stage orders, with its slopes."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from ssoa.allocation.model.sourcing import Item, Line, Sourcing, grouped
from ssoa.allocation.uncertainty.cover import Cover, Sources, cheapest_cover
from ssoa.allocation.uncertainty.futures import Floats, Futures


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


class ItemRecourse:
    def __init__(self, item: Item, sourcing: Sourcing, futures: Futures, shares: Mapping[Line, float]) -> None:
        self.item, self.lines = item, sourcing.lines_of[item]
        self.when = np.array([line.when for line in self.lines], dtype=np.intp)
        self._periods = np.arange(len(sourcing.periods))
        self._in_period = (self.when == self._periods[:, None]).astype(float)
        delivers = [futures.delivers(line.supplier.name, line.when) for line in self.lines]
        self._delivers = np.array(delivers, dtype=float).reshape(len(self.lines), futures.count)
        # The opening stock is used first, whatever is ordered, so it is netted off beforehand.
        demand = futures.demand(item.name)
        opening_left = np.maximum(item.initial_stock - np.cumsum(demand, axis=0), 0)
        self.demand = np.maximum(demand + np.diff(opening_left, axis=0, prepend=item.initial_stock), 0)
        self._opening_holding = item.holding_cost * opening_left
        prices = [_rush_price(line, sourcing) for line in self.lines]
        self._rushed = np.flatnonzero([price is not None for price in prices])
        rushed = [self.lines[index] for index in self._rushed]
        self._prices = np.array([*(p for p in prices if p is not None), *[item.shortage_cost or 0.0] * len(demand)])
        self._limits = np.array([_line_limit(line, sourcing) for line in rushed])
        self._shares = np.array([shares.get(line, 1.0) for line in rushed])
        self._supplier_limits = np.array([_supplier_limit(line, shares) for line in rushed])

    def respond(self, orders: Floats, loads: Floats) -> Response:
        """`orders` and `loads` have an entry a line: its own quantity, and its supplier's in that period."""
        own_room = self._limits - orders[self._rushed]
        shared_room = self._shares * (self._supplier_limits - loads[self._rushed])
        cover = self._cover(orders, np.minimum(own_room, shared_room))
        room_value = cover.room_value[: len(self._rushed)] * self._delivers[self._rushed]
        line_slope = cover.delivery_value[self.when] * (1 - self._delivers)
        line_slope[self._rushed] += room_value * (own_room <= shared_room)[:, None]
        load_slope = np.zeros_like(line_slope)
        load_slope[self._rushed] = room_value * (self._shares * (shared_room < own_room))[:, None]
        return Response(cover.cost + self._opening_holding, -cover.delivery_value, line_slope, load_slope)

    def _cover(self, orders: Floats, rush_room: Floats) -> Cover:
        shortfall = self.demand - self._in_period @ (orders[:, None] * self._delivers)
        # More than all demand is as good as unlimited, and keeps the sums finite.
        room = np.clip(rush_room[:, None], 0, self.demand.sum(axis=0) + 1) * self._delivers[self._rushed]
        sources = Sources(
            np.concatenate([self.when[self._rushed], self._periods]), self._prices, np.vstack([room, self.demand])
        )
        return cheapest_cover(shortfall, sources, self.item.holding_cost, carried=self.item.keeps_leftovers)


def _rush_price(line: Line, sourcing: Sourcing) -> float | None:
    """What a rushed unit costs, delivered. None if it cannot be had, or if going short is no dearer."""
    premium, supplier, shortage = sourcing.settings.rush_premium, line.supplier, line.item.shortage_cost
    if premium is None or line.bar:
        return None
    transport = supplier.vehicle_cost * line.item.weight / supplier.vehicle_capacity
    price = line.offer.price * (1 + premium) + supplier.handling_cost + transport
    return price if shortage is None or price < shortage else None


def _line_limit(line: Line, sourcing: Sourcing) -> float:
    """The most that a planned order and a rush order may come to together."""
    share = line.offer.max_share
    limit = line.offer.capacity if share is None else min(line.offer.capacity, share * sourcing.need_of(line).demand)
    return max(limit, line.committed)


def _supplier_limit(line: Line, shares: Mapping[Line, float]) -> float:
    return line.supplier.capacity if line in shares else math.inf


def spare_shares(sourcing: Sourcing) -> dict[Line, float]:
    """Each line's part of the capacity that its supplier has to spare, in proportion to its item's mean demand.

    Sharing it out beforehand keeps the items' second stages apart, which is what makes them quick to solve.
    """
    limited = [line for line in sourcing.lines if line.supplier.capacity < math.inf]
    rushed = [line for line in limited if _rush_price(line, sourcing) is not None]
    shares: dict[Line, float] = {}
    for lines in grouped(rushed, lambda line: (line.supplier, line.when)).values():
        total = sum(sourcing.need_of(line).demand for line in lines)
        shares |= {line: sourcing.need_of(line).demand / total if total else 0.0 for line in lines}
    return shares
