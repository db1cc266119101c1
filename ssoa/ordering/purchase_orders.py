"""Purchase orders: one a supplier and month, with numbers that last."""

from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from ssoa.allocation.evaluator.lines import LINE, SHIPMENT
from ssoa.case.order_details import order_details
from ssoa.dictionary import Tables
from ssoa.dictionary.ordering import PURCHASE_ORDERS
from ssoa.ordering.actions import action
from ssoa.ordering.checked_plan import CheckedPlan
from ssoa.report.wording.grid import Row

_AGREED = (
    "line",
    "item",
    "site",
    "due_date",
    "period",
    "quoted_quantity",
    "quoted_unit",
    "quoted_price",
    "quoted_currency",
)


def without_own_orders(plan: CheckedPlan, approved: pl.DataFrame, placed: pl.DataFrame) -> CheckedPlan:
    """An earlier approval of the month `placed` orders that the export may show by now. They stay on their order."""
    earlier = placed.select(*SHIPMENT, own="quantity").join(
        approved.select(*SHIPMENT, before="already_ordered"), on=SHIPMENT, nulls_equal=True
    )
    exported = pl.min_horizontal((pl.col("already_ordered") - pl.col("before")).clip(0), "own").fill_null(0)
    orders = plan.orders.join(earlier, on=SHIPMENT, how="left", nulls_equal=True, maintain_order="left")
    orders = orders.with_columns(pl.col("already_ordered") - exported)
    return replace(plan, orders=orders.drop("own", "before"))


def purchase_orders(lines: pl.DataFrame, tables: Tables, series: str, earlier: pl.DataFrame, last: int) -> pl.DataFrame:
    """`earlier` are the lines of all the month's approvals so far, of which `last` is in force."""
    if lines.is_empty():
        return PURCHASE_ORDERS.frame()
    numbers = dict(earlier.select("supplier", "order_number").iter_rows())
    for supplier in lines["supplier"].unique().sort():
        numbers.setdefault(supplier, f"{series}-{len(numbers) + 1:03}")
    known = earlier.select(*SHIPMENT, "line").unique()
    highest = known.group_by("supplier").agg(highest=pl.max("line"))
    fresh = pl.col("highest").fill_null(0) + pl.col("line").is_null().cum_sum().over("supplier")
    rows = (
        _in_suppliers_terms(lines, tables)
        .sort("supplier", "due_date", pl.col("period").str.zfill(12), "item", "site")
        .join(known, on=SHIPMENT, how="left", nulls_equal=True, maintain_order="left")
        .join(highest, on="supplier", how="left", maintain_order="left")
        .with_columns(pl.col("line").fill_null(fresh), order_number=pl.col("supplier").replace_strict(numbers))
    )
    orders = PURCHASE_ORDERS.frame(rows.drop("highest")).sort("order_number", "line")
    revisions = {
        number: _revision(own, earlier.filter(order_number=number), last)
        for (number,), own in orders.group_by("order_number")
    }
    return orders.with_columns(revision=pl.col("order_number").replace_strict(revisions, return_dtype=pl.Int64))


def withdrawn(orders: pl.DataFrame, replaced: pl.DataFrame) -> Iterator[Row]:
    """The supplier may already hold what the replaced approval ordered, and this one does not."""
    both = replaced.join(orders.select(*SHIPMENT, now="quantity"), on=SHIPMENT, how="left", nulls_equal=True)
    for line in both.filter(pl.col("now").fill_null(0) < pl.col("quantity")).iter_rows(named=True):
        cut = line["quantity"] - (line["now"] or 0)
        detail = f"Line {line['line']} of revision {line['revision']} had these units. Cancel them if it was sent."
        yield action("cancel", line | {"quantity": cut}, line["spend"] * cut / line["quantity"], detail)


def with_freight(orders: pl.DataFrame, plan: CheckedPlan, tables: Tables) -> pl.DataFrame:
    """Each line with the `quoted_freight` that the plan counts on, in the line's currency."""
    # What one unit of the case's money comes to on each line.
    ones = orders.unique(LINE).select(*LINE, unit_price=1.0, quantity=1.0)
    rate = (pl.col("quoted_quantity") * pl.col("quoted_price")).fill_null(1)
    rates = order_details({**tables, "orders": ones}).select(*LINE, rate=rate)
    freight = plan.orders.join(rates, on=LINE).select(*SHIPMENT, unit_freight=pl.col("unit_freight") * pl.col("rate"))
    rows = orders.join(freight, on=SHIPMENT, nulls_equal=True, maintain_order="left")
    return rows.with_columns(quoted_freight=_to_the_cent(pl.col("quantity") * pl.col("unit_freight")))[orders.columns]


def _to_the_cent(amount: pl.Expr) -> pl.Expr:
    return amount.round(7).round(2, mode="half_away_from_zero")


def _in_suppliers_terms(lines: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    # One unit of each line shows the supplier's unit and price, however the line is split among sites.
    units = lines.unique(LINE).select(*LINE, "unit_price", quantity=1.0)
    rows = lines.join(order_details({**tables, "orders": units}).drop("order_numbers"), on=LINE, how="left")
    rows = rows.with_columns(
        quoted_quantity=(pl.col("quantity") * pl.col("quoted_quantity").fill_null(1)).round_sig_figs(10),
        quoted_unit=pl.coalesce("quoted_unit", "unit"),
        quoted_price=pl.coalesce("quoted_price", pl.col("unit_price").round_sig_figs(10)),
        quoted_currency=pl.coalesce("quoted_currency", "currency"),
    )
    amount = _to_the_cent(pl.col("quoted_quantity") * pl.col("quoted_price"))
    return rows.with_columns(quoted_amount=amount).drop("unit", "currency", "unit_price")


def _revision(lines: pl.DataFrame, earlier: pl.DataFrame, last: int) -> int:
    highest = max(earlier["revision"], default=0)
    in_force = earlier.filter(approval=last).sort("line")
    return int(highest) + (not lines.select(_AGREED).equals(in_force.select(_AGREED)))
