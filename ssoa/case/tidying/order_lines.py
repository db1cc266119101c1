"""Order lines as they count: each once, less what was sent back, and apart from what has come already."""

import polars as pl

from ssoa.case.cells.statuses import State, state_of
from ssoa.case.drafts import STATE, given, has
from ssoa.case.tidying.notices import Drafts, about
from ssoa.dictionary.allocation import in_planned_periods
from ssoa.errors import Problem
from ssoa.periods import in_order, kind_of, shifted

_LINE = ("order_number", "line", "supplier", "item", "site", "due_date", "quantity")
_SOURCE = ("supplier", "item", "site")


def settle_purchases(tables: Drafts) -> list[Problem]:
    problems = []
    for step in (_less_cancelled, _with_receipts, _with_due_dates, _less_returns) if "purchases" in tables else ():
        tables["purchases"], found = step(tables["purchases"])
        problems += found
    return problems


def _less_cancelled(lines: pl.DataFrame) -> tuple[pl.DataFrame, list[Problem]]:
    if not has(lines, "cancelled_quantity"):
        return lines, []
    is_cut = pl.col("cancelled_quantity") > 0
    rest = (pl.col("quantity") - pl.col("cancelled_quantity")).clip(lower_bound=0).round(9)
    return lines.with_columns(quantity=pl.when(is_cut).then(rest).otherwise("quantity")), []


def _with_due_dates(lines: pl.DataFrame) -> tuple[pl.DataFrame, list[Problem]]:
    """The date that stands in is taken from its own column, or the line would seem punctual, or to take no time."""
    is_undated = pl.col("due_date").is_null()
    undated = lines.filter(is_undated, pl.coalesce("delivered_date", "order_date").is_not_null())
    if undated.is_empty():
        return lines, []
    came = is_undated & pl.col("delivered_date").is_not_null()
    lines = lines.with_columns(
        pl.when(~is_undated | came).then(pl.col("order_date", "received", "outstanding")),
        due_date=pl.coalesce("due_date", "delivered_date", "order_date"),
        delivered_date=pl.when(~is_undated).then("delivered_date"),
    )
    message = (
        "Without a due date, demand is dated by the delivery or else by the order, and punctuality is unknown: {rows}."
    )
    return lines, about(undated, "purchases", message, "warning", "due_date")


def _with_receipts(lines: pl.DataFrame) -> tuple[pl.DataFrame, list[Problem]]:
    """A line that stands on a row for each receipt has its quantity shared among them. The last keeps the rest."""
    if has(lines, "outstanding"):
        lines = lines.with_columns(pl.col("received").fill_null(_from_outstanding()))
    if has(lines, STATE):
        is_closed = pl.col(STATE) == State.CLOSED.value
        lines = lines.with_columns(outstanding=pl.when(is_closed).then(0.0).otherwise("outstanding"))
    if not has(lines, "order_number") or not (has(lines, "line") or has(lines, "received")):
        return lines, []
    is_candidate = pl.col("order_number").is_not_null() & pl.col("receipt").is_null() & (pl.col("quantity") > 0)
    # Without a line's number, two like rows are one line only if together they bring no more than one ordered.
    fits = (pl.col("received").sum() <= pl.col("quantity").first()) & (pl.col("received") > 0).all(ignore_nulls=False)
    rows = lines.with_row_index("place").filter(is_candidate & pl.struct(_LINE).is_duplicated())
    rows = rows.filter(pl.col("line").is_not_null() | fits.over(_LINE)).sort(
        "delivered_date", nulls_last=True, maintain_order=True
    )
    if rows.is_empty():
        return lines, []
    shared = _shared_among_receipts(rows)
    others = lines.with_row_index("place").join(rows, on="place", how="anti")
    message = "An order line that stands on several rows is one demand: {rows}."
    return pl.concat([others, shared]).sort("place").drop("place"), about(
        rows.sort("place"), "purchases", message, "note"
    )


def _from_outstanding() -> pl.Expr:
    """Where nothing is outstanding, a line may as well have been closed short."""
    return pl.when(pl.col("outstanding") > 0).then((pl.col("quantity") - pl.col("outstanding")).clip(lower_bound=0))


def _shared_among_receipts(rows: pl.DataFrame) -> pl.DataFrame:
    quantity, received, number = pl.col("quantity"), pl.col("received"), pl.int_range(1, pl.len() + 1).over(_LINE)
    is_last = number == pl.len().over(_LINE)
    # Some lists repeat the line's total received on each row, or give it as it grew. Then the last row says all.
    is_total = received.is_null().any() | (
        (received.sum() > 1.5 * quantity.first()) & (received.max() <= quantity.first())
    )
    rows = rows.with_columns(receipt=number, is_last=is_last, is_total=is_total.over(_LINE))
    before = (received.cum_sum() - received).over(_LINE)
    rest = (quantity - before).clip(lower_bound=0)
    part = pl.when("is_last").then(rest).otherwise(pl.min_horizontal(received, rest))
    rows = rows.with_columns(part=pl.when("is_total").then(quantity * pl.col("is_last")).otherwise(part))
    is_repeated = (pl.col("freight").n_unique() == 1).over(_LINE)
    rows = rows.with_columns(
        quantity="part",
        freight=pl.when(is_repeated).then(pl.col("freight") * pl.col("part") / quantity).otherwise("freight"),
        outstanding=pl.when("is_last").then("outstanding").otherwise(0.0),
    )
    return rows.filter(quantity > 0).drop("is_last", "is_total", "part")


def _less_returns(lines: pl.DataFrame) -> tuple[pl.DataFrame, list[Problem]]:
    """A return is taken off the latest lines before it of its supplier, item and site, and else off the next."""
    if has(lines, "returned"):
        marks = [text for text in lines["returned"].drop_nulls().unique() if state_of(text, "returned") is State.VOID]
        is_return = pl.col("returned").is_in(marks)
        lines = lines.with_columns(quantity=pl.when(is_return).then(-pl.col("quantity").abs()).otherwise("quantity"))
    returns = lines.filter(pl.col("quantity") < 0)
    if returns.is_empty():
        return lines, []
    rows = lines.with_row_index("place").sort("due_date", pl.col("quantity") < 0, maintain_order=True)
    # What is left of a pile after all that is taken from its top is the lowest that it ever gets from then on.
    level = pl.col("quantity").cum_sum().cum_min(reverse=True).clip(lower_bound=0)
    is_touched = (pl.col("quantity") < 0).any().over(_SOURCE)
    left = pl.when(is_touched).then((level - level.shift(fill_value=0)).over(_SOURCE).round(9)).otherwise("quantity")
    rows = rows.with_columns(left=left, net=pl.col("quantity").sum().over(_SOURCE)).sort("place")
    share = pl.when(pl.col("quantity") > 0).then(pl.col("left") / pl.col("quantity")).otherwise(1)
    kept = rows.filter((pl.col("left") > 0) | (pl.col("quantity").fill_null(0) == 0))
    kept = kept.with_columns(
        pl.col("received", "rejected", "freight") * share, quantity=pl.coalesce("left", "quantity")
    )
    unmatched = rows.filter(pl.col("quantity") < 0, pl.col("net") < 0)
    return kept.select(lines.columns), [
        *about(returns, "purchases", "Returns, which are taken off earlier lines: {rows}.", "note", "quantity"),
        *about(
            unmatched, "purchases", "Returns of more than was bought, the rest of which is left out: {rows}.", "warning"
        ),
    ]


def settle_open_orders(tables: Drafts) -> list[Problem]:
    if "open_orders" not in tables:
        return []
    orders, _ = _less_cancelled(_in_planned_periods(tables))
    received, outstanding = (given(orders, name, dtype=pl.Float64) for name in ("received", "outstanding"))
    if has(orders, "line") and has(orders, "received"):
        # One line on a row for each receipt.
        line = pl.struct("order_number", "line", *_SOURCE, "period", "quantity")
        is_numbered = pl.col("order_number").is_not_null() & pl.col("line").is_not_null()
        orders = orders.with_columns(received=pl.when(is_numbered).then(received.sum().over(line)).otherwise(received))
        orders = orders.filter(~is_numbered | line.is_first_distinct())
    is_closed = given(orders, STATE).eq_missing(State.CLOSED.value)
    rest = pl.coalesce(outstanding, (pl.col("quantity") - received).clip(lower_bound=0).round(9))
    rows = orders.with_columns(rest=pl.when(is_closed).then(0.0).otherwise(rest))
    tables["open_orders"] = rows.with_columns(quantity=pl.coalesce("rest", "quantity")).filter(
        pl.col("rest").ne_missing(0)
    )
    message = "Only what has not been received is still coming: {rows}."
    return about(rows.filter(pl.col("rest") < pl.col("quantity")), "open_orders", message, "note", "quantity")


def _in_planned_periods(tables: Drafts) -> pl.DataFrame:
    """Orders are due on a day, and plans are made for months, quarters or dates."""
    orders = tables["open_orders"]
    source = next((name for name in ("demand", "demand_history") if name in tables and tables[name].height), None)
    planned = (
        in_order(tables[source]["period"].drop_nulls().unique()) if source else ["2000-01"] * ("purchases" in tables)
    )
    days = [period for period in orders["period"].drop_nulls().unique() if kind_of(period) == "date"]
    if not planned or not days or any(kind_of(period) == "number" for period in planned):
        return orders
    if kind_of(planned[0]) == "date":
        return in_planned_periods(orders, planned)
    is_quarterly = len(planned) > 1 and all(int(month[5:7]) % 3 == 1 for month in planned)
    months = {day: shifted(day[:7], -((int(day[5:7]) - 1) % 3) * is_quarterly) for day in days}
    return orders.with_columns(pl.col("period").replace(months))
