"""Tiny random cases with every term, and their plans judged one by one in the plainest way."""

import itertools
import math
import random

from tests.allocation.cases import Case

SUPPLIERS = ("S1", "S2")
MOST = 5
TINY = 1e-9


class TinyCase:
    """Two suppliers, and either two items or two periods: four orders of 0 to 5 units."""

    def __init__(self, seed):
        self.random = draw = random.Random(seed)
        names, self.periods = draw.choice([(["A"], ["1", "2"]), (["A"], ["1", "2"]), (["A", "B"], ["1"])])
        self.demand = {item: [draw.randint(0, 4) for _ in self.periods] for item in names}
        self.lines = list(itertools.product(SUPPLIERS, names, self.periods))
        self.suppliers = {name: self._supplier() for name in SUPPLIERS}
        self.items = {name: self._item() for name in names}
        self.offers = {pair: self._offer() for pair in itertools.product(SUPPLIERS, names)}
        self.breaks = {pair: self._breaks() for pair in self.offers if draw.random() < 0.3}
        self.open = {line: draw.randint(1, 3) for line in self.lines if draw.random() < 0.07}
        self.previous = {line: draw.randint(1, 4) for line in self.lines if draw.random() < 0.3}
        self.rules = [self._rule(number) for number in range(draw.choice([0, 0, 1, 1, 2]))]
        self.change_cost = draw.choice([0, 0, 1.5])
        self.allocation = {
            "discounts": draw.choice(["all_units", "incremental"]),
            "whole_vehicles": draw.random() < 0.5,
            "min_award_share": draw.choice([0, 0.05, 0.3]),
            "carry_stock": draw.random() < 0.8,
            **self._some(0.15, storage_capacity=draw.randint(4, 9)),
        }

    def _some(self, chance, **cells):
        return {name: cell for name, cell in cells.items() if self.random.random() < chance}

    def _supplier(self):
        number = self.random.randint
        vehicles = {"vehicle_cost": number(1, 6), "vehicle_capacity": number(2, 5)} if number(0, 2) == 0 else {}
        costs = self._some(0.35, contract_cost=number(1, 9), order_cost=number(1, 9), handling_cost=number(1, 2))
        return {"sustainability": number(-1, 5), **vehicles, **costs, **self._some(0.15, capacity=number(3, 6))}

    def _item(self):
        number = self.random.randint
        stock = self._some(0.25, shortage_cost=number(3, 14), initial_stock=number(1, 5), safety_stock=number(1, 2))
        limits = self._some(0.12, max_defect_rate=0.03, min_on_time_rate=0.9, min_suppliers=2, max_suppliers=1)
        sizes = {"weight": number(1, 2), "volume": number(1, 2)}
        return sizes | stock | limits | self._some(0.6, holding_cost=number(0, 2)) | self._some(0.05, max_price=7)

    def _offer(self):
        number, choice = self.random.randint, self.random.choice
        figures = {
            "defect_rate": choice([0.01, 0.02, 0.06]),
            "on_time_rate": choice([0.8, 0.95, 1]),
            "co2": number(0, 4),
        }
        terms = self._some(0.2, min_order=number(2, 4), order_multiple=number(2, 3), delivery_cost=number(1, 8))
        return {"price": number(4, 9), "capacity": number(3, MOST)} | figures | terms | self._some(0.1, max_share=0.7)

    def _breaks(self):
        starts = self.random.sample(range(2, MOST + 1), self.random.randint(1, 2))
        return {start: self.random.randint(2, 7) for start in sorted(starts)}

    def _rule(self, number):
        choice = self.random.choice
        sizes = {"suppliers": [1, 2], "quantity": [1, 3, 6], "spend": [8, 20, 40]}
        measure = choice(["suppliers", "quantity", "spend", "share", "spend_share"])
        return {
            "rule": f"R{number}",
            "measure": measure,
            "supplier": choice([None, *SUPPLIERS]) if measure != "suppliers" else None,
            "item": choice([None, "A"]),
            "per": choice([None, None, "supplier", "item", "period", "supplier+period"]),
            choice(["min", "max"]): choice(sizes.get(measure, [0.25, 0.5, 0.75])),
        }

    def case(self, **allocation):
        keys = ("supplier", "item", "period")
        return Case(
            self.demand,
            [{"supplier": supplier, "item": item, **terms} for (supplier, item), terms in self.offers.items()],
            suppliers=self.suppliers,
            items=self.items,
            rules=self.rules,
            price_breaks=[
                {"supplier": supplier, "item": item, "min_quantity": start, "price": price}
                for (supplier, item), steps in self.breaks.items()
                for start, price in steps.items()
            ],
            open_orders=[dict(zip(keys, line, strict=True), quantity=size) for line, size in self.open.items()],
            previous_orders=[dict(zip(keys, line, strict=True), quantity=size) for line, size in self.previous.items()],
            allocation=self.allocation | allocation,
            sections={"replan": {"change_cost": self.change_cost}},
        )

    def feasible_plans(self):
        """(orders, figures) of every plan that keeps every limit."""
        choices = [[size for size in range(MOST + 1) if self.allows(line, size)] for line in self.lines]
        plans = (dict(zip(self.lines, sizes, strict=True)) for sizes in itertools.product(*choices))
        return [(plan, figures) for plan in plans if (figures := self.judge(plan))]

    def allows(self, line, size):
        supplier, item, period = line
        terms, placed = self.offers[supplier, item], self.open.get(line, 0)
        share = terms.get("max_share", math.inf) * (self.demand[item][self.periods.index(period)] or TINY)
        return size == placed or (
            placed < size <= min(terms["capacity"], share + TINY)
            and terms["price"] <= self.items[item].get("max_price", math.inf)
            and (placed or size >= terms.get("min_order", 0))
            and (size - placed) % terms.get("order_multiple", 1) == 0
        )

    def spend(self, line, size):
        def price_at(quantity):
            reached = [price for start, price in self.breaks.get(line[:2], {}).items() if quantity >= start]
            return reached[-1] if reached else self.offers[line[:2]]["price"]

        incremental = self.allocation["discounts"] == "incremental"
        return sum(map(price_at, range(size))) if incremental else size * price_at(size)

    def judge(self, plan):
        """The plan's figures, or None if it breaks a limit."""
        if not all(map(self.allows, plan, plan.values())):
            return None
        stocks = [self._stock(item, plan) for item in self.items]
        if None in stocks or not (self._within_capacity(plan, stocks) and self._keeps_rules(plan)):
            return None
        figures = {
            "cost": self._order_costs(plan) + self._supplier_costs(plan),
            "sustainability": sum(size * self.suppliers[line[0]]["sustainability"] for line, size in plan.items()),
            "co2": sum(size * self.offers[line[:2]]["co2"] for line, size in plan.items()),
        }
        scores = [terms["sustainability"] for terms in self.suppliers.values()]
        for (name, item), stock in zip(self.items.items(), stocks, strict=True):
            figures["cost"] += stock["held"] * item.get("holding_cost", 0) + stock["unmet"] * item.get(
                "shortage_cost", 0
            )
            figures["sustainability"] += stock["unmet"] * min(0, *scores) - stock["surplus"] * max(scores)
            figures["co2"] += stock["unmet"] * max(self.offers[supplier, name]["co2"] for supplier in SUPPLIERS)
        return figures

    def _order_costs(self, plan):
        cut = sum(max(size - plan[line], 0) for line, size in self.previous.items())
        return self.change_cost * cut + sum(
            self.spend(line, size)
            + size * self.suppliers[line[0]].get("handling_cost", 0)
            + self.offers[line[:2]].get("delivery_cost", 0)
            for line, size in plan.items()
            if size
        )

    def _supplier_costs(self, plan):
        cost = 0
        for name, terms in self.suppliers.items():
            loads = [
                sum(plan[name, i, period] * self.items[i]["weight"] for i in self.items) for period in self.periods
            ]
            cost += any(loads) * terms.get("contract_cost", 0) + sum(map(bool, loads)) * terms.get("order_cost", 0)
            vehicles = [load / terms.get("vehicle_capacity", 1) for load in loads]
            whole = self.allocation["whole_vehicles"]
            cost += terms.get("vehicle_cost", 0) * sum(map(math.ceil, vehicles) if whole else vehicles)
        return cost

    def _stock(self, name, plan):
        item, flow = self.items[name], self._flow(name, plan)
        terms = [self.offers[supplier, name] for supplier in SUPPLIERS]
        lumpy = any("min_order" in each or "order_multiple" in each for each in terms)
        lumpy = lumpy or any(pair[1] == name for pair in self.breaks)
        if flow["below_safety"] or (flow["unmet"] and "shortage_cost" not in item):
            return None
        if not lumpy and flow["surplus"] > self._flow(name, self.open)["surplus"]:
            return None
        for period in self.periods:
            sizes = [plan[supplier, name, period] for supplier in SUPPLIERS]
            for rate, limit, sign in (("defect_rate", "max_defect_rate", 1), ("on_time_rate", "min_on_time_rate", -1)):
                if (
                    limit in item
                    and sign * sum(q * (t[rate] - item[limit]) for q, t in zip(sizes, terms, strict=True)) > TINY
                ):
                    return None
        return flow

    def _flow(self, name, plan):
        item = self.items[name]
        carried, safety = "holding_cost" in item and self.allocation["carry_stock"], item.get("safety_stock", 0)
        stock = anyway = item.get("initial_stock", 0)
        flow = {"held": 0, "unmet": 0, "surplus": 0, "below_safety": False, "peaks": []}
        for period, demand in zip(self.periods, self.demand[name], strict=True):
            stock += sum(plan.get((supplier, name, period), 0) for supplier in SUPPLIERS)
            flow["peaks"].append(stock * item["volume"])
            served = max(min(demand, stock - safety), 0)
            stock, anyway = stock - served, max(anyway - demand, safety)
            if not carried and stock > anyway:
                flow["surplus"], stock = flow["surplus"] + stock - anyway, anyway
            flow["unmet"] += demand - served
            flow["held"] += stock
            flow["below_safety"] |= stock < safety
        flow["surplus"] += max(stock - anyway, 0)
        return flow

    def _within_capacity(self, plan, stocks):
        for supplier, period in itertools.product(SUPPLIERS, self.periods):
            ordered, placed = (
                sum(p.get((supplier, item, period), 0) for item in self.items) for p in (plan, self.open)
            )
            if ordered > max(self.suppliers[supplier].get("capacity", math.inf), placed):
                return False
        stored = map(sum, zip(*(stock["peaks"] for stock in stocks), strict=True))
        return max(stored) <= self.allocation.get("storage_capacity", math.inf)

    def _keeps_rules(self, plan):
        counts = [
            {"measure": "suppliers", "item": name, "min": item.get("min_suppliers"), "max": item.get("max_suppliers")}
            for name, item in self.items.items()
        ]
        return all(self._keeps(rule, plan) for rule in [*self.rules, *counts])

    def _keeps(self, rule, plan):
        per = [index for index, name in enumerate(("supplier", "item", "period")) if name in (rule.get("per") or "")]
        size = {line: self.spend(line, q) if "spend" in rule["measure"] else q for line, q in plan.items()}
        size = {line: amount for line, amount in size.items() if rule["item"] in (None, line[1])}
        matching = [line for line in size if rule.get("supplier") in (None, line[0])]
        for example in matching:
            own = [line for line in matching if all(line[i] == example[i] for i in per)]
            base = sum(amount for line, amount in size.items() if all(line[i] == example[i] for i in per if i))
            low = high = sum(size[line] for line in own)
            if rule["measure"] in ("share", "spend_share", "suppliers") and not base:
                continue
            if "share" in rule["measure"]:
                low = high = low / base
            elif rule["measure"] == "suppliers":
                awards = [sum(size[line] for line in own if line[0] == supplier) for supplier in SUPPLIERS]
                high = sum(award > 0 for award in awards)
                low = sum(award > 0 and award + TINY >= self.allocation["min_award_share"] * base for award in awards)
            if low + TINY < (rule.get("min") or 0) or (rule.get("max") is not None and high > rule["max"] + TINY):
                return False
        return True
