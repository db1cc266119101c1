"""Made-up cases whose rules tie every item together, from a seed.

Where there are rules, an incumbent award is drawn first, and the limits are set a little looser than it needs. So each
case has a plan. `python -m benchmarks.coupled_cases tender FOLDER` writes one as a case folder.
"""

import math
import sys
from collections import Counter, defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import polars as pl

from benchmarks.cases import write_case
from ssoa.dictionary import TABLES

Rows = dict[str, list[dict[str, Any]]]
_SITES = {"North": 0.6, "South": 0.4}


class _Market:
    """The tables of a case as they are drawn, and what the incumbent award puts on each supplier."""

    def __init__(self, seed: int, suppliers: int, contract_costs: tuple[int, int]) -> None:
        self.random = np.random.default_rng(seed)
        self.rows: Rows = defaultdict(list)
        self.names = [f"S{index:03}" for index in range(suppliers)]
        self.scores = dict(zip(self.names, self.random.uniform(0.3, 0.9, suppliers).round(2).tolist(), strict=True))
        self.nearby = set(self.names[::3])
        self.contract_costs = self.random.integers(*contract_costs, suppliers).tolist()
        self.loads: dict[str, Counter[int]] = defaultdict(Counter)
        self.spend: dict[str | None, dict[str, float]] = defaultdict(lambda: defaultdict(float))

    def some(self, names: list[str], count: int, besides: list[str]) -> list[str]:
        others = [name for name in names if name not in besides]
        return [others[index] for index in self.random.permutation(len(others))[:count]]

    def offer(self, supplier: str, item: str, worth: float, **terms: float) -> float:
        """Good scores and nearness cost extra. Returns the price."""
        premium = 0.3 * (self.scores[supplier] - 0.5) + 0.06 * (supplier in self.nearby)
        price: float = round(worth * (1 + premium + self.random.uniform(-0.1, 0.1)), 2)
        self.rows["offers"].append({"supplier": supplier, "item": item, "price": price, **terms})
        return price

    def discount(self, supplier: str, item: str, start: int, price: float) -> None:
        self.rows["price_breaks"].append({"supplier": supplier, "item": item, "min_quantity": start, "price": price})

    def limit(self, name: str, measure: str, **cells: Any) -> None:
        self.rows["rules"].append({"rule": name, "measure": measure, **cells})

    def limit_shares(self, category: str | None) -> None:
        spend, where = self.spend[category], f" in {category}" if category else ""
        total = sum(spend.values())
        nearby = sum(spend[name] for name in sorted(self.nearby & spend.keys())) / total
        most = round(max(spend.values()) / total + 0.02, 3)
        self.limit(f"Spread{where}", "spend_share", category=category, per="supplier", max=min(most, 1))
        self.limit(
            f"Nearby{where}", "spend_share", category=category, supplier_group="nearby", min=round(0.85 * nearby, 3)
        )

    def close(self, headroom: float, order_costs: tuple[int, int] | None = None) -> Rows:
        peaks = {name: max(load.values()) for name, load in self.loads.items()}
        for name, contract_cost in zip(self.names, self.contract_costs, strict=True):
            self.rows["suppliers"].append(
                {
                    "supplier": name,
                    "supplier_group": "nearby" if name in self.nearby else "distant",
                    "sustainability": self.scores[name],
                    "contract_cost": contract_cost,
                    "order_cost": order_costs and int(self.random.integers(*order_costs)),
                    "capacity": round(headroom * peaks.get(name, float(np.median(list(peaks.values()))))),
                }
            )
        return dict(self.rows)


def year(seed: int, suppliers: int, items: int, periods: int) -> Rows:
    """Stock, minimum orders, packs and breaks, with shared capacities, a small panel and limits on shares of spend."""
    market = _Market(seed, suppliers, (2000, 10_000))
    random, panel = market.random, market.names[: math.ceil(0.6 * suppliers)]
    for index in range(items):
        item, worth, usual = f"I{index:04}", random.lognormal(2.5, 0.7), random.lognormal(5.5, 0.8)
        demand = np.ceil(usual * random.gamma(10, 0.1, periods)).astype(int).tolist()
        market.rows["items"].append({"item": item, "holding_cost": round(worth / 50, 3)})
        market.rows["demand"] += [{"item": item, "period": str(t), "quantity": q} for t, q in enumerate(demand, 1)]
        incumbent = panel[index % len(panel)]
        for supplier in [incumbent, *market.some(market.names, 4, [incumbent])]:
            pack = (1, 10, 25)[random.integers(3)]
            least = pack * math.ceil(random.uniform(0.8, 2) * usual / pack)
            terms = {"min_order": least, "order_multiple": pack, "delivery_cost": int(random.integers(20, 120))}
            price = market.offer(supplier, item, worth, **terms)
            market.discount(supplier, item, start := math.ceil(3 * usual), lower := round(0.93 * price, 2))
            bought = 0
            for when, needed in enumerate(np.cumsum(demand).tolist() if supplier == incumbent else ()):
                lot = max(pack * math.ceil((needed - bought) / pack), least) if needed > bought else 0
                bought += lot
                market.loads[supplier][when] += lot
                market.spend[None][supplier] += lot * (lower if lot >= start else price)
    market.limit("Panel", "suppliers", max=len(panel))
    market.limit("Two sources", "suppliers", per="item", max=2)
    market.limit_shares(None)
    return market.close(1.15, (200, 1500))


def tender(seed: int, suppliers: int, items: int, categories: int) -> Rows:
    """One award of eight bids an item, with a small panel, and three rules for each category."""
    market = _Market(seed, suppliers, (5000, 40_000))
    random, panel = market.random, market.names[: math.ceil(0.4 * suppliers)]
    nearby = [name for name in panel if name in market.nearby]
    for number, lot in enumerate(np.array_split(np.arange(items), categories)):
        category, incumbents = f"C{number:03}", [*market.some(nearby, 1, []), *market.some(panel, 2, nearby)]
        invited = [*incumbents, *market.some(market.names, 11, incumbents)]
        for index in lot.tolist():
            item, worth, units = f"I{index:04}", random.lognormal(2.5, 0.7), math.ceil(random.lognormal(7, 0.7))
            market.rows["items"].append({"item": item, "category": category})
            market.rows["demand"].append({"item": item, "period": "1", "quantity": units})
            incumbent = incumbents[index % 3]
            for supplier in [incumbent, *market.some(invited, 7, [incumbent])]:
                price = market.offer(supplier, item, worth, min_order=units // 4)
                if random.random() < 0.4:
                    market.discount(supplier, item, math.ceil(0.8 * units), price := round(0.95 * price, 2))
                if supplier == incumbent:
                    market.loads[supplier][0] += units
                    market.spend[category][supplier] += units * price
        market.limit(f"Few in {category}", "suppliers", category=category, max=4)
        market.limit_shares(category)
    market.limit("Panel", "suppliers", max=len(panel))
    return market.close(1.3)


def lots(seed: int, suppliers: int, items: int, periods: int) -> Rows:
    """Lot sizing over a long horizon, in which everyone offers everything and only order costs tie the items."""
    draw, rows = np.random.default_rng(seed).integers, defaultdict[str, list[dict[str, Any]]](list)
    rows["suppliers"] = [
        {"supplier": f"S{index:03}", "order_cost": int(draw(1000, 2000)), "sustainability": int(draw(30, 90)) / 100}
        for index in range(suppliers)
    ]
    for item in (f"I{index:04}" for index in range(items)):
        rows["items"].append({"item": item, "holding_cost": int(draw(1, 6))})
        rows["offers"] += [
            {"supplier": each["supplier"], "item": item, "price": int(draw(20, 50))} for each in rows["suppliers"]
        ]
        rows["demand"] += [{"item": item, "period": str(t + 1), "quantity": int(draw(1, 200))} for t in range(periods)]
    return dict(rows)


def with_more_terms(rows: Rows, seed: int) -> Rows:
    """With two sites and freight to them, rebates from a third of the suppliers, and packages from another third."""
    random, names = np.random.default_rng(seed), [each["supplier"] for each in rows["suppliers"]]
    demand, needs = [], Counter[str]()
    for row in rows["demand"]:
        first = round(row["quantity"] * _SITES["North"])
        demand += [
            row | {"site": site, "quantity": q}
            for site, q in zip(_SITES, (first, row["quantity"] - first), strict=True)
        ]
        needs[row["item"]] += row["quantity"]
    offers = {name: [each for each in rows["offers"] if each["supplier"] == name] for name in names}
    winnable = {name: sum(each["price"] * needs[each["item"]] for each in own) for name, own in offers.items()}
    return rows | {
        "demand": demand,
        "freight": [
            {"supplier": name, "site": site, "cost": round(random.uniform(0, 0.4), 2)}
            for name in names
            for site in _SITES
        ],
        "rebates": [
            {"supplier": name, "min_spend": round(share * winnable[name]), "rate": rate}
            for name in names[1::3]
            for share, rate in ((0.2, 0.01), (0.35, 0.03))
            if offers[name]
        ],
        "packages": [
            {
                "package": f"{name} three",
                "supplier": name,
                "item": each["item"],
                "price": round(0.92 * each["price"], 2),
            }
            for name in names[2::3]
            for each in offers[name][:3]
        ],
    }


@dataclass(frozen=True)
class Case:
    draw: Callable[[int, int, int, int], Rows]
    size: tuple[int, int, int]
    first_plan: float
    """The seconds within which it should have a plan."""
    gap: float
    """What should be proved in a minute."""

    def rows(self, seed: int, more_terms: bool = False) -> Rows:
        rows = self.draw(seed, *self.size)
        return with_more_terms(rows, seed) if more_terms else rows


def as_tables(rows: Rows) -> dict[str, pl.DataFrame]:
    """As the allocation stage gets them."""
    return {name: TABLES[name].frame(own) for name, own in (rows | {"demand_forecast": rows["demand"]}).items()}


CASES = {
    "year": Case(year, (20, 50, 12), 15, 0.03),
    "tender": Case(tender, (60, 1000, 20), 15, 0.01),
    "lots": Case(lots, (15, 15, 50), 15, 0.005),
    "large-year": Case(year, (40, 200, 12), 30, 0.05),
    "large-tender": Case(tender, (300, 6000, 100), 30, 0.03),
}

if __name__ == "__main__":
    print(write_case(Path(sys.argv[2]), CASES[sys.argv[1]].rows(0), {"allocation": {"time_limit": 60}}))
