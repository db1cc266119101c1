"""The benchmark models as a paper would state them, in Pyomo."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import pyomo.environ as pyo

Rows = Mapping[str, Sequence[Mapping[str, Any]]]


def knapsack_model(profits: list[list[float]], weights: list[list[float]], capacities: list[float]) -> Any:
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(profits[0])), domain=pyo.Binary)
    model.fits = pyo.ConstraintList()
    for row, capacity in zip(weights, capacities, strict=True):
        model.fits.add(sum(weight * model.x[item] for item, weight in enumerate(row)) <= capacity)
    model.obj_list = pyo.ObjectiveList()
    for row in profits:
        model.obj_list.add(sum(profit * model.x[item] for item, profit in enumerate(row)), sense=pyo.maximize)
    return model


def allocation_model(rows: Rows, whole_units: bool = False) -> Any:
    """Cost and sustainability, with order costs, capacities, quality limits and, if given, the contract terms."""
    suppliers = {row["supplier"]: row for row in rows["suppliers"]}
    offers = {(row["item"], row["supplier"]): row for row in rows["offers"]}
    demand = {(row["item"], int(row["period"])): row["quantity"] for row in rows["demand"]}
    periods = sorted({period for _, period in demand})
    model = pyo.ConcreteModel()
    model.q = pyo.Var(list(offers), periods, domain=pyo.NonNegativeIntegers if whole_units else pyo.NonNegativeReals)
    model.y = pyo.Var(list(suppliers), periods, domain=pyo.Binary)
    model.rows = pyo.ConstraintList()
    cost = sum(suppliers[supplier]["order_cost"] * ordered for (supplier, _), ordered in model.y.items())
    score = sum(suppliers[supplier]["sustainability"] * units for (_, supplier, _), units in model.q.items())
    sources = defaultdict(list)
    for offer in offers.values():
        sources[offer["item"]].append(offer)
    for limits in rows["items"]:
        for period in periods:
            _limit_quality(model, limits, sources[limits["item"]], period)
    if "price_breaks" in rows:
        cost += _buy_in_tiers(model, offers, rows["price_breaks"], periods)
        holding, surplus = _carry_stock(model, rows["items"], sources, demand, periods)
        cost += holding
        for item, units in surplus.items():
            score -= max(suppliers[offer["supplier"]]["sustainability"] for offer in sources[item]) * units
    else:
        for (item, supplier, period), units in model.q.items():
            most = min(offers[item, supplier]["capacity"], demand[item, period])
            model.rows.add(units <= most * model.y[supplier, period])
        for (item, period), quantity in demand.items():
            model.rows.add(sum(model.q[item, offer["supplier"], period] for offer in sources[item]) == quantity)
        cost += sum(offers[item, supplier]["price"] * units for (item, supplier, _), units in model.q.items())
    model.obj_list = pyo.ObjectiveList()
    model.obj_list.add(cost, sense=pyo.minimize)
    model.obj_list.add(score, sense=pyo.maximize)
    return model


def _limit_quality(model: Any, item: Mapping[str, Any], offers: list[Any], period: int) -> None:
    lines = [(offer, model.q[item["item"], offer["supplier"], period]) for offer in offers]
    model.rows.add(sum((offer["defect_rate"] - item["max_defect_rate"]) * units for offer, units in lines) <= 0)
    model.rows.add(sum((offer["on_time_rate"] - item["min_on_time_rate"]) * units for offer, units in lines) >= 0)


def _buy_in_tiers(model: Any, offers: Mapping[Any, Any], breaks: Sequence[Any], periods: list[int]) -> Any:
    """Each line is empty, at the list price from its minimum order, or at the break's price from the break."""
    model.tier = pyo.Var(list(offers), periods, [0, 1], domain=pyo.Binary)
    model.tier_q = pyo.Var(list(offers), periods, [0, 1], domain=pyo.NonNegativeReals)
    spend = []
    for row in breaks:
        key = row["item"], row["supplier"]
        edges = offers[key]["min_order"], row["min_quantity"], offers[key]["capacity"]
        for period in periods:
            for tier, price in enumerate((offers[key]["price"], row["price"])):
                units, chosen = model.tier_q[*key, period, tier], model.tier[*key, period, tier]
                model.rows.add(units >= edges[tier] * chosen)
                model.rows.add(units <= edges[tier + 1] * chosen)
                spend.append(price * units)
            model.rows.add(model.q[*key, period] == model.tier_q[*key, period, 0] + model.tier_q[*key, period, 1])
            model.rows.add(
                model.tier[*key, period, 0] + model.tier[*key, period, 1] <= model.y[row["supplier"], period]
            )
    return sum(spend)


def _carry_stock(
    model: Any, items: Sequence[Any], sources: Mapping[str, Any], demand: Mapping[Any, float], periods: list[int]
) -> tuple[Any, dict[str, Any]]:
    """The cost of holding, and what is left of each item at the end."""
    holding_costs = {row["item"]: row["holding_cost"] for row in items}
    model.stock = pyo.Var(list(holding_costs), periods, domain=pyo.NonNegativeReals)
    left = dict.fromkeys(holding_costs, 0)
    for item in holding_costs:
        for period in periods:
            delivered = sum(model.q[item, offer["supplier"], period] for offer in sources[item])
            model.rows.add(model.stock[item, period] == left[item] + delivered - demand[item, period])
            left[item] = model.stock[item, period]
    return sum(holding_costs[item] * units for (item, _), units in model.stock.items()), left
