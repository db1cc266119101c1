"""Why the recommended plan is recommended, and what it leaves undone."""

from collections.abc import Iterator, Mapping
from typing import Any

import polars as pl

from ssoa.allocation.evaluator import LINE
from ssoa.allocation.evaluator.findings import TOLERANCE, describe
from ssoa.allocation.evaluator.lines import POINT
from ssoa.allocation.evaluator.term import total
from ssoa.allocation.notices.past_sources import on_past_sources
from ssoa.allocation.notices.rows import first, places, units
from ssoa.allocation.notices.scenarios import on_scenarios
from ssoa.allocation.recommend import Recommendation
from ssoa.allocation.wording import amount, percent, place
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.objectives import OBJECTIVES
from ssoa.settings import Settings
from ssoa.settings.allocation import AllocationSettings
from ssoa.wording import listed

# A gap that is wider only in later decimals is not worth a word.
_GAP_DECIMALS = 4
# An order at this many times the item's best price is called out.
_DEAR = 3
_DEAR_SHOWN = 5
# A surplus above this share of the value delivered draws a warning.
_LARGE_SURPLUS = 0.1


def reason_for(chosen: Recommendation, tables: Tables, settings: AllocationSettings) -> str:
    if chosen.plan["method"] == "nearest":
        return "the nearest to a plan that was found in time"
    if settings.adopt:
        return "it was adopted"
    budget, traded = settings.max_extra_cost, tables["allocation_objectives"]["objective"]
    weights = settings.objectives or dict.fromkeys(settings.traded, 1.0)
    weighed = [name for name, weight in weights.items() if weight and (name in traded or name == "cost")]
    aims = [OBJECTIVES[name].label for name in weighed if budget is None or name != "cost"] or ["cost"]
    reason = f"the best weighted sum of {listed(aims, len(aims))}" if len(aims) > 1 else f"the best for {aims[0]}"
    if not settings.objectives and len(aims) > 1:
        reason = "the best value for money"
    if budget is not None and aims != ["cost"]:
        reason += f" within {percent(budget)} of the cheapest"
    return f"{reason}, with orders moved to safer suppliers" if chosen.plan["method"] == "risk_transfer" else reason


def plan_notices(chosen: Recommendation, tables: Tables, settings: Settings) -> Iterator[Problem]:
    gap, asked, stock = chosen.plan["gap"], settings.allocation.gap, chosen.audit.stock
    if chosen.plan["front_status"] != "partial" and round(gap, _GAP_DECIMALS) > round(asked, _GAP_DECIMALS):
        message = f"The recommended plan is proved within {percent(gap)}, not the {percent(asked)} asked for."
        yield Problem(message, "note", setting="allocation.gap")
    yield from _on_dear_orders(chosen)
    yield from on_past_sources(chosen.lines)
    yield from (outcome.warning for outcome in chosen.outcomes if outcome.warns)
    if settings.allocation.plan_for == "scenarios":
        yield from on_scenarios(stock, tables, settings)
    else:
        yield from (
            *_on_unmet_demand(stock),
            *_on_safety_stock(stock, chosen.evaluator.points),
            *_on_waiting_and_expiry(stock),
            *_on_surplus(stock, chosen.evaluator.items),
        )


def _on_unmet_demand(stock: pl.DataFrame) -> Iterator[Problem]:
    if len(late := stock.filter(pl.col("unreachable") > 0)):
        yield Problem(
            f"No offer has the lead time and capacity for {units(late, 'unreachable')}, so that demand is unmet: "
            f"{places(late, 'unreachable')}. Stock on hand can be given as initial_stock.",
            "warning",
        )
    short = stock.with_columns(short=pl.col("unmet") - pl.col("unreachable")).filter(pl.col("short") > 0)
    if len(short):
        yield Problem(
            f"The plan leaves {units(short, 'short')} unmet, at the shortage cost: {places(short, 'short')}.",
            "warning",
        )


def _on_surplus(stock: pl.DataFrame, items: pl.DataFrame) -> Iterator[Problem]:
    valued = stock.join(items.select("item", "reference_price"), on="item")
    large = total(valued, (pl.col("surplus") - _LARGE_SURPLUS * pl.col("delivered")) * pl.col("reference_price")) > 0
    if len(extra := stock.filter(pl.col("surplus") > 0)):
        yield Problem(
            f"Lot sizes, discounts or committed orders bring {units(extra, 'surplus')} that no demand uses: "
            f"{places(extra, 'surplus')}.",
            "warning" if large else "note",
        )


def _on_waiting_and_expiry(stock: pl.DataFrame) -> Iterator[Problem]:
    if len(late := stock.filter(pl.col("waiting") > 0)):
        yield Problem(
            f"Demand waits for a later delivery, at the backorder cost: {places(late, 'waiting')}.", "warning"
        )
    if len(old := stock.filter(pl.col("expired") > 0)):
        yield Problem(f"Past their shelf life, {units(old, 'expired')} go unused: {places(old, 'expired')}.", "warning")


def _on_safety_stock(stock: pl.DataFrame, points: pl.DataFrame) -> Iterator[Problem]:
    both = stock.join(points.select(*POINT, "safety_stock"), on=POINT, nulls_equal=True, maintain_order="left")
    if len(
        low := both.with_columns(drawn=pl.col("safety_stock") - pl.col("stock")).filter(pl.col("drawn") > TOLERANCE)
    ):
        message = f"Stock is below the safety stock, since demand is served first. Missing are: {places(low, 'drawn')}."
        yield Problem(message, "warning", "items", first(low, "item"), "safety_stock")


def _on_dear_orders(chosen: Recommendation) -> Iterator[Problem]:
    lines = chosen.lines.with_columns(paid=pl.col("spend") / pl.col("quantity"))
    best = lines.filter("offered", pl.col("price") > 0).sort("price", maintain_order=True).unique("item", keep="first")
    dear = lines.filter(pl.col("new") > 0).join(best.select("item", rival="supplier", best="price"), on="item")
    dear = dear.filter(pl.col("paid") >= _DEAR * pl.col("best"))
    dear = dear.sort(pl.col("new") * (pl.col("best") - pl.col("paid")), *LINE).unique(
        ["supplier", "item"], keep="first", maintain_order=True
    )
    for order in dear.head(_DEAR_SHOWN).iter_rows(named=True):
        message = (
            f"{place(*(order[name] for name in LINE))}: {amount(order['new'])} are ordered at {amount(order['paid'])}, "
            f"{order['paid'] / order['best']:,.1f} times the {amount(order['best'])} of {order['rival']}. "
            f"{_cause(order, chosen)}"
        )
        row = {"supplier": order["supplier"], "item": order["item"], "period": order["offer_period"]}
        yield Problem(message, "warning", "offers", row, "price")
    if len(rest := dear[_DEAR_SHOWN:]):
        yield Problem(
            f"Further orders cost {_DEAR} times the item's best price or more: {places(rest, 'new')}.", "warning"
        )


def _cause(order: Mapping[str, Any], chosen: Recommendation) -> str:
    """Why the best-priced supplier does not get the order."""
    then = chosen.lines.filter("offered", supplier=order["rival"], item=order["item"], period=order["period"])
    rival = then.row(0, named=True) if len(then) else None
    if rival is None or rival["price"] > order["best"] * _DEAR:
        return "That price is not offered in this period."
    if rival["barred"]:
        return f"That offer is barred: {rival['barred']}."
    if not rival["room"]:
        return "That offer has no room for an order of its smallest size."
    concerns = (pl.col(name).is_null() | (pl.col(name) == order[name]) for name in ("item", "period"))
    limits = chosen.audit.binding.filter(
        *concerns, pl.col("supplier").is_null() | pl.col("supplier").is_in([order["rival"], order["supplier"]])
    )
    limits = limits.filter(pl.col("column_name").str.contains("capacity|^max|^min$|_rate$|_suppliers$|limits"))
    for limit in limits.sort(pl.col("supplier").ne_missing(order["rival"]), maintain_order=True).iter_rows(named=True):
        return f"A limit binds: {describe(limit)}."
    return "No limit forces that: it follows from order sizes, fixed costs or the objectives."
