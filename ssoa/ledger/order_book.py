"""One list of orders from the exports and the previous plan."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import polars as pl

from ssoa.dictionary import Tables
from ssoa.dictionary.stock import ORDER_BOOK
from ssoa.ledger.matching import NOTHING, Match, Order, match_orders
from ssoa.ledger.timeline import Timeline
from ssoa.periods import in_order, position

_LINE = ["supplier", "item", "site", "period"]


def order_book(tables: Tables, timeline: Timeline) -> pl.DataFrame:
    """Exports win. The previous plan's orders stand in where no export could show them."""
    deliveries = _deliveries(tables["purchases"], timeline)
    exported = pl.concat([deliveries, _open_orders(tables["open_orders"], timeline)])
    expected = pl.concat([tables["previous_book"], _planned(tables)])
    if expected.is_empty():
        return exported
    since = in_order(tables["previous_orders"]["period"].unique())[0]
    evidence = _Evidence(timeline, _covered(tables["purchases"], timeline))
    shown, book = _by_pair(exported), list[Order]()
    for pair, own in _by_pair(expected).items():
        for match in match_orders(own, shown[pair], evidence.lists, since):
            book += evidence.what_stands(match)
    book += [order for own in shown.values() for order in own]
    columns = {field.name: [getattr(order, field.name) for order in book] for field in fields(Order)}
    return pl.DataFrame(columns, schema=ORDER_BOOK.schema)


def came_in_first_period(tables: Tables, timeline: Timeline) -> pl.DataFrame:
    """The plan sees these as still open, so they come off a count that was made after they came."""
    if (start := timeline.start_day) is None or tables["derived_open_orders"].is_empty():
        return ORDER_BOOK.frame()
    lines = tables["purchases"].filter(pl.col("delivered_date") >= start, pl.coalesce("order_date", "due_date") < start)
    units = pl.coalesce("received", "quantity")
    return ORDER_BOOK.frame(lines.select("item", "site", delivered_on="delivered_date", quantity=units))


@dataclass(frozen=True)
class _Evidence:
    timeline: Timeline
    covered: range
    """The positions of the past periods whose deliveries `purchases` holds."""

    def lists(self, order: Order) -> bool:
        return not self.timeline.is_past(order.period) or position(order.period) in self.covered

    def what_stands(self, match: Match) -> Iterator[Order]:
        """Of an expected order, the part that counts although no export shows it."""
        order, is_past = match.order, self.timeline.is_past(match.order.period)
        if match.left <= NOTHING:
            return
        if not self.lists(order):
            yield replace(order, quantity=match.left, state="delivered" if order.delivered_on else "assumed")
        elif order.source == "approved" and not match.is_found:
            yield replace(order, state="assumed" if is_past else "open")


def _deliveries(purchases: pl.DataFrame, timeline: Timeline) -> pl.DataFrame:
    """What came before the horizon. In an export that records no deliveries, a line comes on the day it is due."""
    if (start := timeline.start_day) is None:
        return ORDER_BOOK.frame()
    delivered, due, received = pl.col("delivered_date"), pl.col("due_date"), pl.col("received")
    is_taken_as_come = (delivered.count() == 0) & (due < start)
    was_placed = pl.coalesce("order_date", "due_date") < start
    units = (
        pl.when(delivered.is_not_null())
        .then(pl.when(delivered < start).then(pl.coalesce(received, "quantity")))
        .when(was_placed)
        .then(
            pl.coalesce(
                pl.when(received > 0).then(received), pl.when(is_taken_as_come & received.is_null()).then("quantity")
            )
        )
    )
    lines = purchases.with_columns(period=timeline.period_of(purchases["due_date"]), units=units).drop_nulls("units")
    return ORDER_BOOK.frame(
        lines.select(
            *_LINE,
            "order_number",
            "line",
            quantity=(pl.col("units") - pl.col("rejected").fill_null(0)).clip(0),
            price=pl.when(pl.col("price") > 0).then("price"),
            source=pl.lit("purchases"),
            state=pl.lit("delivered"),
            delivered_on=pl.coalesce(delivered, pl.min_horizontal(due, pl.lit(start) - pl.duration(days=1))),
        )
    )


def _open_orders(orders: pl.DataFrame, timeline: Timeline) -> pl.DataFrame:
    is_overdue = pl.col("period").is_in([*filter(timeline.is_past, orders["period"].unique())])
    state = pl.when(is_overdue).then(pl.lit("overdue")).otherwise(pl.lit("open"))
    orders = orders.select(*_LINE, "quantity", "order_number", "line", price=pl.when(pl.col("price") > 0).then("price"))
    return ORDER_BOOK.frame(orders.with_columns(source=pl.lit("open_orders"), state=state))


def _planned(tables: Tables) -> pl.DataFrame:
    """What the previous plan holds beyond the orders that had been placed."""
    placed = tables["previous_book"].filter(state="open").group_by(_LINE).agg(placed=pl.col("quantity").sum())
    plan = tables["previous_orders"].drop_nulls("supplier").join(placed, on=_LINE, how="left", nulls_equal=True)
    rest = plan.select(*_LINE, quantity=pl.col("quantity") - pl.col("placed").fill_null(0), price="unit_price")
    return ORDER_BOOK.frame(rest.filter(pl.col("quantity") > NOTHING).with_columns(source=pl.lit("planned")))


def _covered(purchases: pl.DataFrame, timeline: Timeline) -> range:
    """From the first line's period to that of the last thing that is recorded as having happened."""
    if timeline.start_day is None or purchases.is_empty():
        return range(0)
    happened = pl.coalesce(pl.max_horizontal("order_date", "delivered_date"), "due_date")
    ends = pl.concat([purchases.select(day=day) for day in (pl.col("due_date").min(), happened.max())])["day"]
    first, last = map(position, timeline.period_of(ends))
    return range(first, last + 1)


def _by_pair(orders: pl.DataFrame) -> defaultdict[tuple[str, str], list[Order]]:
    groups = defaultdict(list)
    for row in orders.sort(_LINE, maintain_order=True).iter_rows(named=True):
        groups[row["supplier"], row["item"]].append(Order(**row))
    return groups
