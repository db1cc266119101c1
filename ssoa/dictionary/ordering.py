"""Approvals, the purchase orders that they write, and what else the buyer has to do."""

from dataclasses import replace

from ssoa.dictionary.plans import ORDERS
from ssoa.dictionary.schema import ITEM, PERIOD, SITE, SUPPLIER, Column, Table

_APPROVAL = Column("approval", "whole", "The approval's number, counted from 1.")
_ORDER_NUMBER = Column("order_number", "text", "The purchase order's number.")

APPROVALS = Table(
    "approvals",
    "Who approved which plan, and why. A later approval for the same first period replaces an earlier one.",
    (
        _APPROVAL,
        Column("as_of", "period", "The run's `as_of`, where one was set."),
        Column("first_period", "period", "The first period of the run's horizon."),
        Column("approved_run", "whole", "The run."),
        Column("plan", "whole", "The plan's number in that run. Empty for a buyer's own orders."),
        Column("orders_file", "text", "The file that held the buyer's own orders."),
        Column("cost", "number", "What the approved orders cost over the horizon.", unit="money"),
        Column("next_run", "period", "Orders that can wait until then were not placed."),
        Column("approved_by", "text", "The name that was given, or else the user's login."),
        Column("approved_at", "timestamp", "When, in UTC."),
        Column("note", "text", "Why."),
    ),
    key=("approval",),
)

APPROVED_ORDERS = Table(
    "approved_orders",
    "The order lines of an approved plan, over its whole horizon.",
    (
        _APPROVAL,
        SUPPLIER,
        ITEM,
        SITE,
        PERIOD,
        *map(ORDERS.column, ("quantity", "unit_price", "spend", "order_by")),
        Column("already_ordered", "number", "The part that was ordered before this month's approvals.", unit="units"),
    ),
    key=("approval", "supplier", "item", "site", "period"),
)

PURCHASE_ORDERS = Table(
    "purchase_orders",
    "The lines of the purchase orders that an approval wrote: those that cannot wait for the next run.",
    (
        _APPROVAL,
        _ORDER_NUMBER,
        Column("revision", "whole", "It counts from 1, and rises when a later approval changes the order."),
        Column("line", "whole", "The line's number in the order."),
        SUPPLIER,
        Column("supplier_name", "text", "The supplier's full name."),
        ITEM,
        Column("description", "text", "The item's description."),
        replace(SITE, meaning="Where to deliver. Empty in a case without sites."),
        PERIOD,
        ORDERS.column("order_by"),
        Column("due_date", "date", "The day of delivery. Empty for numbered periods."),
        Column("quantity", "number", "The quantity in the item's own unit.", unit="units"),
        Column("spend", "number", "What it costs in the case's currency.", unit="money"),
        Column("quoted_quantity", "number", "The quantity in the supplier's unit."),
        Column("quoted_unit", "text", "That unit."),
        Column("quoted_price", "number", "The price of one of those, in the supplier's currency."),
        Column("quoted_amount", "number", "Their product, to the cent."),
        Column("quoted_currency", "text", "That currency."),
        Column("quoted_freight", "number", "The freight that the plan counts on for the line, in that currency."),
    ),
    key=("approval", "order_number", "line"),
)

ACTIONS = Table(
    "actions",
    "What the recommended plan asks of the buyer before the next run, if the case keeps a stock ledger.",
    (
        Column("action", "text", "What to do.", choices=("place", "chase", "postpone", "cancel", "short")),
        replace(SUPPLIER, required=False, meaning="Whom to ask. For a shortage, the cheapest remedy's supplier."),
        ITEM,
        SITE,
        replace(PERIOD, meaning="When the order is due, or when the shortage starts."),
        Column("quantity", "number", "The units concerned.", unit="units"),
        Column("amount", "number", "What they cost, where that is known.", unit="money"),
        _ORDER_NUMBER,
        Column("detail", "text", "The advice in words."),
    ),
)

APPROVED_ACTIONS = Table("approved_actions", "`actions` for an approved plan.", (_APPROVAL, *ACTIONS.columns))

OF_AN_APPROVAL = (APPROVALS, APPROVED_ORDERS, PURCHASE_ORDERS, APPROVED_ACTIONS)
"""Their `run_id` is that of the approved run."""

INPUTS: tuple[Table, ...] = ()
RESULTS = (ACTIONS, *OF_AN_APPROVAL)
