"""Small random cases that mix every term and setting, with awkward figures: fractions, zeros and gaps."""

import itertools
import random

from tests.allocation.cases import MONTHS, Case, offer, order

OBJECTIVES = ("cost", "sustainability", "co2", "risk", "late", "defects")
PER = (
    None,
    None,
    "supplier",
    "item",
    "period",
    "supplier+item",
    "supplier+period",
    "item+period",
    "supplier+item+period",
)


class WildCase:
    def __init__(self, seed):
        self.random = draw = random.Random(seed)
        self.density = draw.choice([0.4, 0.8, 1.2])
        self.names = [f"S{number}" for number in range(draw.randint(2, 3))]
        self.periods = MONTHS[: draw.randint(1, 3)]
        self.demand = {
            item: [self._size(12) * (draw.random() < 0.85) for _ in self.periods] for item in "AB"[: draw.randint(1, 2)]
        }
        self.pairs = [
            pair
            for pair in itertools.product(self.names, self.demand)
            if draw.random() < (0.5 if pair[0] == "S2" else 0.9)
        ] or [("S0", "A")]
        self.rows = {
            "suppliers": {name: self._supplier() for name in self.names},
            "items": {name: self._item() for name in self.demand},
            "price_breaks": [step for pair in self.pairs if self._happens(0.25) for step in self._breaks(*pair)],
            "open_orders": self._orders(0.08),
            "previous_orders": self._orders(0.2),
            "rules": [self._rule(number) for number in range(3) if self._happens(0.3)],
        }
        self.far = draw.random() < 0.3
        self.offers = [row for pair in self.pairs for row in self._offers(*pair)]
        if draw.random() < 0.15:
            self.rows["derived_offers"] = [offer("S0", 1)]
        self.allocation = self._allocation()
        replan = self._some(0.3, frozen_periods=draw.randint(1, 2), change_cost=self._size(3))
        as_of = {"as_of": MONTHS[0]} if self.far or self._happens(0.3) else {}
        self.sections = {"replan": replan, "risk": {"transfer": self._happens(0.3)}, **as_of}

    def case(self, **allocation):
        return Case(
            self.demand,
            self.offers,
            periods=MONTHS,
            allocation=self.allocation | allocation,
            sections=self.sections,
            **self.rows,
        )

    def _happens(self, chance):
        return self.random.random() < chance * self.density

    def _some(self, chance, **cells):
        return {name: cell for name, cell in cells.items() if self._happens(chance)}

    def _size(self, most):
        return self.random.randint(1, most) - self.random.choice([0, 0, 0, 0.5, 0.3])

    def _money(self, most):
        return self._size(most) * (self.random.random() < 0.93)

    def _supplier(self):
        vehicles = {"vehicle_cost": self._money(6), "vehicle_capacity": self._size(8)} if self._happens(0.3) else {}
        costs = self._some(0.3, contract_cost=self._money(20), order_cost=self._money(12), handling_cost=self._money(2))
        figures = {"sustainability": self.random.randint(-1, 5), "risk": self.random.randint(0, 9)}
        group = {"supplier_group": self.random.choice("GH")}
        return vehicles | costs | group | self._some(2, **figures) | self._some(0.2, capacity=self._size(20) + 3)

    def _item(self):
        stock = self._some(0.3, shortage_cost=self._money(20), initial_stock=self._size(12), safety_stock=self._size(4))
        holding = self._some(0.5, **self.random.choice([{"holding_cost": self._money(2)}, {"holding_rate": 0.1}]))
        limits = self._some(0.15, max_defect_rate=0.03, min_on_time_rate=0.9)
        counts = self._some(0.2, **{self.random.choice(["min_suppliers", "max_suppliers"]): self.random.randint(1, 2)})
        bars = self._some(0.07, max_price=8, max_lead_time=35, min_quality=2)
        sizes = self._some(0.7, weight=self._money(3), volume=self._money(3))
        return {"category": self.random.choice("CD")} | stock | holding | limits | counts | bars | sizes

    def _offers(self, supplier, item):
        if self.random.random() < 0.93:
            yield offer(supplier, self._money(10), item, **self._terms())
        for period in MONTHS:
            if self._happens(0.12):
                yield offer(supplier, self._money(10), item, period=period, **self._terms())

    def _terms(self):
        choice = self.random.choice
        figures = {"defect_rate": choice([0, 0.02, 0.03, 0.06]), "on_time_rate": choice([0.8, 0.9, 0.95, 1])}
        lots = {"min_order": self._size(10), "order_multiple": self._size(5), "delivery_cost": self._money(9)}
        lots["freight"] = self._money(2)
        return (
            self._some(2, co2=self._money(5), **figures)
            | self._some(0.5, capacity=self._money(20), lead_time=choice([0, 10, 40]), quality=choice([1, 2, 3]))
            | ({"lead_time": choice([10, 40, 70])} if self.far else {})
            | self._some(0.2, **lots)
            | self._some(0.1, max_share=choice([0.5, 0.7, 1]), sustainability=self._size(6))
        )

    def _breaks(self, supplier, item):
        starts = {self._money(15) for _ in range(self.random.randint(1, 2))}
        return [
            {"supplier": supplier, "item": item, "min_quantity": q, "price": self._money(7)} for q in sorted(starts)
        ]

    def _orders(self, chance):
        lines = itertools.product(self.names, self.demand, MONTHS)
        return [order(supplier, self._size(8), when, item) for supplier, item, when in lines if self._happens(chance)]

    def _rule(self, number):
        choice = self.random.choice
        measure = choice(["suppliers", "quantity", "spend", "share", "spend_share"])
        sizes = {"suppliers": [1, 2], "quantity": [0, 1.5, 4, 15], "spend": [8, 30, 90]}.get(
            measure, [0, 0.2, 0.5, 0.8, 1]
        )
        whose = choice([{}, {"supplier": choice(self.names)}, {"supplier": "S0"}, {"supplier_group": "G"}])
        what = choice([{}, {}, {"item": "A"}, {"category": "C"}])
        least, most = sorted([choice(sizes), choice(sizes)])
        bounds = choice([{"min": least}, {"max": most}, {"min": least, "max": most}])
        return {"rule": f"R{number}", "measure": measure, "per": choice(PER)} | whose | what | bounds

    def _allocation(self):
        draw = self.random
        objectives = {name: draw.randint(1, 3) for name in draw.sample(OBJECTIVES, draw.choice([1, 1, 2, 2, 3]))}
        return {
            "objectives": objectives | ({"cost": 1} if draw.random() < 0.5 else {}),
            "points": 2,
            "whole_units": draw.random() < 0.6,
            "whole_vehicles": draw.random() < 0.5,
            "carry_stock": draw.random() < 0.85,
            "normalize": draw.random() < 0.8,
            "discounts": draw.choice(["all_units", "incremental"]),
            "deliver_by": draw.choice(["start", "end"]),
            "min_award_share": draw.choice([0, 0.05, 0.3]),
            **self._some(0.15, storage_capacity=self._size(30) + 10, max_extra_cost=0.05),
            **self._some(0.1, limits=draw.choice([{"cost": 150}, {"sustainability": 20}, {"co2": 40}])),
            **self._some(0.1, bounds={"cost": [10, 200]}),
            **self._some(0.4, objectives={}, carbon_price=0.5, alternatives=2, alternatives_within=0.2),
        }
