"""What becomes of fixed orders in each future, followed period by period."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from itertools import groupby
from operator import itemgetter
from typing import Any

import numpy as np
import polars as pl

from ssoa.allocation.evaluator.rule_rooms import RuleRooms
from ssoa.allocation.evaluator.stock import stock_step
from ssoa.allocation.evaluator.term import Priced
from ssoa.allocation.futures import Floats, Futures, tail_weights
from ssoa.settings.allocation import AllocationSettings

Row = Mapping[str, Any]
COMPONENTS = ("holding", "shortage", "backorder", "rush", "refund")

_SUPPLIER_PERIOD = ("supplier", "when")
_Room = tuple[Floats, list[tuple[Floats, float]]]
"""For each plan, the most that can be rushed; and the pools that this draws on."""


@dataclass(frozen=True, eq=False)
class Outcomes:
    costs: Mapping[str, Floats]
    """For each of `COMPONENTS`, plan × future. A refund is negative."""
    demanded: Floats
    """For each future."""
    unmet: Floats
    """Plan × future: demand that is not served in its own period."""
    means: Mapping[str, Floats]
    """Demand, delivered, stock, unmet and surplus, each stock point × period × plan."""

    @property
    def cost(self) -> Floats:
        return np.asarray(np.sum(list(self.costs.values()), axis=0))


@dataclass(eq=False)
class _Rush:
    when: int
    price: float
    room: Floats
    pools: Sequence[tuple[Floats, float]]
    """Room that lines draw on in turn, such as a supplier's capacity or a rule's, with what a unit takes of each."""

    def take(self, wanted: Floats) -> Floats:
        taken = reduce(
            np.minimum, (pool / weight for pool, weight in self.pools if weight), np.minimum(wanted, self.room)
        )
        self.room = self.room - taken
        for pool, weight in self.pools:
            np.maximum(pool - weight * taken, 0, out=pool)
        return np.asarray(taken)


class Simulator:
    """With `foresight`, as in the two-stage program, a rush order may be placed ahead of the demand that it is for,
    and each stock point has its own part of spare capacity, and a line that a rule bounds takes none.
    Without, it is placed when stock runs out, and the items with the highest shortage cost are served first.
    """

    def __init__(
        self,
        nothing: Priced,
        points: pl.DataFrame,
        settings: AllocationSettings,
        futures: Futures,
        foresight: bool,
        rush_limits: Callable[[Priced], list[pl.DataFrame]],
    ) -> None:
        self._futures, self._foresight, self._cvar = futures, foresight, settings.cvar
        self._rush_limits = None if foresight or settings.rush_premium is None else rush_limits
        bounded = pl.concat(
            [nothing.lines["row"].clear(), *(rows["row"] for rows in (rush_limits(nothing) if foresight else ()))]
        )
        is_bounded = pl.col("row").is_in(bounded.implode()) | pl.col("order_row").is_in(bounded.implode())
        self.unrushed = nothing.shipments.filter(is_bounded)
        """The shipments that rules keep from taking rush orders."""
        lines = _with_rush_terms(nothing.shipments, settings.rush_premium, is_bounded)
        self._supplier_periods = lines.select(pl.struct(_SUPPLIER_PERIOD).rank("dense") - 1).to_series().to_numpy()
        self._orders = lines["order_row"].to_numpy()
        self._lines = lines.with_columns(supplier_period=self._supplier_periods).rows_by_key(
            ("item", "site"), named=True
        )
        by_urgency = points.with_row_index("row").sort("shortage_cost", descending=True, maintain_order=True)
        self._points = by_urgency.to_dicts()

    def mean_outcome(self, plan: Priced, stock: pl.DataFrame) -> tuple[dict[str, float], pl.DataFrame]:
        """The mean of each cost that depends on the future, and the ledger `stock` with the futures' means in it.

        The cost `cvar` is what weighting the dearest futures adds to the mean.
        """
        played = self.play([plan])
        costs, each = {name: float(cost.mean()) for name, cost in played.costs.items()}, played.cost[0]
        costs["cvar"] = self._cvar.weight * max(float(tail_weights(each, self._cvar.level) @ each - each.mean()), 0.0)
        means = stock.with_columns(pl.Series(name, grid.ravel()) for name, grid in played.means.items())
        return costs, means.with_columns(unreachable=pl.min_horizontal("unreachable", "unmet"))

    def play(self, plans: Sequence[Priced]) -> Outcomes:
        quantity, spend = (np.column_stack([plan.shipments[name] for plan in plans]) for name in ("quantity", "spend"))
        size = quantity.shape[1], self._futures.count
        shape = len(self._points), len(self._futures.periods), size[0]
        out = Outcomes(
            {name: np.zeros(size) for name in COMPONENTS},
            np.zeros(size[1]),
            np.zeros(size),
            {name: np.zeros(shape) for name in ("demand", "delivered", "stock", "unmet", "surplus")},
        )
        loads, orders = np.zeros((2, len(quantity), size[0]))
        np.add.at(loads, self._supplier_periods, quantity)
        np.add.at(orders, self._orders, quantity)
        rooms = RuleRooms([self._rush_limits(plan) for plan in plans] if self._rush_limits else [], size[1])
        pools: dict[int, Floats] = {}
        for _, points in groupby(self._points, itemgetter("item")):
            of_orders: dict[int, _Room] = {}
            for point in points:
                lines = self._lines.get((point["item"], point["site"]), [])
                arriving = np.zeros((shape[1], *size))
                for line in (line for line in lines if quantity[line["index"]].any()):
                    delivers = self._futures.delivers(line["supplier"], line["when"])
                    arriving[line["when"]] += np.outer(quantity[line["index"]], delivers)
                    if not delivers.all():
                        out.costs["refund"][:] -= np.outer(spend[line["index"]], ~delivers)
                for line in (line for line in lines if line["order_row"] not in of_orders):
                    of_orders[line["order_row"]] = self._room_of_order(line, orders, rooms)
                offers = (self._rush(line, of_orders[line["order_row"]], loads, pools, rooms) for line in lines)
                self._follow(point, arriving, list(filter(None, offers)), out)
        return out

    def _room_of_order(self, line: Row, orders: Floats, rooms: RuleRooms) -> _Room:
        """Without foresight, the sites of an order that is split draw on its room in turn."""
        own, shared = rooms.of(line["order_row"])
        room = np.clip(line["most"] - orders[line["order_row"]], 0, own)
        if line["is_split"] and not self._foresight:
            shared.append((np.outer(room, np.ones(self._futures.count)), 1.0))
        return room, shared

    def _rush(
        self, line: Row, of_order: _Room, loads: Floats, pools: dict[int, Floats], rooms: RuleRooms
    ) -> _Rush | None:
        own, shared = rooms.of(line["row"]) if line["row"] != line["order_row"] else (np.inf, [])
        if line["rush_price"] is None:
            return None
        room, shared = np.minimum(of_order[0], own), [*of_order[1], *shared]
        if self._foresight and line["most"] < np.inf:
            room = room * line["site_share"]
        if line["supplier_capacity"] is not None:
            spare = np.maximum(line["supplier_capacity"] - loads[line["supplier_period"]], 0)
            if self._foresight:
                room = np.minimum(room, line["spare_share"] * spare)
            else:
                pool = pools.setdefault(line["supplier_period"], np.outer(spare, np.ones(self._futures.count)))
                shared.append((pool, 1.0))
        delivers = self._futures.delivers(line["supplier"], line["when"])
        return _Rush(line["when"], line["rush_price"], np.where(delivers, room[:, None], 0), shared)

    def _follow(self, item: Row, arriving: Floats, offers: Sequence[_Rush], out: Outcomes) -> None:
        """Demand that may wait does so, and takes a rush order only in the last period."""
        demand, keeps = self._futures.demand(item["item"], item["site"]), item["keeps"] or item["safety_stock"] > 0
        life, waits = item["shelf_life"] or len(demand) + 1, item["backorder_cost"] is not None
        opening_left = np.maximum(item["initial_stock"] - demand.cumsum(axis=0), 0)
        opening_left[life - 1 :] = 0
        stock, short = np.zeros_like(arriving), np.zeros_like(arriving)
        shelf, owed = np.full(arriving.shape[1:], float(item["initial_stock"])), np.zeros(arriving.shape[1:])
        for when, wanted in enumerate(demand):
            stock[when], short[when] = stock_step(shelf, arriving[when], wanted + owed)
            if when + 1 >= life:
                np.minimum(stock[when], arriving[when + 2 - life : when + 1].sum(axis=0), out=stock[when])
            if waits and when + 1 < len(demand):
                out.unmet[:] += np.minimum(short[when], wanted)
                owed, short[when] = short[when].copy(), 0
                out.costs["backorder"][:] += item["backorder_cost"] * owed
            for offer in self._usable(offers, item, when, ahead=keeps and self._foresight):
                if not short[when].any():
                    break
                taken = offer.take(short[when])
                short[when] -= taken
                stock[offer.when : when] += taken
                arriving[offer.when] += taken
                out.costs["rush"][:] += offer.price * taken
            shelf = stock[when].copy() if keeps else np.broadcast_to(opening_left[when], shelf.shape)
        out.costs["holding"][:] += item["holding_cost"] * stock.sum(axis=0)
        out.costs["shortage"][:] += (item["shortage_cost"] or 0.0) * short.sum(axis=0)
        out.demanded[:] += demand.sum(axis=0)
        out.unmet[:] += np.minimum(short, demand[:, None]).sum(axis=0)
        _record_means(out, item, demand, arriving, short, stock.mean(axis=2), None if keeps else opening_left)

    @staticmethod
    def _usable(offers: Sequence[_Rush], item: Row, when: int, *, ahead: bool) -> list[_Rush]:
        """From the cheapest, with holding until it is needed, to the last that beats going short."""
        in_time = [offer for offer in offers if offer.when == when or (ahead and offer.when < when)]
        landed = {offer: offer.price + item["holding_cost"] * (when - offer.when) for offer in in_time}
        worthwhile = [o for o in in_time if item["shortage_cost"] is None or landed[o] < item["shortage_cost"]]
        return sorted(worthwhile, key=lambda offer: (landed[offer], -offer.when))


def _record_means(
    out: Outcomes, item: Row, demand: Floats, arriving: Floats, short: Floats, left: Floats, kept: Floats | None
) -> None:
    """`kept` is the opening stock of an item that keeps nothing else, so that the rest of what is left is surplus."""
    means = {name: grid[item["row"]] for name, grid in out.means.items()}
    means["demand"][:] = demand.mean(axis=1)[:, None]
    means["delivered"][:], means["unmet"][:] = arriving.mean(axis=2), short.mean(axis=2)
    means["stock"][:] = left if kept is None else kept.mean(axis=1)[:, None]
    means["surplus"][:] = left - means["stock"]
    if kept is None:
        floor = max(item["safety_stock"], item["initial_stock"] - means["demand"][:, 0].sum())
        means["surplus"][-1] = np.maximum(left[-1] - floor, 0)


def _with_rush_terms(lines: pl.DataFrame, premium: float | None, unrushed: pl.Expr) -> pl.DataFrame:
    price = pl.col("price") * (1 + pl.lit(premium, pl.Float64)) + pl.col("extra_per_unit")
    rushed = pl.col("barred_by").is_null() & ~unrushed & (price < pl.col("shortage_cost").fill_null(np.inf))
    is_split = pl.col("order_row").is_duplicated()
    return lines.with_columns(claim=pl.when(rushed).then("demand")).select(
        "row",
        "order_row",
        "supplier",
        "item",
        "site",
        "when",
        "most",
        "supplier_capacity",
        index=pl.int_range(pl.len()),
        is_split=is_split,
        site_share=pl.when(is_split).then((pl.col("demand") / pl.col("order_demand")).fill_nan(0)).otherwise(1.0),
        rush_price=pl.when(rushed).then(price),
        spare_share=(pl.col("claim") / pl.col("claim").sum().over(_SUPPLIER_PERIOD)).fill_nan(0),
    )
