"""Where a plan runs short, and the cheapest way to prevent that."""

from collections.abc import Iterator, Sequence

import polars as pl

from ssoa.allocation.evaluator.lines import HAIR, POINT
from ssoa.ordering.checked_plan import CheckedPlan
from ssoa.periods import first_day, position
from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Row


def shortages(plan: CheckedPlan, coming: pl.DataFrame) -> Iterator[Row]:
    """One row of `actions` for each item and site. `coming` are the open orders."""
    periods = plan.evaluator.periods
    stock = plan.audit.stock.sort(*POINT, pl.col("period").cast(pl.Enum(periods)))
    waits = (pl.col("waiting") - pl.col("waiting").shift(fill_value=0)).clip(0).over(POINT)
    # In a plan for scenarios some future always runs short, and that is no news.
    units = pl.col("unreachable") if plan.evaluator.scenarios else pl.col("unmet") + waits
    short = stock.with_columns(short=units).filter(pl.col("short") > HAIR)
    totals = short.group_by(POINT, maintain_order=True).agg(pl.first("period"), quantity=pl.sum("short"), span="period")
    if totals.is_empty():
        return
    offers = _offers(plan, totals).partition_by(POINT, as_dict=True)
    orders = coming.partition_by(POINT, as_dict=True)
    for row in totals.iter_rows(named=True):
        span, place = row.pop("span"), (row["item"], row["site"])
        later = [
            order
            for order in orders.get(place, coming.clear()).iter_rows(named=True)
            if position(order["period"]) > position(span[-1]) and order["quantity"] >= row["quantity"] - HAIR
        ]
        remedy = _bring_forward(later) if later else _buy(row, offers.get(place), plan)
        when = f"Short from {phrases.span(span)}. " if len(span) > 1 else ""
        yield {"action": "short", **row, **remedy, "detail": when + remedy["detail"]}


def _offers(plan: CheckedPlan, totals: pl.DataFrame) -> pl.DataFrame:
    """Those that only time or capacity stands in the way of, the cheapest first."""
    lines = plan.evaluator.priced_by_site(plan.audit.in_detail).shipments
    lines = lines.join(totals, on=[*POINT, "period"], how="semi", nulls_equal=True)
    usable = lines.filter("offered", pl.col("barred_by").is_null() | (pl.col("barred_by") == "lead_time"))
    return usable.with_columns(landed=pl.col("price") + pl.col("extra_per_unit")).sort(
        "landed", "lead_time", "supplier"
    )


def _bring_forward(later: Sequence[Row]) -> Row:
    order = min(later, key=lambda each: position(each["period"]))
    detail = f"Ask {order['supplier']} to bring forward the order that is due in {phrases.period(order['period'])}."
    return {"supplier": order["supplier"], "order_number": order["order_number"], "amount": 0.0, "detail": detail}


def _buy(shortage: Row, offers: pl.DataFrame | None, plan: CheckedPlan) -> Row:
    if offers is None:
        return {"detail": "No offer can be used. Ask for a quote."}
    offer = offers.row(0, named=True)
    name, price, today = offer["supplier"], phrases.price(offer["landed"]), first_day(plan.settings.as_of or "0")
    if offer["barred_by"] and today:
        days = (offer["due"] - today).days
        soon = f"within {phrases.counted(days, 'day')}" if days > 0 else "at once"
        detail = f"Ask {name} to deliver {soon} and not in {phrases.counted(offer['lead_time'], 'day')}, at {price}."
    elif offer["room"] + offer["committed"] - offer["quantity"] < shortage["quantity"]:
        detail = f"Ask {name} for more than its capacity, at {price}."
    else:
        detail = f"Buy from {name} at {price}. The plan does not, because of a limit, or as going short costs less."
    return {"supplier": name, "amount": offer["landed"] * shortage["quantity"], "detail": detail}
