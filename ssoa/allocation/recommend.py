"""Choosing one of the plans found, and the tables that describe it. It solves nothing."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from ssoa.allocation.evaluator import LINE, Audit, Evaluator
from ssoa.allocation.evaluator.findings import describe
from ssoa.allocation.evaluator.term import TermOutcome
from ssoa.allocation.evaluator.terms.supplier_capacity import supplier_loads
from ssoa.dictionary import Rows, Tables
from ssoa.errors import InputError, Problem
from ssoa.settings import Settings


@dataclass(frozen=True, eq=False)
class Recommendation:
    plan: Mapping[str, Any]
    """Its row of `found_plans`."""
    audit: Audit
    evaluator: Evaluator
    lines: pl.DataFrame
    """Every offer in every period, with what the plan orders, and the `new` units and `new_spend` in that."""

    @cached_property
    def outcomes(self) -> list[TermOutcome]:
        return self.evaluator.outcomes(self.audit.in_detail)


def orders_of(tables: Tables, plan: int) -> pl.DataFrame:
    """One plan's orders as the evaluator takes them: by site, where the case has sites."""
    by_site = tables.get("plan_site_orders", pl.DataFrame())
    return (by_site if len(by_site) else tables["plan_orders"]).filter(plan=plan)


def recommend(tables: Tables, settings: Settings) -> Recommendation:
    """The plan that was adopted, or else the weighted sum, after the risk transfer if there is one."""
    plans, adopted = tables["found_plans"], settings.allocation.adopt
    if adopted and adopted > len(plans):
        problem = Problem(f"The plans are numbered 1 to {len(plans)}.", setting="allocation.adopt")
        raise InputError(f"There is no plan {adopted} to adopt.", [problem])
    plan, evaluator = (
        plans.row(by_predicate=pl.col("plan") == (adopted or len(plans.remove(method="alternative"))), named=True),
        Evaluator(tables, settings),
    )
    orders = orders_of(tables, plan["plan"])
    new = pl.col("quantity") - pl.col("committed")
    as_agreed = pl.when(new > 0).then(pl.col("spend") - pl.col("committed") * pl.col("agreed_price"))
    lines = evaluator.priced(orders).with_columns(
        new=new, new_spend=pl.coalesce(as_agreed, (pl.col("spend") * (new / pl.col("quantity"))).fill_nan(0))
    )
    prices = evaluator.items.select("item", "reference_price")
    return Recommendation(
        plan, evaluator.audit(orders), evaluator, lines.join(prices, on="item", maintain_order="left")
    )


def recommended_tables(chosen: Recommendation, reason: str, tables: Tables) -> dict[str, Rows]:
    plan, audit = chosen.plan, chosen.audit
    score = "spend_score" if "spend_score" in tables["allocation_objectives"]["objective"] else "sustainability"
    summary = {name: plan[name] for name in ("front_status", "interrupted", "plan", "cost", "extra_cost")}
    summary |= chosen.lines.select(
        pl.sum("new_spend"), committed_spend=(pl.col("spend") - pl.col("new_spend")).sum()
    ).row(0, named=True)
    if plan["spend_score"] is not None:
        scale = chosen.evaluator.scale
        summary |= {"worst_score": scale.worst, "best_score": scale.best, "demand_value": chosen.evaluator.demand_value}
    unquoted = pl.when("needs_quote", pl.col("new") > 0).then(True)
    already = chosen.lines.select(*LINE, committed_spend=pl.col("spend") - pl.col("new_spend"), needs_quote=unquoted)
    return {
        "plans": tables["found_plans"]
        .drop("front_status", "interrupted")
        .with_columns(recommended=pl.col("plan") == plan["plan"]),
        "allocation_summary": [summary | {"reason": reason, "cheapest_cost": plan["cost"] - plan["extra_cost"]}],
        "orders": audit.orders.join(already, on=LINE, maintain_order="left"),
        "site_orders": audit.shipments,
        "offer_terms": _offer_terms(chosen.lines, score, chosen.evaluator.landed.cost),
        "landed_costs": chosen.evaluator.landed.by_component(chosen.lines),
        "capacity_use": _capacity_use(chosen.lines.filter(pl.col("quantity") > 0)),
        "binding_limits": _binding_limits(audit.binding),
        "term_outcomes": [outcome.row for outcome in chosen.outcomes],
        "plan_changes": _changes(tables["previous_orders"], audit.orders, set(audit.stock["period"])),
    }


def _offer_terms(lines: pl.DataFrame, score: str, landed: pl.Expr) -> pl.DataFrame:
    shown = ("offer_period", "price", "quantity", "barred", "barred_by", "reference_price")
    figures = ("co2", "risk", "late", "defects")
    return lines.select(*LINE, *shown, *figures, effective_price=landed, score=score)


def _capacity_use(orders: pl.DataFrame) -> pl.DataFrame:
    both = pl.concat([orders.select(*LINE, "quantity", "capacity"), supplier_loads(orders)], how="diagonal")
    limited = both.filter(pl.col("capacity") > 0).drop("committed")
    return limited.with_columns(utilization=pl.col("quantity") / pl.col("capacity"))


def _binding_limits(binding: pl.DataFrame) -> pl.DataFrame:
    descriptions = pl.Series("description", map(describe, binding.iter_rows(named=True)), dtype=pl.String)
    return binding.drop("wording", "broken").with_columns(descriptions)


def _changes(previous: pl.DataFrame, orders: pl.DataFrame, periods: set[str]) -> pl.DataFrame:
    before = previous.drop_nulls(LINE).group_by(LINE).agg(previous=pl.col("quantity").sum())
    shared = sorted(periods & set(previous["period"]))
    return (
        before.join(orders.select(*LINE, "quantity"), on=LINE, how="full", coalesce=True)
        .with_columns(pl.col("previous", "quantity").fill_null(0))
        .filter(pl.col("period").is_in(shared), ~pl.col("previous").is_close(pl.col("quantity"), abs_tol=1e-6))
        .sort(LINE)
    )
