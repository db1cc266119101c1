"""Small uncertain cases, and the two-stage program written out scenario by scenario to compare with."""

import itertools

import numpy as np
import pyomo.environ as pyo

from ssoa.allocation.futures import planning_scenarios
from ssoa.solver import Request, Solver, compile_model
from ssoa.tasks import allocation, demand, recommendation, simulation
from tests.support import settings, tables


def run(rows, scenarios=20, seed=0, draws=1000, simulated=False, risk=None, as_of=None, **options):
    """Every table after the demand and allocation stages, with the settings and the problems."""
    options = {"plan_for": "scenarios", "objectives": {"cost": 1}, **options}
    chosen = settings(
        seed=seed,
        as_of=as_of,
        demand={"scenarios": scenarios, "simulation_draws": draws},
        allocation=options,
        risk=risk or {},
    )
    found, problems = tables(**{"suppliers": [], **rows}), []
    for stage in (demand, allocation, recommendation, *([simulation] if simulated else [])):
        outcome = stage.STAGE.run(found, chosen)
        found |= outcome.tables
        problems += outcome.problems
    return found, chosen, problems


def recommended(found):
    return found["plans"].filter("recommended").row(0, named=True)


def newsvendor(price=4, holding=1, shortage=10, mean=100, cv=0.3, **supplier):
    return {
        "suppliers": [{"supplier": "S", **supplier}],
        "items": [{"item": "A", "holding_cost": holding, "shortage_cost": shortage}],
        "offers": [{"supplier": "S", "item": "A", "price": price}],
        "demand": [{"item": "A", "period": "1", "quantity": mean, "cv": cv}],
    }


def random_case(seed, items=2, suppliers=2, periods=3):
    random = np.random.default_rng(seed)

    def sometimes(low, high):
        return float(random.integers(low, high)) if random.random() < 0.6 else None

    names, sellers = [f"I{i}" for i in range(items)], [f"S{s}" for s in range(suppliers)]
    return {
        "suppliers": [
            {
                "supplier": seller,
                "sustainability": 0.3 + 0.2 * rank,
                "order_cost": sometimes(5, 60),
                "handling_cost": sometimes(0, 2),
                # With several items, spare capacity is shared out beforehand, which the written-out program is not.
                "capacity": sometimes(15, 50) if items == 1 else None,
                "disruption_probability": random.choice([0, 0.1, 0.3]),
            }
            for rank, seller in enumerate(sellers)
        ],
        "items": [
            {
                "item": name,
                "holding_cost": sometimes(0, 3),
                "shortage_cost": float(random.integers(14, 40)),
                "initial_stock": sometimes(0, 45),
            }
            for name in names
        ],
        "offers": [
            {
                "supplier": seller,
                "item": name,
                "price": float(random.integers(8, 11) + rank),
                "capacity": sometimes(10, 40),
            }
            for rank, seller in enumerate(sellers)
            for name in names
        ],
        "demand": [
            {
                "item": name,
                "period": str(t),
                "quantity": float(random.integers(10, 40)),
                "cv": random.choice([0, 0.3, 0.8]),
            }
            for name in names
            for t in range(periods)
        ],
    }


def with_contract_terms(rows, seed):
    """Minimum orders, delivery costs, a price break, an open order, and a cap on the cheaper supplier's share."""
    random = np.random.default_rng(seed)
    for offer in rows["offers"]:
        offer |= {"min_order": float(random.integers(0, 10)), "delivery_cost": float(random.integers(0, 20))}
    for item in rows["items"]:
        item["holding_cost"] = item["holding_cost"] or 0.0
    return rows | {
        "price_breaks": [{"supplier": "S1", "item": "I0", "min_quantity": float(random.integers(11, 30)), "price": 7}],
        "open_orders": [{"supplier": "S1", "item": "I0", "period": "1", "quantity": 10}],
        "rules": [{"rule": "cap", "measure": "share", "supplier": "S0", "max": 0.4}],
    }


def _add_terms(model, rows, offer, period, order, capacity):
    """What the order is paid if it is delivered, and what it costs anyway."""
    key = {"supplier": offer["supplier"], "item": offer["item"]}
    used = model.switches.add()
    model.rows.add(order <= capacity * used)
    model.rows.add(order >= offer.get("min_order", 0) * used)
    for placed in rows.get("open_orders", []):
        if placed.items() >= (key | {"period": period}).items():
            model.rows.add(order >= placed["quantity"])
    spend = offer["price"] * order
    for step in (step for step in rows.get("price_breaks", []) if step.items() >= key.items()):
        reached, cheap = model.switches.add(), model.units.add()
        model.rows.add(order >= step["min_quantity"] * reached)
        model.rows.add(cheap <= capacity * reached)
        model.rows.add(cheap <= order)
        spend = spend - (offer["price"] - step["price"]) * cheap
    return spend, offer.get("delivery_cost", 0) * used


def extensive_optimum(rows, found, chosen):
    """The least cost, from a model with a copy of the second stage for each scenario."""
    futures, options = planning_scenarios(found, chosen), chosen.allocation
    sellers = {row["supplier"]: row for row in rows["suppliers"]}
    times, scenarios = range(len(futures.periods)), range(futures.count)
    drawn = {row[:3]: row[3] for row in found["demand_scenarios"].iter_rows()}
    repeated = found["demand_scenarios"]["scenario"].max() == 1
    model = pyo.ConcreteModel()
    model.units, model.rows = pyo.VarList(domain=pyo.NonNegativeReals), pyo.ConstraintList()
    model.orders = pyo.VarList(domain=pyo.NonNegativeIntegers if options.whole_units else pyo.NonNegativeReals)
    model.used, model.threshold = pyo.Var(list(sellers), times, domain=pyo.Binary), pyo.Var()
    model.switches, ordered = pyo.VarList(domain=pyo.Binary), dict.fromkeys(sellers, 0)
    fixed = sum((sellers[s]["order_cost"] or 0) * used for (s, _), used in model.used.items())
    capped = {rule["supplier"] for rule in rows.get("rules", [])}
    costs = [fixed] * futures.count
    for item in rows["items"]:
        arriving = dict.fromkeys(itertools.product(times, scenarios), 0)
        for offer, t in itertools.product([o for o in rows["offers"] if o["item"] == item["item"]], times):
            seller, order = sellers[offer["supplier"]], model.orders.add()
            capacity, handling = (
                min(offer["capacity"] or 2000, seller["capacity"] or 2000),
                seller["handling_cost"] or 0,
            )
            model.rows.add(order <= capacity * model.used[seller["supplier"], t])
            spend, delivery = _add_terms(model, rows, offer, str(t), order, capacity)
            ordered[offer["supplier"]] += order
            for s in scenarios:
                costs[s] = costs[s] + handling * order + delivery
                if futures.delivers(seller["supplier"], t)[s]:
                    rush = model.units.add()
                    model.rows.add(
                        rush <= (0 if options.rush_premium is None or offer["supplier"] in capped else capacity - order)
                    )
                    costs[s] += spend + (offer["price"] * (1 + (options.rush_premium or 0)) + handling) * rush
                    arriving[t, s] += order + rush
        for s in scenarios:
            opening = stock = item["initial_stock"] or 0
            for t in times:
                wanted = drawn[1 if repeated else s + 1, item["item"], str(t)]
                left, short = model.units.add(), model.units.add()
                model.rows.add(stock + arriving[t, s] + short == wanted + left)
                costs[s] += (item["holding_cost"] or 0) * left + item["shortage_cost"] * short
                opening = max(opening - wanted, 0)
                stock = left if item["holding_cost"] is not None and options.carry_stock else opening
    for rule in rows.get("rules", []):
        model.rows.add(ordered[rule["supplier"]] <= rule["max"] * sum(ordered.values()))
    excess = [model.units.add() for _ in scenarios]
    for s in scenarios:
        model.rows.add(excess[s] >= costs[s] - model.threshold)
    cvar = model.threshold + sum(excess) / ((1 - options.cvar.level) * futures.count)
    model.cost = pyo.Objective(expr=(1 - options.cvar.weight) * sum(costs) / futures.count + options.cvar.weight * cvar)
    program = compile_model(model, [model.cost]).program
    return Solver(program).solve(Request(program.costs[0], program.offsets[0])).objective
