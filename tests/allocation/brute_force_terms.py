"""The tiny random cases, with commercial terms on top, judged unit by unit."""

import itertools
import math
import random

from tests.allocation.brute_force import KEYS, SUPPLIERS, TINY, TinyCase
from tests.support import tables

TERMS = ("rebates", "packages", "break_kinds", "duty", "steering", "order_values", "switching", "soft_rules")


class TinyDeal(TinyCase):
    """It has each of `terms`, or by default some of all."""

    def __init__(self, seed, terms=None):
        super().__init__(seed)
        self.rebates, self.packages, self.break_kinds, self.incumbents, self.soft_rules = [], [], {}, [], []
        draw = random.Random(f"terms {seed}")
        for term in [term for term in TERMS if draw.random() < 0.4] if terms is None else terms:
            getattr(self, f"_add_{term}")(draw)

    def _add_rebates(self, draw):
        schemes = [(supplier, category) for supplier in SUPPLIERS for category in (None, "C")]
        for supplier, category in draw.sample(schemes, draw.randint(1, 2)):
            kind, count = draw.choice([None, "all_units", "incremental"]), draw.randint(1, 2)
            starts, rates = sorted(draw.sample(range(0, 40, 4), count)), draw.sample([0.1, 0.2, 0.3], count)
            self.rebates += [
                {"supplier": supplier, "category": category, "kind": kind, "min_spend": start, "rate": rate}
                for start, rate in zip(starts, rates if kind == "incremental" else sorted(rates), strict=True)
            ]
            self.rebates[-1]["max_spend"] = draw.choice([None, None, starts[-1] + 10])

    def _add_packages(self, draw):
        for name in ("P", "Q", "R")[: draw.randint(1, 3)]:
            supplier, items = draw.choice(SUPPLIERS), list(self.items)[: draw.choice([1, 2, 2])]
            self.packages += [
                {"package": name, "supplier": supplier, "item": item, "price": draw.randint(2, 7)} for item in items
            ]
            if draw.random() < 0.15:
                self.offers[supplier, items[0]]["package_only"] = 1

    def _add_break_kinds(self, draw):
        for pair in draw.sample(list(self.offers), 2):
            starts = sorted(draw.sample(range(2, 8), draw.randint(1, 2)))
            self.breaks[pair] = {start: draw.randint(2, 7) for start in starts}
            kind, per = draw.choice([None, "all_units", "incremental"]), draw.choice([None, "horizon", "horizon"])
            self.break_kinds[pair] = {"kind": kind, "per": per}

    def _add_duty(self, draw):
        for pair in draw.sample(list(self.offers), 2):
            self.offers[pair]["duty_rate"] = draw.choice([0.1, 0.25, 0.5])

    def _add_steering(self, draw):
        self.allocation["cost_of_capital"] = 0.5
        for terms in self.suppliers.values():
            terms |= draw.choice([{}, {"payment_days": draw.choice([-30, 60, 120])}])
            terms |= draw.choice([{}, {"price_adjustment": draw.choice([-0.2, 0.3])}])

    def _add_order_values(self, draw):
        for terms in self.suppliers.values():
            terms |= draw.choice([{}, {"min_order_value": draw.randint(8, 30)}])
            terms |= draw.choice([{}, {"order_cost": draw.randint(3, 12), "free_order_from": draw.randint(8, 35)}])

    def _add_switching(self, draw):
        self.incumbents = [pair for pair in self.offers if draw.random() < 0.4]
        for terms in self.suppliers.values():
            terms["switching_cost"] = draw.randint(0, 10)

    def _add_soft_rules(self, draw):
        for name, terms in self.suppliers.items():
            terms["country"] = draw.choice(["FR", name])
        for number in range(draw.randint(1, 2)):
            rule = self._rule(f" soft {number}") | draw.choice([{}, {"country": "FR"}])
            self.soft_rules.append(rule | {"penalty": draw.choice([0, 0.5, 2, 9])})

    def case(self, **allocation):
        case = super().case(**allocation)
        breaks = case.tables["price_breaks"].to_dicts()
        case.tables |= tables(
            rebates=self.rebates,
            packages=self.packages,
            price_breaks=[row | self.break_kinds.get((row["supplier"], row["item"]), {}) for row in breaks],
            incumbents=[{"supplier": supplier, "item": item} for supplier, item in self.incumbents],
            rules=self.rules + self.soft_rules,
        )
        return case

    def in_lots(self, name):
        jumps = (each for each in self.rebates if each.get("kind") != "incremental" and each["min_spend"])
        by_value = any({"min_order_value", "free_order_from"} & set(terms) for terms in self.suppliers.values())
        return super().in_lots(name) or by_value or any(self._covers(each, name) for each in jumps)

    def _covers(self, rebate, item):
        return rebate.get("category") in (None, self.items[item]["category"])

    def _wanted(self, item):
        """What the leanest plan that meets all demand buys."""
        flow, opening = self._flow(item, self.placed, topped_up=True), self.items[item].get("initial_stock", 0)
        return sum(self.demand[item]) + flow["surplus"] + self.floors[item][-1] - opening

    def _gets_all(self, supplier, item, plan):
        lines = [line for line in self.lines if line[1] == item]
        return (
            any(self.demand[item])
            and all(plan[line] <= self.placed[line] for line in lines if line[0] != supplier)
            and sum(plan[line] for line in lines) >= self._wanted(item)
        )

    def _package_prices(self, plan):
        lost = {bid["package"] for bid in self.packages if not self._gets_all(bid["supplier"], bid["item"], plan)}
        dearest_first = sorted(self.packages, key=lambda bid: -bid["price"])
        return {(bid["supplier"], bid["item"]): bid["price"] for bid in dearest_first if bid["package"] not in lost}

    def _rebate(self, supplier, category):
        tiers = [each for each in self.rebates if (each["supplier"], each.get("category")) == (supplier, category)]
        spend = sum(paid for line, paid in self.paid.items() if line[0] == supplier and self._covers(tiers[0], line[1]))
        counted = min(spend, tiers[-1].get("max_spend") or math.inf)

        def rate_at(money):
            return [0, *(each["rate"] for each in tiers if money + TINY >= each["min_spend"])][-1]

        return sum(map(rate_at, range(counted))) if tiers[0].get("kind") == "incremental" else counted * rate_at(spend)

    def _after_breaks(self, line, plan):
        terms = self.break_kinds.get(line[:2], {})
        counted = [each for each in self.lines if each[:2] == line[:2]] if terms.get("per") else [line]
        before = sum(plan[each] for each in counted[: counted.index(line)])

        def price_at(quantity):
            reached = [price for start, price in self.breaks.get(line[:2], {}).items() if quantity >= start]
            return min(reached[-1], self.dated[line].get("price", math.inf)) if reached else self.terms(line)["price"]

        if (terms.get("kind") or self.allocation["discounts"]) == "incremental":
            return sum(map(price_at, range(before, before + plan[line])))
        return plan[line] * price_at(sum(plan[each] for each in counted))

    def _waived(self, plan):
        """The order costs that are waived, or None if an order is worth too little."""
        waived = 0
        for (supplier, terms), period in itertools.product(self.suppliers.items(), self.periods):
            lines = [line for line in self.lines if (line[0], line[2]) == (supplier, period) and plan[line]]
            worth = sum(self.paid[line] for line in lines)
            if lines and worth < terms.get("min_order_value", 0) and not any(self.placed[line] for line in lines):
                return None
            waived += terms["order_cost"] if lines and worth >= terms.get("free_order_from", math.inf) else 0
        return waived

    def _missed_by(self, rule, plan):
        per = [index for index, name in enumerate(KEYS) if name in (rule["per"] or "")]
        size = self.paid if "spend" in rule["measure"] else plan
        size = {line: amount for line, amount in size.items() if self._matches(rule, line, "item", "category")}
        matching = [line for line in size if self._matches(rule, line, "supplier", "supplier_group", "country")]
        missed = 0
        for example in {tuple(line[i] for i in per): line for line in matching}.values():
            own = [line for line in matching if all(line[i] == example[i] for i in per)]
            base = sum(amount for line, amount in size.items() if all(line[i] == example[i] for i in per if i))
            low = high = sum(size[line] for line in own)
            if rule["measure"] == "suppliers":
                awards = [sum(size[line] for line in own if line[0] == supplier) for supplier in SUPPLIERS]
                high = sum(award > 0 for award in awards)
                low = sum(award > 0 and award + TINY >= self.allocation["min_award_share"] * base for award in awards)
            scale = base if "share" in rule["measure"] else bool(base) if rule["measure"] == "suppliers" else 1
            missed += max(rule["min"] * scale - low if "min" in rule else high - rule["max"] * scale, 0)
        return missed

    def _steering(self, plan):
        interest = self.allocation.get("cost_of_capital", 0) / 365
        shares = {
            name: terms.get("price_adjustment", 0) - interest * terms.get("payment_days", 0)
            for name, terms in self.suppliers.items()
        }
        penalties = sum(rule["penalty"] * self._missed_by(rule, plan) for rule in self.soft_rules)
        return penalties + sum(shares[line[0]] * paid for line, paid in self.paid.items())

    def spend(self, line, _size):
        return self.paid[line]

    def judge(self, plan):
        """`planned_cost` has the amounts that steer."""
        prices = self._package_prices(plan)
        self.paid = {line: self._after_breaks(line, plan) for line in plan}
        self.paid |= {line: min(self.paid[line], prices[line[:2]] * plan[line]) for line in plan if line[:2] in prices}
        for line, size in plan.items():
            if "package_only" in self.terms(line) and size > self.placed[line] and line[:2] not in prices:
                return None
        if (waived := self._waived(plan)) is None or (figures := super().judge(plan)) is None:
            return None
        switches = {line[:2] for line, size in plan.items() if size} - set(self.incumbents)
        extra = sum(self.suppliers[supplier].get("switching_cost", 0) for supplier, _ in switches) - waived
        extra += sum(self.terms(line).get("duty_rate", 0) * paid for line, paid in self.paid.items())
        extra -= sum(self._rebate(*key) for key in {(each["supplier"], each.get("category")) for each in self.rebates})
        planned = figures["planned_cost"] + extra + self._steering(plan)
        return figures | {"cost": figures["cost"] + extra, "planned_cost": planned}
