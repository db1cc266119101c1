"""The awkward random cases, with commercial terms. The planner stops if the model and the evaluator disagree."""

import pytest

from tests.allocation.cases import Solved
from tests.allocation.test_brute_force_terms import seeds
from tests.allocation.test_wild_cases import outcome
from tests.allocation.wild_cases import WildCase


class WildDeal(WildCase):
    def __init__(self, seed):
        super().__init__(seed)
        draw, choice = self.random, self.random.choice
        for terms in self.rows["suppliers"].values():
            terms |= self._some(0.25, min_order_value=self._money(60), free_order_from=self._money(80))
            terms |= self._some(
                0.2, switching_cost=self._money(9), payment_days=60, price_adjustment=-0.1, country="FR"
            )
        for row in self.offers:
            row |= self._some(0.2, duty_rate=0.15) | self._some(0.04, package_only=1)
        kinds = {pair: {"kind": choice([None, "incremental"]), "per": choice([None, "horizon"])} for pair in self.pairs}
        for row in self.rows["price_breaks"]:
            row |= kinds[row["supplier"], row["item"]]
        for row in self.rows["open_orders"]:
            row |= self._some(0.6, price=self._size(14))
        for rule in self.rows["rules"]:
            rule |= self._some(0.6, penalty=self._money(4)) | self._some(0.15, country="FR")
        self.rows["rebates"] = [
            {"supplier": name, "category": category, "kind": kind, "min_spend": start, "rate": rate}
            for name in self.names
            for category, kind in [(choice([None, None, "C"]), choice([None, "incremental"]))] * self._happens(0.5)
            for start, rate in [(self._money(60), 0.05), (60.5 + self._size(90), 0.15)]
        ]
        self.rows["packages"] = [
            {"package": package, "supplier": name, "item": item, "price": self._money(8)}
            for name in self.names
            for package in "PQ"[: choice([0, 0, 1, 2])]
            for item in draw.sample(list(self.demand), choice([1, len(self.demand)]))
        ]
        self.allocation["cost_of_capital"] = 0.2
        self.sections["calendar"] = choice([{}, {"lead_times": "working_days"}, {"holidays": ["2027-01-01"]}])


@pytest.mark.parametrize("seed", seeds(3, 20))
def test_any_mix_of_terms_gets_checked_plans_or_reasons_that_point_at_the_input(seed):
    result = outcome(WildDeal(seed).case())
    assert "allocation.time_limit" not in [problem.setting for problem in result.problems]
    if isinstance(result, Solved):
        assert sum(result.costs.values()) == pytest.approx(result.cost)
        steering = result["plan_steering"].filter(plan=result.plan["plan"])["amount"].sum()
        assert (result.plan["evaluated_cost"] or result.cost + steering) == pytest.approx(result.cost + steering)
    else:
        assert result.problems
        assert all(problem.table or problem.setting for problem in result.problems)
