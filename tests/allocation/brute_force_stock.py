"""Tiny random cases with sites, shelf lives and backorders, and their plans followed unit by unit."""

import itertools
import math
import random
from functools import cache

from tests.allocation.cases import Case, offer

SUPPLIERS = ("S1", "S2")


class TinySites:
    """One item and two suppliers: two sites in two periods, or one site in three."""

    def __init__(self, seed):
        self.random = draw = random.Random(seed)
        self.sites, count, self.most = draw.choice([(("North", "South"), 2, 2), (("North",), 3, 4)])
        self.periods = [str(when + 1) for when in range(count)]
        self.demand = {site: [draw.randint(0, 2) for _ in self.periods] for site in self.sites}
        self.opening = {site: draw.choice([0, 0, 0, 1, 3]) for site in self.sites}
        self.item = {"holding_cost": draw.choice([0, 0.5, 2])}
        self.item |= self._some(0.5, shelf_life=draw.randint(1, 2), backorder_cost=draw.choice([0, 1, 4]))
        self.item |= self._some(0.3, shortage_cost=draw.randint(4, 14))
        if not {"backorder_cost", "shortage_cost"} & set(self.item) and self.item.get("shelf_life") != 1:
            self.item |= self._some(0.4, safety_stock=1)
        self.offers = {
            name: {"capacity": self.most, "min_order": draw.choice([None, None, 2])}
            | self._some(0.3, delivery_cost=draw.randint(1, 9), order_multiple=2)
            for name in SUPPLIERS
        }
        self.prices = {(name, period): draw.randint(3, 9) for name in SUPPLIERS for period in self.periods}
        self.breaks = {name: draw.randint(1, 3) for name in SUPPLIERS if draw.random() < 0.25}
        self.suppliers = {name: self._some(0.3, order_cost=draw.randint(1, 9), contract_cost=4) for name in SUPPLIERS}
        self.freight = {
            (name, site): draw.choice([0, 1, 3]) for name in SUPPLIERS for site in self.sites if draw.random() < 0.7
        }
        self.shipments = list(itertools.product(SUPPLIERS, self.periods, self.sites))
        self.open = {key: 1 for key in self.shipments if draw.random() < 0.05}
        self.rules = [self._rule()] if draw.random() < 0.4 else []

    def _some(self, chance, **cells):
        return {name: cell for name, cell in cells.items() if self.random.random() < chance}

    def _rule(self):
        choice = self.random.choice
        measure, side, figure = choice(
            [("suppliers", "max", 1), ("suppliers", "min", 2), ("quantity", "max", 2), ("share", "max", 0.7)]
        )
        whose = {} if measure == "suppliers" else {"supplier": choice(SUPPLIERS)}
        where = choice([{}, {"site": choice(self.sites)}, {"per": "site"}])
        return {"rule": "R", "measure": measure, side: figure, **whose, **where}

    def case(self, **allocation):
        return Case(
            {("A", site): quantities for site, quantities in self.demand.items()},
            [
                offer(name, self.prices[name, period], period=period, **self.offers[name])
                for name, period in self.prices
            ],
            items={"A": self.item},
            suppliers=self.suppliers,
            rules=self.rules,
            price_breaks=[offer(name, price, min_quantity=2) for name, price in self.breaks.items()],
            freight=[{"supplier": name, "site": site, "cost": cost} for (name, site), cost in self.freight.items()],
            opening_stock=[{"item": "A", "site": site, "quantity": units} for site, units in self.opening.items()],
            open_orders=[
                {"supplier": name, "item": "A", "period": period, "site": site, "quantity": units}
                for (name, period, site), units in self.open.items()
            ],
            allocation=allocation,
        )

    def cheapest(self):
        """Endless if no plan keeps every limit."""
        stock_cost = cache(self._stock_cost)
        best = math.inf
        for orders in itertools.product(*(list(self._orders(*key)) for key in self.prices)):
            plan = {key: units for shipments, _ in orders for key, units in shipments.items()}
            cost = sum(cost for _, cost in orders)
            for site in self.sites:
                cost += stock_cost(site, tuple(sum(plan[s, t, site] for s in SUPPLIERS) for t in self.periods))
            for name, terms in self.suppliers.items():
                cost += terms.get("contract_cost", 0) * any(units for key, units in plan.items() if key[0] == name)
            if cost < best and all(self._keeps(rule, plan) for rule in self.rules):
                best = cost
        return best

    def _orders(self, name, period):
        """Each way to fill one order line: its shipments, and what it costs."""
        terms, keys = self.offers[name], [(name, period, site) for site in self.sites]
        has_rows = any(supplier == name for supplier, _ in self.freight)
        placed = sum(self.open.get(key, 0) for key in keys)
        for sizes in itertools.product(range(self.most + 1), repeat=len(keys)):
            shipments, size = dict(zip(keys, sizes, strict=True)), sum(sizes)
            added = {key: units - self.open.get(key, 0) for key, units in shipments.items()}
            is_served = not has_rows or all((name, key[2]) in self.freight for key in keys if added[key])
            fits = size <= self.most and (placed or size >= (terms["min_order"] or 0))
            if min(added.values()) < 0 or not is_served or (size > placed and not fits):
                continue
            if (size - placed) % terms.get("order_multiple", 1) == 0:
                price = min(self.prices[name, period], self.breaks.get(name, 99) if size >= 2 else 99)
                fixed = terms.get("delivery_cost", 0) + self.suppliers[name].get("order_cost", 0)
                carriage = sum(units * self.freight.get((name, key[2]), 0) for key, units in shipments.items())
                yield shipments, size * price + carriage + fixed * bool(size)

    def _stock_cost(self, site, delivered):
        choices = [range(units + 1) if "shortage_cost" in self.item else [0] for units in self.demand[site]]
        return min(self._follow(site, delivered, lost) for lost in itertools.product(*choices))

    def _follow(self, site, delivered, lost):
        """The shelf is a queue of units, each written as the period that it came in. The opening stock came in -0.5."""
        item, shelf, waiting, wasted = self.item, [-0.5] * self.opening[site], 0, 0
        cost = sum(lost) * item.get("shortage_cost", 0)
        for when, demand in enumerate(self.demand[site]):
            shelf += [when] * delivered[when]
            waiting += demand - lost[when]
            served = min(waiting, len(shelf))
            shelf, waiting = shelf[served:], waiting - served
            old = [came for came in shelf if when + 1 - math.ceil(came) >= item.get("shelf_life", 99)]
            shelf, is_last = shelf[len(old) :], when == len(self.periods) - 1
            if len(shelf) < item.get("safety_stock", 0) or (waiting and (is_last or "backorder_cost" not in item)):
                return math.inf
            unused = sum(came >= 0 for came in old)
            unused += is_last * min(sum(came >= 0 for came in shelf), len(shelf) - item.get("safety_stock", 0))
            if unused and "backorder_cost" in item and any(lost[: when + 1]):
                return math.inf
            wasted += unused
            cost += len(shelf) * item["holding_cost"] + waiting * item.get("backorder_cost", 0)
        return cost if self._allows_surplus() or not wasted or self._is_forced(site, wasted) else math.inf

    def _allows_surplus(self):
        in_lots = self.breaks or any(terms["min_order"] or "order_multiple" in terms for terms in self.offers.values())
        return in_lots or ("shelf_life" in self.item and (self.open or "safety_stock" in self.item))

    def _is_forced(self, site, wasted):
        """Whether a plan that buys just in time is left with as much of the open orders."""
        stock, safety = self.opening[site], self.item.get("safety_stock", 0)
        for period, demand in zip(self.periods, self.demand[site], strict=True):
            stock = max(stock + sum(self.open.get((name, period, site), 0) for name in SUPPLIERS) - demand, safety)
        return wasted <= stock - max(safety, self.opening[site] - sum(self.demand[site]))

    def _keeps(self, rule, plan):
        scopes = (
            [[site] for site in self.sites] if "per" in rule else [[rule["site"]] if "site" in rule else self.sites]
        )
        for sites in scopes:
            units = {name: sum(plan[name, t, site] for t in self.periods for site in sites) for name in SUPPLIERS}
            total = sum(units.values())
            if rule["measure"] == "suppliers":
                value = sum(each > 0 and each >= 0.05 * total for each in units.values())
            else:
                value = units[rule["supplier"]] / (total or 1 if rule["measure"] == "share" else 1)
            if total and not rule.get("min", 0) <= value <= rule.get("max", math.inf):
                return False
        return True
