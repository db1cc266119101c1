"""The tiny random cases, with commercial terms on top, judged unit by unit."""

import math
import random

from tests.allocation.brute_force import SUPPLIERS, TINY, TinyCase
from tests.support import tables

TERMS = ("rebates", "packages")


class TinyDeal(TinyCase):
    """It has each of `terms`, or by default about half of all."""

    def __init__(self, seed, terms=None):
        super().__init__(seed)
        self.rebates, self.packages = [], []
        draw = random.Random(f"terms {seed}")
        for term in [term for term in TERMS if draw.random() < 0.5] if terms is None else terms:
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

    def case(self, **allocation):
        case = super().case(**allocation)
        case.tables |= tables(rebates=self.rebates, packages=self.packages)
        return case

    def in_lots(self, name):
        jumps = (each for each in self.rebates if each.get("kind") != "incremental" and each["min_spend"])
        return super().in_lots(name) or any(self._covers(each, name) for each in jumps)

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

    def spend(self, line, _size):
        return self.paid[line]

    def judge(self, plan):
        prices = self._package_prices(plan)
        self.paid = {line: TinyCase.spend(self, line, size) for line, size in plan.items()}
        self.paid |= {line: min(self.paid[line], prices[line[:2]] * plan[line]) for line in plan if line[:2] in prices}
        for line, size in plan.items():
            if "package_only" in self.terms(line) and size > self.placed[line] and line[:2] not in prices:
                return None
        if (figures := super().judge(plan)) is None:
            return None
        extra = -sum(self._rebate(*key) for key in {(each["supplier"], each.get("category")) for each in self.rebates})
        return figures | {name: figures[name] + extra for name in ("cost", "planned_cost")}
