"""Lower prices for larger order lines."""

import polars as pl

from ssoa.allocation.evaluator.findings import TOLERANCE
from ssoa.allocation.evaluator.lines import LINE, PAIR
from ssoa.allocation.evaluator.term import QUANTITY, Term
from ssoa.dictionary import Tables
from ssoa.settings import Settings


def _reprice(lines: pl.DataFrame, tables: Tables, settings: Settings) -> pl.DataFrame:
    reached = (
        lines.filter("offered", QUANTITY > 0)
        .select(*LINE, "quantity", "dated_price", list_price="price")
        .join(tables["price_breaks"], on=PAIR)
        .filter(pl.col("min_quantity") <= QUANTITY + TOLERANCE)
        .with_columns(price=pl.min_horizontal("price", "dated_price"))
        .sort("min_quantity")
    )
    if settings.allocation.discounts == "all_units":
        saving = (QUANTITY * (pl.col("list_price") - pl.col("price"))).last()
    else:
        drop = pl.col("price").shift().fill_null(pl.col("list_price")) - pl.col("price")
        saving = (drop * (QUANTITY - pl.col("min_quantity"))).sum()
    lines = lines.join(reached.group_by(LINE).agg(saving=saving), on=LINE, how="left", maintain_order="left")
    return lines.with_columns(pl.col("spend") - pl.col("saving").fill_null(0)).drop("saving")


def _prepare(lines: pl.DataFrame, tables: Tables, _: Settings) -> pl.DataFrame:
    offers = tables["price_breaks"].select(*PAIR, has_breaks=True).unique()
    return lines.join(offers, on=PAIR, how="left", maintain_order="left")


TERM = Term(("price_breaks.price",), _prepare, allows_surplus=pl.col("has_breaks"), reprice=_reprice)
