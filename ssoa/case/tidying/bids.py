"""Bids before their money and units are converted: whose they are, what for, in which currency, with which breaks."""

from collections.abc import Iterator

import polars as pl

from ssoa.case.drafts import ROUND, currency_of, empty_table, given, has, unit_of
from ssoa.case.patterns import supplier_in
from ssoa.case.rows import problems_at
from ssoa.case.tidying.notices import Drafts, about
from ssoa.dictionary import INPUTS, SOURCE_COLUMNS
from ssoa.dictionary.tender import BREAKS
from ssoa.errors import Problem
from ssoa.wording import closest

PAIR = ["supplier", "item"]
IS_BID = pl.col(ROUND).is_not_null()

_ON_A_SLIP = "Correct it, join the two in aliases, or delete the row."
_ASKING = ("items", "demand", "demand_history", "purchases")
_OF_A_BREAK_TOO = ("currency", "unit", "pack_size", "price_unit", "priced_in", "discount", "discount_percent")


def prepare_bids(tables: Drafts, currency: str | None) -> list[Problem]:
    if "offers" not in tables or not has(tables["offers"], ROUND):
        return []
    return [
        *_renamed_bidders(tables),
        *_without_strange_items(tables),
        *_carried(tables, "currency", currency_of("price"), currency),
        *_carried(tables, "unit", unit_of("price"), None),
        *_split_breaks(tables),
    ]


def _renamed_bidders(tables: Drafts) -> Iterator[Problem]:
    """Under a longer name, a bidder would compete with its own earlier bids."""
    listed = set(tables["suppliers"]["supplier"].drop_nulls()) if "suppliers" in tables else set()
    known = listed | set(tables["offers"]["supplier"].drop_nulls())
    firsts = tables["offers"].filter(IS_BID).unique("supplier", keep="first", maintain_order=True)
    for name in sorted(set(firsts["supplier"]) - listed):
        if (other := supplier_in(name, sorted(known - {name}))) in known - {name}:
            message = (
                f"Is {name!r} the supplier {other!r}? Join them in aliases (name, same_as), or list it in suppliers."
            )
            yield from about(firsts.filter(supplier=name), "offers", message, "error", "supplier")


def _without_strange_items(tables: Drafts) -> Iterator[Problem]:
    """A bidder may add an alternative or a charge as a row. It may also have mistyped an item, and lose it."""
    asked = {item for name in _ASKING if name in tables for item in tables[name]["item"].drop_nulls().unique()}
    offers, is_strange = tables["offers"], IS_BID & ~pl.col("item").is_in(list(asked))
    if not asked:
        return
    tables["offers"] = offers.filter(~is_strange)
    for (file,), rows in offers.filter(is_strange).group_by("source_file", maintain_order=True):
        unanswered = asked - set(offers.filter(source_file=file)["item"])
        slips = {item: near for item in rows["item"].head(100) if (near := closest(item, unanswered))}
        is_slip = pl.col("item").is_in(list(slips))
        rows = rows.with_columns(near=pl.col("item").replace_strict(slips, default=None))
        yield from problems_at(
            rows.filter(is_slip), "offers", "item", lambda row: f"Did the bidder mean {row['near']!r}? {_ON_A_SLIP}"
        )
        yield from problems_at(
            rows.filter(~is_slip), "offers", "item", lambda _: "This was not asked for, and is left out.", "warning"
        )


def _carried(tables: Drafts, column: str, in_the_price: str, usual: str | None) -> list[Problem]:
    """An empty currency or unit is that of the earlier bid, like any other empty cell."""
    offers = tables["offers"]
    said = pl.when(IS_BID).then(given(offers, in_the_price, column))
    earlier = said.forward_fill().over(PAIR, order_by=ROUND)
    offers = offers.with_columns(earlier=pl.when(said.is_null() & IS_BID).then(earlier))
    tables["offers"] = offers.with_columns(given(offers, column, "earlier").alias(column)).drop("earlier")
    doubtful = offers.filter(pl.col("earlier").is_not_null() & pl.col("earlier").ne_missing(usual), pl.col("price") > 0)
    return about(doubtful, "offers", f"With no {column}, and read in the earlier bid's: {{rows}}.", "warning", column)


def _split_breaks(tables: Drafts) -> Iterator[Problem]:
    offers, found = tables["offers"], []
    shared = [name for name in (*PAIR, ROUND, *SOURCE_COLUMNS, *_OF_A_BREAK_TOO) if name in offers.columns]
    for start, price in BREAKS:
        figures = {"min_quantity": start, "price": price}
        rows = offers.select(
            *shared,
            given(offers, currency_of(price), currency_of("price")).alias(currency_of("price")),
            given(offers, unit_of(price), unit_of("price")).alias(unit_of("price")),
            given(offers, unit_of(start)).alias(unit_of("min_quantity")),
            **{name: given(offers, own, dtype=pl.Float64).replace(0, None) for name, own in figures.items()},
        )
        halves = rows.filter(pl.col("min_quantity").is_null() != pl.col("price").is_null())
        yield from about(halves, "offers", "A break needs both its quantity and its price: {rows}.", "error", price)
        found.append(rows.drop_nulls(list(figures)))
    tables["offers"] = offers.drop(name for name in offers.columns if name.startswith("break_"))
    if any(rows.height for rows in found):
        own = tables.get("price_breaks", empty_table(INPUTS["price_breaks"]))
        tables["price_breaks"] = pl.concat([own, *found], how="diagonal")
