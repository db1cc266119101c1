"""The order plans, and the tables that describe them."""

from dataclasses import replace

from ssoa.dictionary.allocation import DELIVERED, PREVIOUS_ORDERS
from ssoa.dictionary.schema import ITEM, PERIOD, SITE, SUPPLIER, Column, Table
from ssoa.objectives import OBJECTIVES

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
    (_PLAN, SUPPLIER, ITEM, PERIOD, DELIVERED, _UNIT_PRICE, _SPEND),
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
        DELIVERED,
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
        replace(DELIVERED, meaning="What the recommended plan orders."),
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
        DELIVERED,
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
        replace(DELIVERED, meaning="Units moved."),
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
        replace(DELIVERED, meaning="This plan's quantity."),
    ),
    key=("supplier", "item", "period"),
)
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
INPUTS: tuple[Table, ...] = ()
