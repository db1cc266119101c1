"""One list of orders from the exports and the previous plan."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, fields, replace

import polars as pl

from ssoa.dictionary import Tables
from ssoa.dictionary.stock import ORDER_BOOK
from ssoa.ledger.exports import LINE, covered_periods, deliveries, open_orders
from ssoa.ledger.matching import NOTHING, Match, Order, match_orders
from ssoa.ledger.timeline import Timeline
from ssoa.periods import in_order, position


def order_book(tables: Tables, timeline: Timeline, first_count: str) -> pl.DataFrame:
    """Exports win. The previous plan's orders stand in where no export could show them."""
    expected = pl.concat([_placed(tables), _planned(tables)])
    first = min([first_count, *expected["period"].unique()], key=position)
    exported = pl.concat([deliveries(tables["purchases"], timeline, first), open_orders(tables, timeline)])
    if expected.is_empty():
        return exported
    since = in_order(tables["previous_orders"]["period"].unique())[0]
    evidence = _Evidence(timeline, covered_periods(tables["purchases"], timeline), since)
    shown, book = _by_pair(exported), list[Order]()
    for pair, own in _by_pair(expected).items():
        for match in match_orders(own, shown[pair], evidence.lists, since):
            book += evidence.what_stands(match)
    book += [order for own in shown.values() for order in own]
    columns = {field.name: [getattr(order, field.name) for order in book] for field in fields(Order)}
    return pl.DataFrame(columns, schema=ORDER_BOOK.schema)


def as_it_stands(tables: Tables, book: pl.DataFrame, timeline: Timeline) -> pl.DataFrame:
    """The previous plan, less placed orders that have moved, come early or been cut. A freeze must not repeat them."""
    plan = tables["previous_orders"]
    for name, rows in (("before", tables["previous_book"]), ("now", book)):
        plan = plan.join(_open_units(rows, name), on=LINE, how="left", nulls_equal=True)
    is_ahead = ~pl.col("period").is_in([*filter(timeline.is_past, plan["period"].unique())])
    gone = (pl.col("before") - pl.col("now").fill_null(0)).clip(0).fill_null(0) * is_ahead
    return plan.with_columns((pl.col("quantity") - gone).clip(0).round(9)).drop("before", "now")


@dataclass(frozen=True)
class _Evidence:
    timeline: Timeline
    covered: range
    """The positions of the past periods whose deliveries `purchases` holds."""
    since: str
    """The first period of the previous plan."""

    def lists(self, order: Order) -> bool:
        return not self.timeline.is_past(order.period) or position(order.period) in self.covered

    def what_stands(self, match: Match) -> Iterator[Order]:
        """Of an expected order, the part that counts although no export shows it."""
        order, is_past = match.order, self.timeline.is_past(match.order.period)
        if match.left <= NOTHING:
            return
        if not self.lists(order):
            # What was overdue at the previous plan can only have come since.
            period = self.since if order.state == "overdue" else order.period
            yield replace(
                order, quantity=match.left, period=period, state="delivered" if order.delivered_on else "assumed"
            )
        elif order.source == "approved" and not match.is_found:
            yield replace(order, state="assumed" if is_past else "open")


def _placed(tables: Tables) -> pl.DataFrame:
    """An open order without a price keeps the one at which it was planned."""
    prices = tables["previous_orders"].select(*LINE, "unit_price").unique(LINE)
    book = tables["previous_book"].join(prices, on=LINE, how="left", nulls_equal=True, maintain_order="left")
    return book.with_columns(pl.col("price").fill_null(pl.col("unit_price"))).drop("unit_price")


def _planned(tables: Tables) -> pl.DataFrame:
    """What the previous plan holds beyond the orders that had been placed."""
    placed = _open_units(tables["previous_book"], "placed")
    plan = tables["previous_orders"].drop_nulls("supplier").join(placed, on=LINE, how="left", nulls_equal=True)
    rest = plan.select(*LINE, quantity=pl.col("quantity") - pl.col("placed").fill_null(0), price="unit_price")
    return ORDER_BOOK.frame(rest.filter(pl.col("quantity") > NOTHING).with_columns(source=pl.lit("planned")))


def _open_units(book: pl.DataFrame, name: str) -> pl.DataFrame:
    return book.filter(state="open").group_by(LINE).agg(pl.sum("quantity").alias(name))


def _by_pair(orders: pl.DataFrame) -> defaultdict[tuple[str, str], list[Order]]:
    groups = defaultdict(list)
    for row in orders.sort(LINE, maintain_order=True).iter_rows(named=True):
        groups[row["supplier"], row["item"]].append(Order(**row))
    return groups
