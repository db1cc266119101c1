"""Sites, shelf lives and backorders, mixed with lots, breaks, open orders and rules, against brute force."""

import math

import pytest

from ssoa.errors import InfeasibleError
from tests.allocation.brute_force_stock import TinySites


@pytest.mark.parametrize("seed", [*range(12), *(pytest.param(s, marks=pytest.mark.slow) for s in range(12, 60))])
def test_the_cheapest_plan_is_that_of_brute_force(seed):
    tiny = TinySites(seed)
    cheapest = tiny.cheapest()
    try:
        solved = tiny.case().solve()
    except InfeasibleError:
        assert cheapest == math.inf
        return
    if cheapest == math.inf:  # a safety stock that cannot be had gives way
        assert solved.stock["stock"].min() < tiny.item["safety_stock"]
    else:
        assert solved.cost == pytest.approx(cheapest)
