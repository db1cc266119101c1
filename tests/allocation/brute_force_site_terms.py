"""The tiny cases with sites, shelf lives and backorders, with commercial terms on top."""

import itertools
import math
from functools import cache

from tests.allocation.brute_force_stock import SUPPLIERS, TinySites
from tests.allocation.cases import offer
from tests.support import tables


class TinySiteDeal(TinySites):
    """S1 has a rebate, a volume break or a package. Either may have duty and a minimum order value."""

    def __init__(self, seed):
        super().__init__(seed)
        draw = self.random
        self.breaks.pop("S1", None)
        self.item.pop("safety_stock", None)
        self.deal, self.start = draw.choice(["rebate", "all_units", "incremental", "package"]), draw.randint(2, 4)
        self.soft = {"rule": "Soft", "measure": "quantity", "supplier": "S2", "site": "North", "min": 2}
        self.soft["penalty"] = draw.choice([0, 1, 5])
        for name in SUPPLIERS:
            self.offers[name] |= self._some(0.3, duty_rate=0.25)
            self.suppliers[name] |= self._some(0.25, min_order_value=draw.randint(5, 12), switching_cost=3)

    def case(self, **allocation):
        case = super().case(**allocation)
        breaks = case.tables["price_breaks"].to_dicts()
        deals = {
            "rebate": {"rebates": [{"supplier": "S1", "min_spend": 5 * self.start, "rate": 0.3}]},
            "package": {"packages": [offer("S1", 4, package="All")]},
        }
        volume = {"price_breaks": [*breaks, offer("S1", 3, min_quantity=self.start, kind=self.deal, per="horizon")]}
        case.tables |= tables(rules=[*self.rules, self.soft], **deals.get(self.deal, volume))
        return case

    def _allows_surplus(self):
        by_value = any("min_order_value" in terms for terms in self.suppliers.values())
        return super()._allows_surplus() or by_value or self.deal != "package"

    def cheapest(self, ceilings, to_buy):
        """With what steers. `ceilings` keep out the top-ups that nobody would sign for."""
        stock_cost, best = cache(self._stock_cost), math.inf
        lines = [
            [way for way in self._orders(*key) if sum(way[0].values()) <= ceilings.get(key, 0)] for key in self.prices
        ]
        for orders in itertools.product(*lines):
            plan = {key: units for shipments, _ in orders for key, units in shipments.items()}
            cost = sum(cost for _, cost in orders)
            for site in self.sites:
                cost += stock_cost(site, tuple(sum(plan[s, t, site] for s in SUPPLIERS) for t in self.periods))
            if cost < math.inf and all(self._keeps(rule, plan) for rule in self.rules):
                best = min(best, cost + self._terms(plan, to_buy))
        return best

    def _terms(self, plan, to_buy):
        """What they add to the cost at the suppliers' own prices."""
        sizes = {key: sum(plan[*key, site] for site in self.sites) for key in self.prices}
        placed = {key: sum(self.open.get((*key, site), 0) for site in self.sites) for key in self.prices}
        listed = {
            key: size * min(self.prices[key], self.breaks.get(key[0], 99) if size >= 2 else 99)
            for key, size in sizes.items()
        }
        own = [key for key in sizes if key[0] == "S1"]
        total, paid, before = sum(sizes[key] for key in own), dict(listed), 0
        has_all = all(sizes[key] == placed[key] for key in sizes if key not in own) and sum(sizes.values()) >= to_buy
        for key in own:
            if self.deal == "incremental":
                paid[key] = sum(3 if before + unit >= self.start else self.prices[key] for unit in range(sizes[key]))
            elif self.deal == "all_units" and total >= self.start:
                paid[key] = 3 * sizes[key]
            elif self.deal == "package" and has_all and any(map(any, self.demand.values())):
                paid[key] = min(paid[key], 4 * sizes[key])
            before += sizes[key]
        spend = sum(paid[key] for key in own)
        cost = -0.3 * spend if self.deal == "rebate" and spend >= 5 * self.start else 0
        for key in sizes:
            name = key[0]
            if sizes[key] and not placed[key] and paid[key] < self.suppliers[name].get("min_order_value", 0):
                return math.inf
            cost += paid[key] * (1 + self.offers[name].get("duty_rate", 0)) - listed[key]
        for name in {key[0] for key in sizes if sizes[key]}:
            is_new = not any(units for key, units in placed.items() if key[0] == name)
            cost += self.suppliers[name].get("contract_cost", 0)
            cost += self.suppliers[name].get("switching_cost", 0) * is_new
        return cost + self.soft["penalty"] * max(2 - sum(plan["S2", period, "North"] for period in self.periods), 0)
