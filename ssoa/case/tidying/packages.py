"""An item that a supplier prices only in a package gets an offer that says so."""

import polars as pl

from ssoa.case.drafts import empty_table
from ssoa.case.tidying.notices import Drafts, about
from ssoa.dictionary import INPUTS, SOURCE_COLUMNS
from ssoa.errors import Problem

_PAIR = ["supplier", "item"]


def offer_packaged_items(tables: Drafts) -> list[Problem]:
    # A table of offers would keep the others from being derived from the purchases.
    if "packages" not in tables or ("offers" not in tables and "purchases" in tables):
        return []
    offers = tables.get("offers", empty_table(INPUTS["offers"]))
    bids = tables["packages"].drop_nulls([*_PAIR, "price"]).join(offers, on=_PAIR, how="anti", maintain_order="left")
    if bids.is_empty():
        return []
    dearest = bids.sort("price", descending=True, maintain_order=True).unique(_PAIR, keep="first", maintain_order=True)
    shared = [name for name in INPUTS["packages"].schema if name in INPUTS["offers"].schema]
    new = dearest.select(*shared, *SOURCE_COLUMNS, package_only=pl.lit(1, pl.Int64))
    tables["offers"] = pl.concat([offers, new], how="diagonal")
    return about(bids, "packages", "Not in offers, and so sold only with the whole package: {rows}.", "note")
