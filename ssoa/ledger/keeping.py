"""The ledger's tables."""

from collections import defaultdict

import polars as pl

from ssoa.allocation.destinations import at_their_sites
from ssoa.dictionary import Tables
from ssoa.dictionary.stock import OPENING_STOCK, STOCK_LEDGER, VALID_OPEN_ORDERS
from ssoa.ledger.counts import Place, latest_counts
from ssoa.ledger.exports import came_in_first_period
from ssoa.ledger.notices import ledger_notices, summary
from ssoa.ledger.order_book import as_it_stands, order_book
from ssoa.ledger.rolling import Roller, Row
from ssoa.ledger.timeline import Timeline
from ssoa.ledger.usage import Usage
from ssoa.outcome import Outcome
from ssoa.periods import position
from ssoa.settings import Settings

_WITH_SITES = ("stock", "items", "purchases", "open_orders", "previous_stock", "previous_book", "previous_orders")


def keep_ledger(tables: Tables, settings: Settings) -> Outcome:
    tables = _at_their_sites(tables)
    if not settings.replan.roll_stock:
        tables = {**tables, "previous_stock": tables["previous_stock"].clear()}
    timeline = Timeline.of(tables)
    counts = latest_counts(tables, timeline)
    book = order_book(tables, timeline, min({count.period for count in counts.values()}, key=position))
    orders: defaultdict[Place, list[Row]] = defaultdict(list)
    arrivals = pl.concat([book.remove(state="open", source="open_orders"), came_in_first_period(tables, timeline)])
    for order in arrivals.iter_rows(named=True):
        orders[order["item"], order["site"]].append(order)
    items = {row["item"]: row for row in tables["items"].iter_rows(named=True)}
    roller = Roller(timeline, Usage(tables, timeline), settings.allocation)
    rolled = [roller.roll(place, count, orders[place], items.get(place[0], {})) for place, count in counts.items()]
    opening = OPENING_STOCK.frame(row for row, _ in rolled).sort(OPENING_STOCK.key)
    written = {
        "opening_stock": opening,
        "stock_ledger": STOCK_LEDGER.frame(row for _, rows in rolled for row in rows).sort(
            "item", "site", maintain_order=True
        ),
        "order_book": _since_the_counts(book, opening, timeline),
        "valid_open_orders": VALID_OPEN_ORDERS.frame(
            book.filter(state="open").select(VALID_OPEN_ORDERS.schema.names())
        ),
        "valid_previous_orders": as_it_stands(tables, book, timeline),
    }
    return Outcome(written, summary(opening), [*ledger_notices(tables, written, timeline)])


def _at_their_sites(tables: Tables) -> Tables:
    """Counts also keep the site that they name, as `store`: demand without a site draws on all stores."""
    marked = {
        **tables,
        "stock": tables["stock"].with_columns(store="site"),
        "items": tables["items"].with_columns(site=pl.lit(None, pl.String)),
    }
    return marked | {name: at_their_sites(marked[name], tables["demand_forecast"]) for name in _WITH_SITES}


def _since_the_counts(book: pl.DataFrame, opening: pl.DataFrame, timeline: Timeline) -> pl.DataFrame:
    """Without the orders that came in a period before their item's count."""

    def index(periods: pl.Series) -> pl.Series:
        return periods.replace_strict({each: timeline.index(each) for each in periods.unique()}, return_dtype=pl.Int64)

    rows = book.join(opening.select("item", "site", "counted_in"), on=["item", "site"], how="left", nulls_equal=True)
    came, counted = rows["delivered_on"].cast(pl.String).fill_null(rows["period"]), rows["counted_in"]
    is_wanted = rows["state"].is_in(["open", "overdue"]) | (index(came) >= index(counted.fill_null(timeline.start)))
    return rows.filter(is_wanted).drop("counted_in").sort("supplier", "item", "site", "period", maintain_order=True)
