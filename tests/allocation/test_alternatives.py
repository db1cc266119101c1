import itertools
import random

import pytest

from tests.allocation.cases import Case, offer


def bases(solved):
    suppliers = dict(solved["plan_orders"].group_by("plan").agg("supplier").rows())
    return [frozenset(suppliers[plan]) for plan in solved["plans"].remove(method="front")["plan"]]


@pytest.mark.parametrize("seed", range(6))
def test_each_next_plan_differs_most_from_those_before_by_brute_force(seed):
    draw, names, items = random.Random(seed), ["S1", "S2", "S3", "S4"], "ABC"
    prices = {
        (name, item): draw.uniform(100, 104) for name in names for item in items if draw.random() < 0.8 or name == "S1"
    }
    offers = [offer(name, price, item) for (name, item), price in prices.items()]
    solved = Case(dict.fromkeys(items, (1,)), offers, allocation={"alternatives": 3}).solve()
    cheapest = {}
    for winners in itertools.product(names, repeat=len(items)):
        cost = sum(prices.get(pair, 1e9) for pair in zip(winners, items, strict=True))
        if cost <= 1.01 * solved.cost:
            cheapest[frozenset(winners)] = min(cost, cheapest.get(frozenset(winners), cost))
    found = bases(solved)
    assert len(set(found)) == len(found) == min(4, len(cheapest))
    assert solved["plans"].remove(method="front")["cost"].to_list() == pytest.approx([cheapest[base] for base in found])
    for number in range(1, len(found)):
        distances = {base: min(len(base ^ earlier) for earlier in found[:number]) for base in cheapest}
        assert distances[found[number]] == max(distances.values())
    assert set(solved["supplier_presence"].filter("in_all")["supplier"]) == frozenset.intersection(*found)


def test_a_crumb_makes_no_other_supplier_base():
    solved = Case([1000], [offer("S1", 10), offer("S2", 10.5)], allocation={"alternatives": 2}).solve()
    assert bases(solved) == [{"S1"}]
    assert "allocation.alternatives" in [problem.setting for problem in solved.problems]


def test_an_alternative_is_close_in_value_for_money_and_can_be_adopted():
    offers = [
        offer("S1", 100, sustainability=0.9),
        offer("S2", 100.5, sustainability=0.9),
        offer("S3", 100, min_order=10),
    ]
    allocation = {"objectives": {}, "alternatives": 1, "points": 2}
    solved = Case([10], offers, allocation=allocation).solve()
    assert bases(solved) == [{"S1"}, {"S2"}]
    assert Case([10], offers, allocation=allocation | {"adopt": len(solved["plans"])}).solve().by_supplier == {"S2": 10}
