"""The recommended order plan in plain words."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl

from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Grid, grid
from ssoa.report.wording.phrases import counted, money, number, percent, ratio
from ssoa.store.run import Run

Plan = Mapping[str, Any]

MEASURES = ("cost", "sustainability", "co2", "risk", "late", "defects")
HALF_A_CENT = 0.005


@dataclass(frozen=True)
class Decision:
    plan: Plan
    cheapest: Plan
    headline: str
    trade_off: str
    """What the plan costs over the cheapest, and what that buys."""
    reason: str
    cautions: tuple[str, ...]
    """Where the plan is less than it seems: a search cut short, or demand left unmet."""


def decision_of(run: Run) -> Decision | None:
    """Nothing where the run made no order plan."""
    plans = run["plans"]
    if plans.is_empty():
        return None
    plan = plans.row(by_predicate=pl.col("recommended"), named=True)
    cheapest = plans.sort("cost", "plan").row(0, named=True)
    reason = "".join(run["allocation_summary"]["reason"].drop_nulls())
    return Decision(
        plan,
        cheapest,
        _headline(run, plan),
        _trade_off(run, plan, cheapest),
        f"Why plan {plan['plan']}: {reason[:1].lower()}{reason[1:].rstrip('.')}." if reason else "",
        (*_search_cautions(run, plan), *_shortages(run, plan)),
    )


def objectives(run: Run) -> list[str]:
    return run["allocation_objectives"].sort("position")["objective"].to_list()


def horizon(run: Run) -> list[str]:
    return pl.concat([run["demand_forecast"]["period"], run["orders"]["period"]]).unique().to_list()


def supplier_totals(orders: pl.DataFrame) -> pl.DataFrame:
    """Each supplier's items, units, spend and share of spend, the largest first."""
    return (
        orders.group_by("supplier")
        .agg(items=pl.col("item").n_unique(), quantity=pl.col("quantity").sum(), spend=pl.col("spend").sum())
        .with_columns(share=(pl.col("spend") / pl.col("spend").sum()).fill_nan(None))
        .sort("spend", "supplier", descending=[True, False])
    )


def supplier_grid(run: Run, most: int) -> Grid:
    """Whom the plan buys from. Past `most` rows, the smallest suppliers share one."""
    totals = supplier_totals(run["orders"]).join(_bought_scores(run), on="supplier", how="left", maintain_order="left")
    named = totals if totals.height <= most else totals.head(most - 1)
    rows = [
        [supplier, number(items), number(quantity), money(spend), percent(share), phrases.score(score)]
        for supplier, items, quantity, spend, share, score in named.iter_rows()
    ]
    if rest := totals.height - named.height:
        quantity, spend, share = totals.tail(rest).select(pl.sum("quantity", "spend", "share")).row(0)
        rows.append([f"{rest:,} others", "", number(quantity), money(spend), percent(share), ""])
    return grid(["Supplier", "Items", "Units", "Spend", "Share", "Score"], rows)


def _bought_scores(run: Run) -> pl.DataFrame:
    """The mean score of the units bought from each supplier, whose offers may each have their own."""
    bought = run["offer_terms"].filter(pl.col("quantity") > 0, pl.col("score").is_not_null())
    return bought.group_by("supplier").agg(score=pl.col("score").dot("quantity") / pl.col("quantity").sum())


def _headline(run: Run, plan: Plan) -> str:
    suppliers = supplier_totals(run["orders"])["supplier"].to_list()
    when = phrases.span(horizon(run))
    if not suppliers:
        return f"Order nothing for {when}, at a total cost of {money(plan['cost'])}."
    whom = phrases.listed(suppliers) if len(suppliers) <= 3 else counted(len(suppliers), "supplier")
    return f"Buy from {whom} for {when}, at a total cost of {money(plan['cost'])}."


def _trade_off(run: Run, plan: Plan, cheapest: Plan) -> str:
    extra = plan["cost"] - cheapest["cost"]
    if extra < HALF_A_CENT:
        return "No plan that was found costs less."
    share = ratio(extra, cheapest["cost"])
    price = f"That is {money(extra)}{f' ({percent(share)})' if share else ''} more than the cheapest plan"
    traded = {*objectives(run), *(["risk"] if plan["method"] == "risk_transfer" else [])}
    gains = [_difference(name, plan[name], cheapest[name]) for name in MEASURES[1:] if name in traded]
    return f"{price}, for {bought}." if (bought := phrases.listed(list(filter(None, gains)), 5)) else f"{price}."


def _difference(name: str, value: float | None, base: float | None) -> str:
    if value is None or base is None or round(value - base, 9) == 0:
        return ""
    up, down = ("more", "fewer") if name in ("late", "defects") else ("higher", "lower")
    size = percent(abs(value - base) / abs(base)) if base else number(abs(value))
    return f"{size} {up if value > base else down} {phrases.measure(name)}"


def _search_cautions(run: Run, plan: Plan) -> Iterator[str]:
    if "partial" in run["allocation_summary"]["front_status"]:
        yield (
            "The time limit cut the search short, so the list of plans is partial and a better plan may exist. "
            "Raise allocation.time_limit to finish it."
        )
    asked = run.settings.allocation.gap
    if plan["gap"] is not None and plan["gap"] > asked + 1e-6:  # a solver stops a hair past the gap asked for
        yield f"This plan is proved only within {percent(plan['gap'])} of the best possible, not {percent(asked)}."


def _shortages(run: Run, plan: Plan) -> Iterator[str]:
    stock = run["plan_stock"].filter(plan=plan["plan"])
    short = stock.group_by("item").agg(pl.sum("unmet", "unreachable")).filter(pl.col("unmet").round(6) > 0)
    if short.is_empty():
        return
    unmet, unreachable = short.select(pl.sum("unmet", "unreachable")).row(0)
    items = phrases.listed(short.sort("unmet", "item", descending=[True, False])["item"].to_list(), 3)
    average = ", on average over the scenarios" if run.settings.allocation.plan_for == "scenarios" else ""
    share = percent(ratio(unmet, float(stock["demand"].sum())))
    beyond = f" No offer can deliver {number(unreachable)} of them in time." if unreachable else ""
    yield f"The plan leaves {counted(unmet, 'unit')} of demand ({share}) unmet{average}: {items}.{beyond}"
