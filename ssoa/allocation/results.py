"""The tables of the plans found."""

from collections import Counter
from collections.abc import Mapping

import polars as pl

from ssoa.allocation.evaluator import Audit
from ssoa.allocation.solve import Solved
from ssoa.dictionary import Rows
from ssoa.objectives import OBJECTIVES


def solved_tables(solved: Solved, *, interrupted: bool = False) -> dict[str, Rows]:
    result, names = solved.trade_off, solved.trade_off.front.names
    audits = {number: plan.audit for number, (_, plan) in enumerate(solved.plans, 1)}
    return {
        "found_plans": [
            {
                "plan": number,
                "method": method,
                **plan.audit.figures,
                "co2_coverage": plan.audit.co2_coverage,
                "tvsp": result.tvsp(plan.audit.figures),
                "gap": plan.gap,
                "extra_cost": plan.cost - solved.cheapest.cost,
                "breaks_rules": False,
                "front_status": "partial" if interrupted else result.front.status,
                "interrupted": interrupted,
            }
            for number, (method, plan) in enumerate(solved.plans, 1)
        ],
        **_contents(audits),
        "shortfalls": solved.planner.model.sourcing.tables["shortfalls"],
        "supplier_presence": _presence(solved),
        "transfers": _transfers(solved),
        "rule_costs": map(vars, solved.rule_costs),
        "allocation_objectives": [
            {
                "objective": name,
                "position": position,
                "maximized": OBJECTIVES[name].maximized,
                "weight": result.weights[name],
                "best": result.bounds[name][0],
                "worst": result.bounds[name][1],
            }
            for position, name in enumerate(names, 1)
        ],
        "payoff_table": [
            {"optimized": first, "objective": name, "value": value}
            for first, row in zip(names, result.front.payoff.tolist(), strict=True)
            for name, value in zip(names, row, strict=True)
        ],
    }


def near_miss_tables(audit: Audit) -> dict[str, Rows]:
    """One plan, of which nothing is proved."""
    figures = {**audit.figures, "co2_coverage": audit.co2_coverage, "gap": 1.0, "extra_cost": 0.0}
    marks = {"breaks_rules": bool(audit.breaches), "front_status": "partial", "interrupted": False}
    return {
        "found_plans": [{"plan": 1, "method": "nearest", **figures, **marks}],
        "allocation_objectives": [{"objective": "cost", "position": 1, "maximized": False, "weight": 1.0}],
        **_contents({1: audit}),
    }


def _contents(audits: Mapping[int, Audit]) -> dict[str, Rows]:
    paid = [name for name in audits[1].costs if name == "purchase" or any(each.costs[name] for each in audits.values())]
    return {
        "plan_orders": pl.concat(
            each.orders.drop("order_by", "committed").with_columns(plan=n) for n, each in audits.items()
        ),
        "plan_site_orders": pl.concat(
            each.shipments.drop("order_by", "committed").with_columns(plan=n) for n, each in audits.items()
        ),
        "plan_costs": [{"plan": n, "component": name, "cost": audits[n].costs[name]} for n in audits for name in paid],
        "plan_stock": pl.concat(each.stock.with_columns(plan=number) for number, each in audits.items()),
        "plan_steering": [
            {"plan": n, "component": name, "amount": amount}
            for n in audits
            for name, amount in audits[n].steering.items()
        ],
    }


def _presence(solved: Solved) -> Rows:
    if not solved.planner.model.settings.alternatives:
        return []
    plans = [solved.weighted, *solved.alternatives.plans]
    counts = Counter(supplier for plan in plans for supplier in sorted(set(plan.audit.orders["supplier"])))
    return [{"supplier": supplier, "plans": count, "in_all": count == len(plans)} for supplier, count in counts.items()]


def _transfers(solved: Solved) -> Rows:
    moves = solved.transfer.moves if solved.transfer else {}
    return [
        {
            "item": giver.item.name,
            "period": giver.period,
            "from_supplier": giver.supplier.name,
            "to_supplier": taker.supplier.name,
            "quantity": units,
        }
        for (giver, taker), units in moves.items()
    ]
