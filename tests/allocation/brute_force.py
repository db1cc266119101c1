"""Tiny random cases with every term, and their plans judged one by one in the plainest way."""

import itertools
import math
import random
from statistics import fmean

from tests.allocation.cases import Case

SUPPLIERS = ("S1", "S2")
KEYS = ("supplier", "item", "period")
MOST = 5
PER_UNIT = ("sustainability", "co2", "risk", "late", "defects")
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
        for name in SUPPLIERS if any("safety_stock" in item for item in self.items.values()) else ():
            # Who then draws on its safety stock is settled apart, and has tests of its own.
            self.suppliers[name].pop("capacity", None)
        self.offers = {pair: self._offer() for pair in itertools.product(SUPPLIERS, names)}
        self.breaks = {pair: self._breaks() for pair in self.offers if draw.random() < 0.3}
        self.dated = {
            line: self._some(0.1, price=draw.randint(3, 9), capacity=draw.randint(1, MOST)) for line in self.lines
        }
        self.open = {line: draw.randint(1, 3) for line in self.lines if draw.random() < 0.07}
        self.previous = {line: draw.randint(1, 4) for line in self.lines if draw.random() < 0.3}
        self.rules = [self._rule(number) for number in range(draw.choice([0, 0, 1, 1, 2]))]
        self.replan = {"change_cost": draw.choice([0, 0, 1.5]), "frozen_periods": draw.choice([0, 0, 0, 1])}
        frozen = self.periods[: self.replan["frozen_periods"]]
        self.movable = {line: size for line, size in self.previous.items() if line[2] not in frozen}
        self.placed = {
            line: max(self.open.get(line, 0), self.previous.get(line, 0) * (line[2] in frozen)) for line in self.lines
        }
        self.floors = {}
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
        costs["supplier_group"] = self.random.choice("GGH")
        return {
            "sustainability": number(-1, 5),
            "risk": number(0, 5),
            **vehicles,
            **costs,
            **self._some(0.15, capacity=number(3, 6)),
        }

    def _item(self):
        number = self.random.randint
        stock = self._some(0.25, shortage_cost=number(3, 14), initial_stock=number(1, 5), safety_stock=number(1, 2))
        limits = self._some(0.12, max_defect_rate=0.03, min_on_time_rate=0.9, min_suppliers=2, max_suppliers=1)
        sizes = {"weight": number(1, 2), "volume": number(1, 2), "category": self.random.choice("CCD")}
        holding = self._some(0.4, holding_cost=number(0, 2), holding_rate=0.2)
        return sizes | stock | limits | holding | self._some(0.05, max_price=7, max_lead_time=8, min_quality=2)

    def _offer(self):
        number, choice = self.random.randint, self.random.choice
        figures = {
            "defect_rate": choice([0.01, 0.02, 0.06]),
            "on_time_rate": choice([0.8, 0.95, 1]),
            "co2": number(0, 4),
            "lead_time": number(1, 10),
            "quality": number(1, 5),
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
            **choice([{}, {"supplier": choice(SUPPLIERS)}, {"supplier_group": "G"}]),
            **choice([{}, {}, {"item": "A"}, {"category": "C"}]),
            **({"period": "1"} if number == 1 else {}),
            "per": "+".join(name for name in KEYS if self.random.random() < 0.3) or None,
            choice(["min", "max"]): choice(sizes.get(measure, [0.25, 0.5, 0.75])),
        }

    def case(self, **allocation):
        standing = [{"supplier": supplier, "item": item, **terms} for (supplier, item), terms in self.offers.items()]
        dated = [dict(zip(KEYS, line, strict=True), **terms) for line, terms in self.dated.items() if terms]
        return Case(
            self.demand,
            standing + dated,
            suppliers=self.suppliers,
            items=self.items,
            rules=self.rules,
            price_breaks=[
                {"supplier": supplier, "item": item, "min_quantity": start, "price": price}
                for (supplier, item), steps in self.breaks.items()
                for start, price in steps.items()
            ],
            open_orders=[dict(zip(KEYS, line, strict=True), quantity=size) for line, size in self.open.items()],
            previous_orders=[dict(zip(KEYS, line, strict=True), quantity=size) for line, size in self.previous.items()],
            allocation=self.allocation | allocation,
            sections={"replan": self.replan},
        )

    def feasible_plans(self):
        """(orders, figures) of every plan that keeps every limit."""
        choices = [[size for size in range(MOST + 1) if self.allows(line, size)] for line in self.lines]
        plans = (dict(zip(self.lines, sizes, strict=True)) for sizes in itertools.product(*choices))
        return [(plan, figures) for plan in plans if (figures := self.judge(plan))]

    def terms(self, line):
        return self.offers[line[:2]] | self.dated[line]

    def is_open(self, line):
        terms, item = self.terms(line), self.items[line[1]]
        return (
            terms["price"] <= item.get("max_price", math.inf)
            and terms["lead_time"] <= item.get("max_lead_time", math.inf)
            and terms["quality"] >= item.get("min_quality", 0)
        )

    def share_allows(self, line):
        demand = self.demand[line[1]][self.periods.index(line[2])]
        rivals = [each for each in self.lines if each[1:] == line[1:] and (each == line or self.is_open(each))]
        shares = {
            each: self.terms(each)["max_share"] * demand if "max_share" in self.terms(each) else 99 for each in rivals
        }
        tight = sum(map(int, shares.values())) < demand <= sum(shares.values())
        return math.ceil(shares[line]) if tight else shares[line] + TINY

    def allows(self, line, size):
        terms, placed = self.terms(line), self.placed[line]
        return size == placed or (
            placed < size <= min(terms["capacity"], self.share_allows(line))
            and self.is_open(line)
            and (placed or size >= terms.get("min_order", 0))
            and (size - placed) % terms.get("order_multiple", 1) == 0
        )

    def spend(self, line, size):
        def price_at(quantity):
            reached = [price for start, price in self.breaks.get(line[:2], {}).items() if quantity >= start]
            return min(reached[-1], self.dated[line].get("price", math.inf)) if reached else self.terms(line)["price"]

        incremental = self.allocation["discounts"] == "incremental"
        return sum(map(price_at, range(size))) if incremental else size * price_at(size)

    def judge(self, plan):
        """The plan's figures, or None if it breaks a limit.

        In `planned_cost`, safety stock that is drawn in place of going short counts as a shortage.
        """
        if not all(map(self.allows, plan, plan.values())):
            return None
        stocks = [self._stock(item, plan) for item in self.items]
        if None in stocks or not (self._within_capacity(plan, stocks) and self._keeps_rules(plan)):
            return None
        if self._has_crumbs(plan):
            return None
        figures = {name: sum(size * self._figure(name, *line[:2]) for line, size in plan.items()) for name in PER_UNIT}
        figures["cost"] = figures["planned_cost"] = self._order_costs(plan) + self._supplier_costs(plan)
        for (item, terms), stock in zip(self.items.items(), stocks, strict=True):
            for name, flow in (("planned_cost", stock), ("cost", self._flow(item, plan, reserving=False))):
                figures[name] += flow["held"] * self._holding_cost(item) + flow["unmet"] * terms.get("shortage_cost", 0)
            for name in PER_UNIT:
                offered = [self._figure(name, supplier, item) for supplier in SUPPLIERS]
                if name == "sustainability":
                    figures[name] += stock["unmet"] * min(0, *offered) - stock["surplus"] * max(offered)
                else:
                    figures[name] += stock["unmet"] * max(offered)
        return figures

    def _has_crumbs(self, plan):
        for item in self.items if "min_award_value" in self.allocation else ():
            awards = [[line for line in self.lines if line[:2] == (name, item) and plan[line]] for name in SUPPLIERS]
            new = [lines for lines in awards if not any(self.placed[line] for line in lines)]
            worth = [sum(self.spend(line, plan[line]) for line in lines) for lines in new]
            if all(awards) and min(worth, default=math.inf) < self.allocation["min_award_value"]:
                return True
        return False

    def _figure(self, name, supplier, item):
        terms = self.suppliers[supplier] | self.offers[supplier, item]
        return (terms | {"late": 1 - terms["on_time_rate"], "defects": terms["defect_rate"]})[name]

    def _holding_cost(self, item):
        mean_price = fmean(self.terms(line)["price"] for line in self.lines if line[1] == item)
        return self.items[item].get("holding_cost", self.items[item].get("holding_rate", 0) * mean_price)

    def _order_costs(self, plan):
        cut = sum(max(size - plan[line], 0) for line, size in self.movable.items())
        return self.replan["change_cost"] * cut + sum(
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

    def surplus(self, name, plan):
        return self._flow(name, plan)["surplus"]

    def in_lots(self, name):
        lots = any({"min_order", "order_multiple"} & set(self.offers[supplier, name]) for supplier in SUPPLIERS)
        return lots or any(pair[1] == name for pair in self.breaks)

    def is_carried(self, name):
        return self.allocation["carry_stock"] and bool({"holding_cost", "holding_rate"} & set(self.items[name]))

    def keeps_rests(self, name):
        has_rest = self.in_lots(name) or any(size for line, size in self.placed.items() if line[1] == name)
        return self.is_carried(name) or (has_rest and self.allocation["carry_stock"])

    def buys_ahead(self, plan, ceilings, lots):
        """For an item without a holding cost: a line above its period's lot, or a whole lot left over."""
        for name in (name for name in self.items if self.keeps_rests(name) and not self.is_carried(name)):
            if len(self.periods) > 1 and any(
                size > ceilings.get(line, 0) for line, size in plan.items() if line[1] == name
            ):
                return True
            held, forced = (self._flow(name, *each)["stocks"][:-1] for each in ((plan,), (self.placed, True)))
            if any(
                own - sure >= (lots[name] if self.in_lots(name) else 1) for own, sure in zip(held, forced, strict=True)
            ):
                return True
        return False

    def _floors(self, name):
        """What is left of the opening stock, or as much of the safety stock as buying all there is would leave."""
        floor = stock = self.items[name].get("initial_stock", 0)
        for period, demand in zip(self.periods, self.demand[name], strict=True):
            lines = [(supplier, name, period) for supplier in SUPPLIERS]
            most = sum(max(size for size in range(MOST + 1) if self.allows(line, size)) for line in lines)
            floor = max(min(self.items[name].get("safety_stock", 0), stock + most - demand), floor - demand, 0)
            sure = sum(self.placed[line] for line in lines) * self.keeps_rests(name)
            stock = (
                max(stock + (most if self.is_carried(name) else sure) - demand, floor)
                if self.keeps_rests(name)
                else floor
            )
            yield floor

    def _stock(self, name, plan):
        item, flow = self.items[name], self._flow(name, plan)
        terms = [self.offers[supplier, name] for supplier in SUPPLIERS]
        if flow["below_safety"] or (flow["unmet"] and "shortage_cost" not in item):
            return None
        if not self.in_lots(name) and flow["surplus"] > self._flow(name, self.placed, topped_up=True)["surplus"]:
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

    def _flow(self, name, plan, topped_up=False, reserving=True):
        item, keeps = self.items[name], self.keeps_rests(name)
        if name not in self.floors:
            self.floors[name] = list(self._floors(name))
        floors, stock = self.floors[name], item.get("initial_stock", 0)
        delivered = [sum(plan.get((supplier, name, period), 0) for supplier in SUPPLIERS) for period in self.periods]
        flow = {"held": 0, "unmet": 0, "surplus": 0, "below_safety": False, "peaks": [], "stocks": []}
        for when, (demand, floor) in enumerate(zip(self.demand[name], floors, strict=True)):
            stock = max(stock + delivered[when], (demand + floor) * topped_up)
            flow["peaks"].append(stock * item["volume"])
            later = floors[-1] - delivered[-1] if keeps and when < len(floors) - 1 and not topped_up else 0
            served = max(min(demand, stock - max(floor, later) * (reserving and "shortage_cost" in item)), 0)
            stock -= served
            if not keeps and stock > floor:
                flow["surplus"], stock = flow["surplus"] + stock - floor, floor
            flow["unmet"] += demand - served
            flow["held"] += stock
            flow["stocks"].append(stock)
            flow["below_safety"] |= stock < floor
        flow["surplus"] += max(stock - floors[-1], 0)
        return flow

    def _within_capacity(self, plan, stocks):
        for supplier, period in itertools.product(SUPPLIERS, self.periods):
            ordered, placed = (
                sum(p.get((supplier, item, period), 0) for item in self.items) for p in (plan, self.placed)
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

    def _matches(self, rule, line, *columns):
        cells = {"supplier": line[0], "item": line[1], "period": str(line[2])}
        cells |= self.suppliers[line[0]] | self.items[line[1]]
        return all(rule.get(column) in (None, cells[column]) for column in columns)

    def _is_exact(self, rule):
        """With the other shares over the same orders, it adds up to 100%."""

        def orders(rule):
            per = set((rule.get("per") or "").split("+")) - {""}
            return (
                rule["measure"],
                rule.get("item"),
                rule.get("category"),
                rule.get("period"),
                per - {"supplier"},
                "min" in rule,
                "supplier" in per and "supplier" not in rule,
            )

        shares = [each.get("min", each.get("max")) for each in self.rules if orders(each) == orders(rule)]
        return rule.get("min", rule.get("max")) == 0.5 if orders(rule)[-1] else sum(shares) == 1

    def _keeps(self, rule, plan):
        per = [index for index, name in enumerate(KEYS) if name in (rule.get("per") or "")]
        size = {line: self.spend(line, q) if "spend" in rule["measure"] else q for line, q in plan.items()}
        size = {
            line: amount for line, amount in size.items() if self._matches(rule, line, "item", "category", "period")
        }
        matching = [line for line in size if self._matches(rule, line, "supplier", "supplier_group")]
        for example in matching:
            own = [line for line in matching if all(line[i] == example[i] for i in per)]
            base = sum(amount for line, amount in size.items() if all(line[i] == example[i] for i in per if i))
            low = high = sum(size[line] for line in own)
            if rule["measure"] in ("share", "spend_share", "suppliers") and not base:
                continue
            if "share" in rule["measure"]:
                dearest = max(
                    self.terms(line)["price"] for line in size if all(line[i] == example[i] for i in per if i)
                )
                slack = 0.999 * (dearest if "spend" in rule["measure"] else 1) * self._is_exact(rule)
                low, high = (low + slack) / base, (high - slack) / base
            elif rule["measure"] == "suppliers":
                awards = [sum(size[line] for line in own if line[0] == supplier) for supplier in SUPPLIERS]
                high = sum(award > 0 for award in awards)
                low = sum(award > 0 and award + TINY >= self.allocation["min_award_share"] * base for award in awards)
            if low + TINY < (rule.get("min") or 0) or (rule.get("max") is not None and high > rule["max"] + TINY):
                return False
        return True
