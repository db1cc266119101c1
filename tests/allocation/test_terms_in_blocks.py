"""A front is found block by block where it can be. A term that ties items must keep them in one."""

import random

import numpy as np
import pytest

from ssoa.pareto import strategy
from tests.allocation.cases import Case, offer

ITEMS = [f"I{number}" for number in range(48)]
TIED = ITEMS[::12]


def tied_case(terms):
    """S0 offers only items that are far apart in the model."""
    draw = random.Random(1)
    offers = [offer(f"S{n}", draw.uniform(9, 11), item) for item in ITEMS for n in (1, 2, 3)]
    offers += [offer("S0", 10.5, item) for item in TIED]
    suppliers = {f"S{n}": {"sustainability": n} for n in range(4)}
    suppliers["S0"] |= terms.pop("S0", {})
    allocation = {"objectives": {"cost": 1, "sustainability": 1}, "points": 3, "gap": 1e-4, "whole_units": False}
    demand = {item: [draw.randint(50, 150) for _ in range(4)] for item in ITEMS}
    for row in offers:
        row["delivery_cost"] = 5
    return Case(demand, offers, suppliers=suppliers, allocation=allocation, **terms)


@pytest.mark.slow
@pytest.mark.parametrize(
    "terms",
    [
        {"rebates": [{"supplier": "S0", "min_spend": 12_000, "rate": 0.15}]},
        {"packages": [offer("S0", 9, item, package="P") for item in TIED]},
        {"S0": {"min_order_value": 3000, "price_adjustment": -0.12, "order_cost": 50, "free_order_from": 4000}},
    ],
)
def test_the_cheapest_plan_is_the_same_in_blocks_as_in_one_piece(terms, monkeypatch):
    case, splits, decompose = tied_case(dict(terms)), [], strategy.decompose
    monkeypatch.setattr(strategy, "decompose", lambda program: splits.append(decompose(program)) or splits[-1])
    in_blocks = case.solve()
    monkeypatch.setattr(strategy, "is_small", lambda _: True)
    whole = case.solve()
    assert any(splits)
    assert "S0" in in_blocks["plan_orders"]["supplier"]
    least = [np.nanmin(each["plans"]["cost", "evaluated_cost"].to_numpy()) for each in (in_blocks, whole)]
    assert least[0] == pytest.approx(least[1], rel=2e-4)
