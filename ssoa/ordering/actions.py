"""What the buyer has to do before the next run: place, chase, postpone or cancel, and head off shortages."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.evaluator.lines import HAIR, POINT
from ssoa.dictionary import Tables
from ssoa.dictionary.ordering import ACTIONS
from ssoa.ordering.checked_plan import CheckedPlan
from ssoa.ordering.shortages import shortages
from ssoa.outcome import Outcome
from ssoa.periods import first_day, position
from ssoa.report.wording import phrases
from ssoa.report.wording.actions import actions_summary
from ssoa.report.wording.grid import Row
from ssoa.settings import Settings

_ABOUT = ("supplier", "item", "site", "period", "quantity", "order_number")


def list_actions(tables: Tables, settings: Settings) -> Outcome:
    """For the recommended plan."""
    plan = CheckedPlan.of(tables, settings, tables["site_orders" if tables["site_orders"].height else "orders"])
    actions = actions_for(plan, plan.to_place(plan.next_run), tables["order_book"])
    return Outcome({"actions": actions}, actions_summary(actions))


def actions_for(plan: CheckedPlan, to_place: pl.DataFrame, book: pl.DataFrame) -> pl.DataFrame:
    placed = book.filter(pl.col("quantity") > 0).sort("supplier", "item", "period", maintain_order=True)
    coming = placed.filter(pl.col("period").is_in(plan.evaluator.periods), state="open")
    overdue = placed.filter(state="overdue")
    return ACTIONS.frame(
        [*_place(to_place, plan), *_chase(overdue), *_not_needed(coming, plan), *shortages(plan, coming)]
    )


def action(kind: str, order: Row, amount: float | None, detail: str) -> Row:
    return {"action": kind, **{name: order.get(name) for name in _ABOUT}, "amount": amount, "detail": detail}


def _value(order: Row) -> float | None:
    return float(order["price"] * order["quantity"]) if order["price"] else None


def _place(orders: pl.DataFrame, plan: CheckedPlan) -> Iterator[Row]:
    today = first_day(plan.settings.as_of) if plan.settings.as_of else None
    unquoted = set(plan.orders.filter("needs_quote").select("supplier", "item").iter_rows())
    for order in orders.sort("order_by", "supplier", "item", "site", "period").iter_rows(named=True):
        day = order["order_by"]
        detail = f"Order by {phrases.period(str(day))}." if day else "Order now."
        if day and today and day < today:
            detail = f"Order at once: the day for it was {phrases.period(str(day))}."
        if (order["supplier"], order["item"]) in unquoted:
            detail += " Get a quote first: the price is an estimate."
        yield action("place", order, order["spend"], detail)


def _chase(overdue: pl.DataFrame) -> Iterator[Row]:
    for order in overdue.iter_rows(named=True):
        yield action("chase", order, _value(order), "It is overdue, and the plan counts on it.")


def _not_needed(coming: pl.DataFrame, plan: CheckedPlan) -> Iterator[Row]:
    """Whole open orders without which the plan's stock would still stay at its safety stock for a while."""
    if coming.is_empty():
        return
    periods = plan.evaluator.periods
    stock = plan.audit.stock.join(plan.evaluator.points.select(*POINT, "safety_stock"), on=POINT, nulls_equal=True)
    spare = stock.with_columns(spare=pl.col("stock") - pl.col("safety_stock") - pl.col("unmet") - pl.col("waiting"))
    room = {row[:3]: row[3] for row in spare.select(*POINT, "period", "spare").iter_rows()}
    # The latest order is the first that can go.
    for order in sorted(coming.iter_rows(named=True), key=lambda row: -position(row["period"])):
        cells = [(order["item"], order["site"], period) for period in periods[periods.index(order["period"]) :]]
        needed = next((at for at, cell in enumerate(cells) if room.get(cell, 0) < order["quantity"] - HAIR), None)
        for cell in cells[:needed]:
            room[cell] -= order["quantity"]
        if needed is None:
            yield action("cancel", order, _value(order), f"Not needed up to {phrases.period(periods[-1])}.")
        elif needed:
            yield action("postpone", order, _value(order), f"Not needed until {phrases.period(cells[needed][2])}.")
