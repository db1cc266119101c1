"""Open and frozen orders keep the price that was agreed. Breaks and packages price only a top-up."""

import polars as pl

from ssoa.allocation.evaluator.lines import LINE
from ssoa.allocation.evaluator.term import COMMITTED, KEPT, QUANTITY, SPEND, Term
from ssoa.dictionary import Tables
from ssoa.settings import Settings


def _prepare(lines: pl.DataFrame, tables: Tables, _: Settings) -> pl.DataFrame:
    """The open orders' price, unless a frozen order is at least a unit larger than they are."""
    opened = tables["open_orders"].group_by(LINE).agg(open_units=QUANTITY.sum(), open_price=_mean("price"))
    planned = tables["previous_orders"].group_by(LINE).agg(planned_price=_mean("unit_price"))
    for rows in (opened, planned):
        lines = lines.join(rows, on=LINE, how="left", maintain_order="left")
    is_frozen = pl.col("open_units").fill_null(0).eq(0) | (pl.col("open_units") + 1 <= COMMITTED)
    price = pl.coalesce(pl.when(is_frozen).then("planned_price"), "open_price")
    return lines.with_columns(agreed_price=pl.when(COMMITTED > 0).then(price)).drop(
        "open_units", "open_price", "planned_price"
    )


def _mean(column: str) -> pl.Expr:
    known = QUANTITY * (pl.col(column) > 0).fill_null(False)
    return pl.when(known.sum() > 0).then((known * pl.col(column)).sum() / known.sum())


def _reprice(lines: pl.DataFrame, _tables: Tables, _settings: Settings) -> pl.DataFrame:
    """The terms before this one count the units that are kept at the list price."""
    return lines.with_columns(spend=SPEND + (KEPT * (pl.col("agreed_price") - pl.col("price"))).fill_null(0))


TERM = Term(("open_orders.price", "previous_orders.unit_price"), _prepare, reprice=_reprice)
