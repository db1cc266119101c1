"""The stock ledger: from the latest count to the stock that a plan starts from."""

import polars as pl

from ssoa.dictionary import Tables
from ssoa.dictionary.stock import OPENING_STOCK, opening_stock
from ssoa.outcome import Outcome
from ssoa.settings import Settings
from ssoa.wording import counted


def keep_ledger(tables: Tables, settings: Settings) -> Outcome:
    counts = tables["stock"].sort("date", nulls_last=True).unique(["item", "site"], keep="last")
    others = opening_stock(tables).join(counts, on="item", how="anti")
    opening = pl.concat([OPENING_STOCK.frame(counts.rename({"date": "counted_on"})), others])
    return Outcome({"opening_stock": opening}, f"{counted(opening.height, 'item')} in stock")
