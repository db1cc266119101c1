"""The result tables of the allocation stage."""

import polars as pl

from ssoa.allocation.checker import BARS, LINE, describe, supplier_loads
from ssoa.allocation.planning import Planning
from ssoa.dictionary import TABLES, Rows, Tables


def result_tables(planning: Planning, tables: Tables) -> Tables:
    audit, periods = planning.plan.audit, planning.checker.periods
    lines = planning.checker.priced(audit.orders)
    numbered = [(number, plan.audit) for number, (_, plan) in enumerate(planning.plans, 1)]
    paid = [name for name in audit.costs if name == "purchase" or any(each.costs[name] for _, each in numbered)]
    rows: dict[str, Rows] = {
        **_trade_off(planning),
        "plan_orders": pl.concat(
            each.orders.drop("order_by", "committed").with_columns(plan=n) for n, each in numbered
        ),
        "plan_costs": [
            {"plan": n, "component": name, "cost": each.costs[name]} for n, each in numbered for name in paid
        ],
        "plan_stock": pl.concat(each.stock.with_columns(plan=number) for number, each in numbered),
        "orders": audit.orders,
        "offer_terms": _offer_terms(lines),
        "capacity_use": _capacity_use(lines.filter(pl.col("quantity") > 0)),
        "binding_limits": _binding_limits(audit.binding),
        "transfers": _transfers(planning),
        "rule_costs": map(vars, planning.rule_costs),
        "plan_changes": _changes(tables["previous_orders"], audit.orders, periods),
    }
    return {name: TABLES[name].frame(content) for name, content in rows.items()}


def _trade_off(planning: Planning) -> dict[str, Rows]:
    result, cheapest = planning.trade_off, planning.cheapest_cost
    names = result.front.names
    return {
        "plans": [
            {
                "plan": number,
                "method": method,
                **plan.audit.figures,
                "tvsp": result.tvsp(plan.audit.figures),
                "gap": plan.gap,
                "recommended": number == planning.recommended,
                "extra_cost": plan.cost - cheapest,
            }
            for number, (method, plan) in enumerate(planning.plans, 1)
        ],
        "allocation_summary": [
            {
                "front_status": result.front.status,
                "plan": planning.recommended,
                "reason": planning.reason,
                "cost": planning.plan.cost,
                "cheapest_cost": cheapest,
                "extra_cost": planning.plan.cost - cheapest,
            }
        ],
        "allocation_objectives": [
            {
                "objective": name,
                "position": position,
                "maximized": name == "sustainability",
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


def _offer_terms(lines: pl.DataFrame) -> pl.DataFrame:
    paid = pl.when(pl.col("quantity") > 0).then(pl.col("spend") / pl.col("quantity")).otherwise("price")
    transport = pl.col("vehicle_cost") * pl.col("weight") / pl.col("vehicle_capacity")
    reasons = {name: reason for name, (_, reason) in BARS.items()}
    return lines.select(
        *LINE,
        "offer_period",
        "price",
        "quantity",
        "barred_by",
        effective_price=pl.sum_horizontal(paid, "handling_cost", transport),
        score="sustainability",
        barred=pl.col("barred_by").replace(reasons),
    )


def _capacity_use(orders: pl.DataFrame) -> pl.DataFrame:
    both = pl.concat([orders.select(*LINE, "quantity", "capacity"), supplier_loads(orders)], how="diagonal")
    limited = both.filter(pl.col("capacity") > 0).drop("committed")
    return limited.with_columns(utilization=pl.col("quantity") / pl.col("capacity"))


def _binding_limits(binding: pl.DataFrame) -> pl.DataFrame:
    descriptions = pl.Series("description", map(describe, binding.iter_rows(named=True)), dtype=pl.String)
    return binding.drop("wording", "broken").with_columns(descriptions)


def _transfers(planning: Planning) -> Rows:
    moves = planning.transfer.moves if planning.transfer else {}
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


def _changes(previous: pl.DataFrame, orders: pl.DataFrame, periods: list[str]) -> pl.DataFrame:
    before = previous.drop_nulls().group_by(LINE).agg(previous=pl.col("quantity").sum())
    shared = sorted(set(periods) & set(previous["period"]))
    return (
        before.join(orders.select(*LINE, "quantity"), on=LINE, how="full", coalesce=True)
        .with_columns(pl.col("previous", "quantity").fill_null(0))
        .filter(pl.col("period").is_in(shared), ~pl.col("previous").is_close(pl.col("quantity"), abs_tol=1e-6))
        .sort(LINE)
    )
