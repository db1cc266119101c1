"""Contract terms and award rules, and the order plans made under them."""

from bisect import bisect_left
from collections.abc import Iterable
from dataclasses import replace

import polars as pl

from ssoa.dictionary import trade
from ssoa.dictionary.schema import ITEM, PERIOD, SITE, SUPPLIER, Column, Table
from ssoa.objectives import OBJECTIVES
from ssoa.periods import in_order, position

_QUANTITY = Column("quantity", "number", "Units delivered in the period.", unit="units", required=True, minimum=0)

PRICE_BREAKS = Table(
    "price_breaks",
    "Lower prices for larger order lines, or for a larger total over the horizon.",
    (
        SUPPLIER,
        ITEM,
        Column("min_quantity", "number", "The price holds from this quantity.", unit="units", required=True, minimum=0),
        Column("price", "number", "The price from there on.", unit="money a unit", required=True, minimum=0),
        replace(trade.KIND, meaning="Whether all units get the price, or those above. Empty: `allocation.discounts`."),
        Column(
            "per",
            "text",
            "Whether the quantity is that of one order line (the default), or the offer's total.",
            choices=("line", "horizon"),
            synonyms={
                **dict.fromkeys(("order", "order line", "delivery", "period", "bestellung"), "line"),
                **dict.fromkeys(("total", "horizon total", "cumulative", "contract", "gesamt"), "horizon"),
            },
        ),
        *trade.VALIDITY,
        *trade.QUOTED[:2],
    ),
    key=("supplier", "item", "min_quantity"),
    applied=(
        Column("max_quantity", "number", "Where the tier ends. It is only checked.", unit="units", minimum=0),
        *trade.PRICING,
        *trade.STATUS,
        trade.SUPPLIER_NAME,
        trade.DESCRIPTION,
    ),
)

_AGREED_PRICE = Column("price", "number", "The agreed price. Empty or 0: the offer's.", unit="money a unit", minimum=0)

OPEN_ORDERS = Table(
    "open_orders",
    "Orders already placed. A plan may add to them, but not cut or move them. Rows for one delivery add up.",
    (SUPPLIER, ITEM, PERIOD, _QUANTITY, *trade.ORDER_LINE, SITE, _AGREED_PRICE),
    applied=(
        trade.RECEIVED,
        trade.OUTSTANDING,
        trade.CANCELLED,
        *(column for column in trade.PRICING if column.name not in ("pack_size", "line_total")),
        *trade.STATUS,
        trade.SUPPLIER_NAME,
        trade.DESCRIPTION,
    ),
)

RULES = Table(
    "rules",
    "Award rules. Each bounds a measure over the orders that match all the names in its row.",
    (
        Column("rule", "text", "The rule's name.", required=True),
        Column(
            "measure",
            "text",
            "What is bounded.",
            required=True,
            choices=("suppliers", "quantity", "share", "spend", "spend_share"),
        ),
        replace(SUPPLIER, required=False, meaning="Only this supplier's orders."),
        Column("supplier_group", "text", "Only the orders of this group of suppliers."),
        Column("country", "text", "Only the orders of the suppliers in this country."),
        replace(ITEM, required=False, meaning="Only this item's orders."),
        Column("category", "text", "Only the orders of this category of items."),
        Column("per", "text", "Applies once for each `supplier`, `item`, `site` or `period`, joined with `+`."),
        Column("min", "number", "The least allowed.", minimum=0),
        Column("max", "number", "The most allowed.", minimum=0),
        replace(SITE, meaning="Only what is delivered to this site."),
        Column(
            "penalty",
            "number",
            "Makes the rule soft: what each unit, unit of money or supplier of breach counts for. It is not paid.",
            unit="money",
            minimum=0,
        ),
        replace(PERIOD, required=False, meaning="Only the orders for this period."),
    ),
    key=("rule",),
    applied=(trade.CURRENCY,),
)

PREVIOUS_ORDERS = Table(
    "previous_orders",
    "The approved plan of an earlier `as_of`, or else the latest one. It has a row for each of that plan's periods.",
    (
        replace(SUPPLIER, required=False, meaning="Empty in the row of a period without orders."),
        replace(ITEM, required=False, meaning="Empty in the row of a period without orders."),
        PERIOD,
        _QUANTITY,
        SITE,
        Column("unit_price", "number", "A frozen order keeps this price.", unit="money a unit", minimum=0),
    ),
)

_PLAN = Column("plan", "whole", "The plan's number in `plans`.")
_SPEND = Column("spend", "number", "What the units cost, after price breaks and packages.", unit="money")
_UNIT_PRICE = Column("unit_price", "number", "Spend over quantity.", unit="money a unit")
_OBJECTIVE = Column("objective", "text", f"One of {', '.join(OBJECTIVES)}.")
_ANY_SUPPLIER = replace(SUPPLIER, required=False, meaning="The supplier, if it concerns one.")
_ANY_ITEM = replace(ITEM, required=False, meaning="The item, if it concerns one.")
_OFFER_PERIOD = Column("offer_period", "period", "The `period` cell of the row of `offers` that it comes from.")

PLANS = Table(
    "plans",
    "Every checked plan. A figure is empty where the case has no data for it.",
    (
        replace(
            _PLAN,
            meaning="The front from the cheapest up, then the weighted sum, the risk transfer and the alternatives.",
        ),
        Column(
            "method",
            "text",
            "How it was found. `nearest` stands in where the search found no plan in time.",
            choices=("front", "weighted_sum", "risk_transfer", "alternative", "nearest"),
        ),
        *(Column(each.name, "number", each.meaning, unit=each.unit) for each in OBJECTIVES.values()),
        Column("co2_coverage", "number", "The share of its spend whose emission factor is known."),
        Column("tvsp", "number", "Total value of sustainable purchasing: 1 is the best of every objective at once."),
        Column("gap", "number", "It is proved within this fraction of the best possible for its method."),
        Column("recommended", "flag", "Whether it is the plan in `orders`."),
        Column("extra_cost", "number", "Its cost above the cheapest plan's.", unit="money"),
        Column("breaks_rules", "flag", "True only if time ran out before any plan was found that keeps every limit."),
    ),
    key=("plan",),
)

_FRONT_STATUS = Column("front_status", "text", "`complete`, `sampled`, or `partial` if the time limit cut it short.")
_INTERRUPTED = Column("interrupted", "flag", "Whether Ctrl-C ended the search, with the best plans so far.")

FOUND_PLANS = Table(
    "found_plans",
    "The rows of `plans` as the solver left them, before one was recommended.",
    (*(column for column in PLANS.columns if column.name != "recommended"), _FRONT_STATUS, _INTERRUPTED),
    key=("plan",),
)

ALLOCATION_SUMMARY = Table(
    "allocation_summary",
    "One row on the front and the recommendation.",
    (
        _FRONT_STATUS,
        replace(_PLAN, meaning="The recommended plan."),
        Column("reason", "text", "Why that plan is recommended."),
        Column("cost", "number", "The recommended plan's cost.", unit="money"),
        Column("cheapest_cost", "number", "The cheapest plan's cost.", unit="money"),
        Column("extra_cost", "number", "The first less the second.", unit="money"),
        Column("new_spend", "number", "What the recommended plan's new orders cost.", unit="money"),
        Column("committed_spend", "number", "What its open and frozen orders cost.", unit="money"),
        Column("worst_score", "number", "The bottom of the scale of scores."),
        Column("best_score", "number", "The top of that scale."),
        Column("demand_value", "number", "What is to be bought, at reference prices.", unit="money"),
        _INTERRUPTED,
    ),
)

ALLOCATION_OBJECTIVES = Table(
    "allocation_objectives",
    "The objectives that were traded off.",
    (
        _OBJECTIVE,
        Column("position", "whole", "Its place among the objectives, from 1."),
        Column("maximized", "flag", "Whether higher is better."),
        Column("weight", "number", "Its weight. The weights sum to 1."),
        Column("best", "number", "The value that counts as 1 in TVSP."),
        Column("worst", "number", "The value that counts as 0 in TVSP."),
    ),
    key=("objective",),
)

PAYOFF_TABLE = Table(
    "payoff_table",
    "What each objective comes to when one of them is put first.",
    (Column("optimized", "text", "The objective put first."), _OBJECTIVE, Column("value", "number", "Its value then.")),
    key=("optimized", "objective"),
)

PLAN_ORDERS = Table(
    "plan_orders",
    "Each plan's order lines, with no zero rows.",
    (_PLAN, SUPPLIER, ITEM, PERIOD, _QUANTITY, _UNIT_PRICE, _SPEND),
    key=("plan", "supplier", "item", "period"),
)

PLAN_COSTS = Table(
    "plan_costs",
    "Each plan's cost by component. A component that no plan pays is left out.",
    (
        _PLAN,
        Column(
            "component",
            "text",
            "purchase, freight, handling, order, delivery, contract, transport, holding, shortage, backorder, change, "
            "duty, switching or rebate (below zero); "
            "for scenarios also rush, refund (below zero: what disrupted suppliers are not paid) and cvar "
            "(what weighting the costliest scenarios adds to their mean).",
        ),
        Column("cost", "number", "What the plan pays for it.", unit="money"),
    ),
    key=("plan", "component"),
)

PLAN_STEERING = Table(
    "plan_steering",
    "Amounts that steer each plan and are not paid. They are no part of its cost.",
    (
        _PLAN,
        Column("component", "text", "What the amount is for."),
        Column("amount", "number", "What it counts for.", unit="money"),
    ),
    key=("plan", "component"),
)

SHORTFALLS = Table(
    "shortfalls",
    "Where capacity that items share leaves less than each could have alone. All plans keep to this division.",
    (
        ITEM,
        PERIOD,
        Column("unreachable", "number", "The demand that goes unmet.", unit="units"),
        Column("least_stock", "number", "What is left of the safety stock.", unit="units"),
        SITE,
    ),
    key=("item", "period", "site"),
)

PLAN_STOCK = Table(
    "plan_stock",
    "How each plan meets demand. For a plan made for scenarios, their mean.",
    (
        _PLAN,
        ITEM,
        PERIOD,
        Column("demand", "number", "The demand planned for.", unit="units"),
        Column("delivered", "number", "Units delivered.", unit="units"),
        Column("stock", "number", "Stock at the end of the period.", unit="units"),
        Column("unmet", "number", "Demand not met: the shortage.", unit="units"),
        Column("unreachable", "number", "The part of `unmet` that no offer could deliver in time.", unit="units"),
        Column("surplus", "number", "Units bought that no demand in the horizon uses.", unit="units"),
        Column("waiting", "number", "Demand that waits for a later delivery, at the end of the period.", unit="units"),
        Column("expired", "number", "Units that pass their shelf life, opening stock included.", unit="units"),
        SITE,
    ),
    key=("plan", "item", "period", "site"),
)

ORDERS = Table(
    "orders",
    "The recommended plan's order lines, with no zero rows.",
    (
        SUPPLIER,
        ITEM,
        PERIOD,
        _QUANTITY,
        _UNIT_PRICE,
        Column("order_by", "date", "The last day to place the order. Empty for numbered periods."),
        _SPEND,
        Column("committed", "number", "The part that is an open or a frozen order already.", unit="units"),
        Column("committed_spend", "number", "What that part costs.", unit="money"),
        Column("needs_quote", "flag", "True if the new part rests on an offer that needs a quote, and else empty."),
    ),
    key=("supplier", "item", "period"),
)

FALLBACKS = Table(
    "fallbacks",
    "How much may be newly ordered on an offer that needs a quote. Without a row, it has no such limit.",
    (SUPPLIER, ITEM, PERIOD, Column("most", "number", "0 where the other offers can serve.", unit="units")),
    key=("supplier", "item", "period"),
)

OFFER_TERMS = Table(
    "offer_terms",
    "Each offer in each period as the plans saw it, and what the recommended plan orders.",
    (
        SUPPLIER,
        ITEM,
        PERIOD,
        _OFFER_PERIOD,
        Column("price", "number", "The offered price.", unit="money a unit"),
        Column(
            "effective_price",
            "number",
            "The price after the discounts that the plan earns, with the other costs of a unit but no fixed ones.",
            unit="money a unit",
        ),
        Column("score", "number", "The sustainability score that it counts with."),
        Column("reference_price", "number", "The item's lowest eligible price.", unit="money a unit"),
        replace(_QUANTITY, meaning="What the recommended plan orders."),
        Column("barred", "text", "Why it cannot be ordered from, in words. Empty if it can."),
        Column("barred_by", "text", "The column or setting that bars it."),
        *(
            Column(name, "number", f"What one unit adds to the objective `{name}`.")
            for name in ("co2", "risk", "late", "defects")
        ),
    ),
    key=("supplier", "item", "period"),
)

CAPACITY_USE = Table(
    "capacity_use",
    "How much of each capacity the recommended plan uses. Offers that get no order are left out.",
    (
        SUPPLIER,
        replace(_ANY_ITEM, meaning="Empty for the supplier's capacity over all items."),
        PERIOD,
        _QUANTITY,
        Column("capacity", "number", "The capacity.", unit="units"),
        Column("utilization", "number", "Quantity over capacity."),
    ),
    key=("supplier", "item", "period"),
)

BINDING_LIMITS = Table(
    "binding_limits",
    "The limits that the recommended plan touches, each with the input cell that sets it.",
    (
        Column("table_name", "text", "The input table that sets the limit. Empty for a setting."),
        Column("column_name", "text", "The column there, or the setting's dotted name."),
        _ANY_SUPPLIER,
        _ANY_ITEM,
        replace(PERIOD, required=False, meaning="The period, if it concerns one."),
        _OFFER_PERIOD,
        Column("rule", "text", "The rule, if it is one."),
        Column("value", "number", "What the plan comes to."),
        Column("bound", "number", "What is allowed."),
        Column("description", "text", "The limit in words."),
        replace(SITE, meaning="The site, if it concerns one."),
    ),
)

TRANSFERS = Table(
    "transfers",
    "What the risk transfer moved from riskier suppliers to safer ones.",
    (
        ITEM,
        PERIOD,
        Column("from_supplier", "text", "The riskier supplier."),
        Column("to_supplier", "text", "The safer supplier."),
        replace(_QUANTITY, meaning="Units moved."),
    ),
    key=("item", "period", "from_supplier", "to_supplier"),
)

RULE_COSTS = Table(
    "rule_costs",
    "What each rule costs. Empty where the time limit left no time to find out.",
    (
        Column("rule", "text", "The rule's name."),
        Column("binding", "flag", "Whether a cheaper plan exists without it."),
        Column("cost", "number", "The cheapest plan with it, less the cheapest plan without it.", unit="money"),
    ),
    key=("rule",),
)

PLAN_CHANGES = Table(
    "plan_changes",
    "The order lines that differ from the previous plan, in the periods that both plans cover.",
    (
        SUPPLIER,
        ITEM,
        PERIOD,
        Column("previous", "number", "The previous plan's quantity.", unit="units"),
        replace(_QUANTITY, meaning="This plan's quantity."),
    ),
    key=("supplier", "item", "period"),
)


def in_planned_periods(open_orders: pl.DataFrame, periods: Iterable[str]) -> pl.DataFrame:
    """An order that is due between two of `periods` is there for the later one."""
    planned = in_order(periods)
    starts = [position(period) for period in planned]
    later = {
        due: planned[bisect_left(starts, position(due))]
        for due in open_orders["period"].drop_nulls().unique()
        if planned and starts[0] <= position(due) <= starts[-1]
    }
    return open_orders.with_columns(pl.col("period").replace(later))


PLANNED_FROM = (
    "suppliers",
    "items",
    "offers",
    "derived_offers",
    "bid_history",
    "price_breaks",
    "rebates",
    "packages",
    "incumbents",
    "rules",
    "freight",
    "demand",
    "demand_forecast",
    "demand_samples",
    "opening_stock",
    "safety_stocks",
    "fallbacks",
    "open_orders",
    "previous_orders",
    "supplier_scores",
    "supplier_pillars",
    "score_contributions",
    "supplier_risk",
    "selection_awards",
)
"""The tables that a plan depends on."""

INPUTS = (PRICE_BREAKS, OPEN_ORDERS, RULES)
SOLVED = (
    FOUND_PLANS,
    ALLOCATION_OBJECTIVES,
    PAYOFF_TABLE,
    PLAN_ORDERS,
    PLAN_COSTS,
    PLAN_STEERING,
    PLAN_STOCK,
    SHORTFALLS,
    TRANSFERS,
    RULE_COSTS,
)
RECOMMENDED = (PLANS, ALLOCATION_SUMMARY, ORDERS, OFFER_TERMS, CAPACITY_USE, BINDING_LIMITS, PLAN_CHANGES)
RESULTS = (PREVIOUS_ORDERS, FALLBACKS, *RECOMMENDED, *SOLVED)
