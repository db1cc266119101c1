"""What becomes of fixed orders in each future, followed period by period."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np
import polars as pl

from ssoa.allocation.evaluator.rule_rooms import RuleRooms
from ssoa.allocation.evaluator.stock import stock_step
from ssoa.allocation.futures import Floats, Futures, tail_weights
from ssoa.settings.allocation import AllocationSettings

Row = Mapping[str, Any]
COMPONENTS = ("holding", "shortage", "rush", "refund")

_SUPPLIER_PERIOD = ("supplier", "when")


@dataclass(frozen=True, eq=False)
class Outcomes:
    costs: Mapping[str, Floats]
    """For each of `COMPONENTS`, plan × future. A refund is negative."""
    demanded: Floats
    """For each future."""
    unmet: Floats
    """Plan × future."""
    means: Mapping[str, Floats]
    """Demand, delivered, stock, unmet and surplus, each item × period × plan."""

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
    and each item has its own part of a supplier's spare capacity, and a line that a rule bounds takes none.
    Without, it is placed when stock runs out, and the
    items with the highest shortage cost get the spare capacity first.
    """

    def __init__(
        self,
        lines: pl.DataFrame,
        items: pl.DataFrame,
        settings: AllocationSettings,
        futures: Futures,
        foresight: bool,
        rush_limits: Callable[[pl.DataFrame], list[pl.DataFrame]],
    ) -> None:
        self._futures, self._foresight, self._cvar = futures, foresight, settings.cvar
        self._rush_limits = None if foresight or settings.rush_premium is None else rush_limits
        bounded = rush_limits(lines.with_columns(quantity=0.0, spend=0.0)) if foresight else []
        self.unrushed = lines.filter(pl.col("row").is_in([row for rows in bounded for row in rows["row"]]))
        """The lines that rules keep from taking rush orders."""
        lines = _with_rush_terms(lines, settings.rush_premium, self.unrushed["row"])
        self._supplier_periods = lines.select(pl.struct(_SUPPLIER_PERIOD).rank("dense") - 1).to_series().to_numpy()
        self._lines = lines.with_columns(supplier_period=self._supplier_periods).rows_by_key("item", named=True)
        by_urgency = items.with_row_index("row").sort("shortage_cost", descending=True, maintain_order=True)
        self._items = by_urgency.to_dicts()

    def mean_outcome(self, lines: pl.DataFrame, stock: pl.DataFrame) -> tuple[dict[str, float], pl.DataFrame]:
        """The mean of each cost that depends on the future, and the ledger `stock` with the futures' means in it.

        `lines` have their quantity and spend. The cost `cvar` is what weighting the dearest futures adds to the mean.
        """
        played = self.play([lines])
        costs, each = {name: float(cost.mean()) for name, cost in played.costs.items()}, played.cost[0]
        costs["cvar"] = self._cvar.weight * max(float(tail_weights(each, self._cvar.level) @ each - each.mean()), 0.0)
        means = stock.with_columns(pl.Series(name, grid.ravel()) for name, grid in played.means.items())
        return costs, means.with_columns(unreachable=pl.min_horizontal("unreachable", "unmet"))

    def play(self, plans: Sequence[pl.DataFrame]) -> Outcomes:
        """Each plan is the lines with their quantity and spend."""
        quantity, spend = (np.column_stack([lines[name] for lines in plans]) for name in ("quantity", "spend"))
        size = quantity.shape[1], self._futures.count
        shape = len(self._items), len(self._futures.periods), size[0]
        out = Outcomes(
            {name: np.zeros(size) for name in COMPONENTS},
            np.zeros(size[1]),
            np.zeros(size),
            {name: np.zeros(shape) for name in ("demand", "delivered", "stock", "unmet", "surplus")},
        )
        loads = np.zeros((len(quantity), size[0]))
        np.add.at(loads, self._supplier_periods, quantity)
        rooms = RuleRooms([self._rush_limits(lines) for lines in plans] if self._rush_limits else [], size[1])
        pools: dict[int, Floats] = {}
        for item in self._items:
            lines = self._lines.get(item["item"], [])
            arriving = np.zeros((shape[1], *size))
            for line in (line for line in lines if quantity[line["row"]].any()):
                delivers = self._futures.delivers(line["supplier"], line["when"])
                arriving[line["when"]] += np.outer(quantity[line["row"]], delivers)
                if not delivers.all():
                    out.costs["refund"][:] -= np.outer(spend[line["row"]], ~delivers)
            self._follow(item, arriving, list(self._rush_offers(lines, quantity, loads, pools, rooms)), out)
        return out

    def _rush_offers(
        self, lines: Sequence[Row], quantity: Floats, loads: Floats, pools: dict[int, Floats], rooms: RuleRooms
    ) -> Iterator[_Rush]:
        for line in lines:
            own, shared = rooms.of(line["row"])
            if line["rush_price"] is None:
                continue
            room = np.clip(line["most"] - quantity[line["row"]], 0, own)
            if line["supplier_capacity"] is not None:
                spare = np.maximum(line["supplier_capacity"] - loads[line["supplier_period"]], 0)
                if self._foresight:
                    room = np.minimum(room, line["spare_share"] * spare)
                else:
                    pool = pools.setdefault(line["supplier_period"], np.outer(spare, np.ones(self._futures.count)))
                    shared.append((pool, 1.0))
            delivers = self._futures.delivers(line["supplier"], line["when"])
            yield _Rush(line["when"], line["rush_price"], np.where(delivers, room[:, None], 0), shared)

    def _follow(self, item: Row, arriving: Floats, offers: Sequence[_Rush], out: Outcomes) -> None:
        demand, keeps = self._futures.demand(item["item"]), item["keeps"] or item["safety_stock"] > 0
        opening_left = np.maximum(item["initial_stock"] - demand.cumsum(axis=0), 0)
        stock, short = np.zeros_like(arriving), np.zeros_like(arriving)
        shelf = np.full(arriving.shape[1:], float(item["initial_stock"]))
        for when, wanted in enumerate(demand):
            stock[when], short[when] = stock_step(shelf, arriving[when], wanted)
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
        out.unmet[:] += short.sum(axis=0)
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


def _with_rush_terms(lines: pl.DataFrame, premium: float | None, unrushed: pl.Series) -> pl.DataFrame:
    price = pl.col("price") * (1 + pl.lit(premium, pl.Float64)) + pl.col("extra_per_unit")
    rushed = (
        pl.col("barred_by").is_null()
        & ~pl.col("row").is_in(unrushed.implode())
        & (price < pl.col("shortage_cost").fill_null(np.inf))
    )
    return lines.with_columns(claim=pl.when(rushed).then("demand")).select(
        "row",
        "supplier",
        "item",
        "when",
        "most",
        "supplier_capacity",
        rush_price=pl.when(rushed).then(price),
        spare_share=(pl.col("claim") / pl.col("claim").sum().over(_SUPPLIER_PERIOD)).fill_nan(0),
    )
