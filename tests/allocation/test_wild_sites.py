"""Random cases with sites, shelf lives and backorders under all else. The planner checks each plan as it goes."""

import random

import polars as pl
import pytest

from ssoa.allocation import simulate
from ssoa.errors import InfeasibleError
from ssoa.tasks import demand
from tests.allocation.cases import MONTHS, Case, offer

SITES, SUPPLIERS, ITEMS = ("North", "South", "West"), ("S1", "S2", "S3"), ("A", "B")


def wild(seed):
    draw = random.Random(seed)
    number, is_uncertain = draw.randint, seed % 4 == 0

    def some(chance, **cells):
        return {name: cell for name, cell in cells.items() if draw.random() < chance}

    points = [(item, site) for item in ITEMS for site in draw.sample(SITES, number(1, 3))]
    items = {
        item: some(0.5, holding_cost=number(0, 2), shortage_cost=number(5, 30), safety_stock=number(1, 9))
        | ({"shortage_cost": 30} if is_uncertain else some(0.5, shelf_life=number(2, 3), backorder_cost=number(0, 4)))
        for item in ITEMS
    }
    offers = [
        offer(supplier, number(4, 9), item, sustainability=draw.random(), co2=number(1, 5))
        | some(0.4, capacity=number(5, 40), lead_time=number(5, 70))
        | some(0.2, min_order=number(2, 25), order_multiple=number(2, 6), delivery_cost=number(1, 30))
        for supplier in SUPPLIERS
        for item in ITEMS
    ]
    ways = [(supplier, site, item) for supplier in SUPPLIERS[:2] for site in SITES for item in (None, "A")]
    measure, most = draw.choice([("suppliers", 2), ("share", 0.7), ("spend_share", 0.8), ("spend", 300)])
    whose = {} if measure == "suppliers" else {"supplier": "S1"}
    case = Case(
        {point: [draw.choice([0, 3, 8, 15]) for _ in MONTHS] for point in points},
        offers,
        periods=MONTHS,
        items=items,
        suppliers={name: some(0.25, capacity=number(15, 50), order_cost=number(5, 20)) for name in SUPPLIERS},
        freight=[
            {"supplier": supplier, "site": site, "item": item} | some(0.6, cost=number(0, 3), co2=1, lead_time=20)
            for supplier, site, item in ways
            if draw.random() < 0.6
        ],
        opening_stock=[{"item": i, "site": s, "quantity": draw.choice([0, 0, 5, 40, -4])} for i, s in points],
        open_orders=[
            {"supplier": "S3", "item": item, "site": site, "period": draw.choice(MONTHS), "quantity": number(1, 25)}
            for item, site in points
            if draw.random() < 0.2
        ],
        rebates=[{"supplier": "S2", "min_spend": 200, "rate": 0.1}] * (not is_uncertain and draw.random() < 0.2),
        rules=[{"rule": "R", "measure": measure, "max": most, "per": "site", **whose}] * (draw.random() < 0.3),
        allocation={
            "points": 2,
            "gap": 0.02,
            "time_limit": 20,
            "whole_units": draw.random() < 0.8,
            "carry_stock": draw.random() < 0.9,
        }
        | {
            "objectives": draw.choice(
                [{"cost": 1}, {"cost": 1, "spend_score": 1}, {"cost": 1, "co2": 1}, {"cost": 1, "sustainability": 1}]
            )
        }
        | some(0.15, storage_capacity=60)
        | ({"plan_for": "scenarios", "rush_premium": 0.3} if is_uncertain else {}),
        sections={"demand": {"scenarios": 6, "simulation_draws": 100}} | some(0.6, as_of=MONTHS[0]),
    )
    case.tables["demand"] = case.tables["demand"].with_columns(cv=0.4 if is_uncertain or seed % 2 else 0.0)
    case.tables |= demand.STAGE.run(case.tables, case.settings).tables
    return case


@pytest.mark.parametrize("seed", [*range(6), *(pytest.param(s, marks=pytest.mark.slow) for s in range(20, 36))])
def test_each_sites_units_add_up_and_the_orders_are_their_sum(seed):
    case = wild(seed)
    try:
        solved = case.solve()
    except InfeasibleError:
        pytest.skip("the seed gave a case without a plan")
    by_line = solved["site_orders"].group_by("supplier", "item", "period").agg(pl.sum("quantity"))
    assert {row[:3]: row[3] for row in by_line.iter_rows()} == pytest.approx(solved.orders)
    assert solved["site_orders"]["freight"].sum() == pytest.approx(solved.costs.get("freight", 0))
    if case.settings.allocation.plan_for == "mean":
        opening = {row[:2]: max(row[2], 0) for row in case.tables["opening_stock"]["item", "site", "quantity"].rows()}
        for point, books in solved.stock.group_by("item", "site"):
            came = opening[point] + books["delivered"].sum() - (books["demand"] - books["unmet"]).sum()
            left = books["stock"][-1] + books["expired"].sum()
            assert left - 1e-4 <= came <= left + books["surplus"].sum() + 1e-4
    for rates in simulate(case.tables | solved.tables, case.settings).tables.get("simulation", {}):
        assert rates.is_finite().all()
