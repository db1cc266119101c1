"""Prices that hold only if a supplier wins the whole demand of several items."""

from collections.abc import Iterator
from typing import Any

import polars as pl

from ssoa.allocation.evaluator.findings import TOLERANCE, offer_findings
from ssoa.allocation.evaluator.lines import PAIR
from ssoa.allocation.evaluator.term import (
    COMMITTED,
    KEPT,
    QUANTITY,
    SPEND,
    TOP_UP,
    Priced,
    PricedPlan,
    Term,
    TermOutcome,
)
from ssoa.allocation.wording import amount, in_a_row
from ssoa.dictionary import Tables
from ssoa.settings import Settings

_PACKAGE = ["supplier", "package"]
_ONLY = pl.col("package_only") == 1
_TO_RIVALS, _SHORT = pl.col("to_rivals"), pl.col("short")


def _bids(lines: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    """Each row of `packages`, with what stands in its way, and whether its package is `won`."""
    new, committed = pl.col("new"), pl.col("committed")
    awards = (
        lines.group_by(PAIR)
        .agg(QUANTITY.sum(), COMMITTED.sum(), pl.first("wanted"), pl.col("offered").any(), new=TOP_UP.clip(0).sum())
        .select(
            *PAIR,
            "offered",
            to_rivals=new.sum().over("item") - new,
            short=pl.col("wanted") - (committed.sum().over("item") - committed) - QUANTITY,
        )
    )
    needed = tables["demand_forecast"].filter(QUANTITY > 0)["item"]
    bids = tables["packages"].join(awards, on=PAIR, how="left", maintain_order="left")
    bids = bids.with_columns(pl.col("offered").fill_null(False), needed=pl.col("item").is_in(needed.implode()))
    is_whole = pl.col("offered") & pl.col("needed") & (_SHORT <= TOLERANCE)
    return bids.with_columns(won=(is_whole.all() & (_TO_RIVALS.sum() <= TOLERANCE)).over(_PACKAGE))


def _reprice(lines: pl.DataFrame, tables: Tables, _: Settings) -> pl.DataFrame:
    """A line pays the lowest price of the packages won, unless it costs less without them."""
    best = _bids(lines, tables).filter("won").sort("price", "package").unique(PAIR, keep="first")
    best = best.select(*PAIR, "package", bid="price", bid_currency="quoted_currency", bid_rate="quoted_rate")
    moved = pl.when(pl.col("bid_currency") == pl.col("quoted_currency")).then(
        pl.col("quoted_rate") / pl.col("bid_rate")
    )
    spend = pl.min_horizontal(SPEND, (QUANTITY - KEPT) * pl.col("bid") * moved.fill_null(1) + KEPT * pl.col("price"))
    lines = lines.join(best, on=PAIR, how="left", maintain_order="left")
    return lines.with_columns(spend=spend, package_saving=SPEND - spend).drop("bid", "bid_currency", "bid_rate")


def _limits(plan: PricedPlan) -> list[pl.DataFrame]:
    alone = plan.orders.filter(_ONLY, pl.col("package").is_null(), TOP_UP > 0)
    return offer_findings(alone, "package_only", "{value} ordered, but its package is not won", COMMITTED, TOP_UP)


def _rush_limits(plan: Priced, _tables: Tables, _settings: Settings) -> list[pl.DataFrame]:
    return [plan.lines.filter(_ONLY).select("row", weight=1.0, pool=pl.lit(None, pl.String), room=0.0)]


def _outcomes(plan: Priced, tables: Tables, _: Settings) -> Iterator[TermOutcome]:
    item, savings = pl.col("item"), plan.lines.group_by(_PACKAGE).agg(pl.sum("package_saving"))
    packages = (
        _bids(plan.lines, tables)
        .group_by(_PACKAGE, maintain_order=True)
        .agg(
            item,
            pl.first("won"),
            unneeded=item.filter(~pl.col("needed")),
            unoffered=item.filter(~pl.col("offered")),
            shared=item.filter(_TO_RIVALS > TOLERANCE),
            short=item.filter(_SHORT > TOLERANCE),
        )
        .join(savings, on=_PACKAGE, how="left", maintain_order="left")
        .with_columns(pl.col("package_saving").fill_null(0))
    )
    for row in packages.iter_rows(named=True):
        text = f"The package {row['package']} of {row['supplier']} {_verdict(row)}."
        # Validation has named an item that typed demand leaves out.
        is_news = bool(tables["demand"].is_empty() if row["unneeded"] else row["unoffered"])
        about = {name: row[name] for name in _PACKAGE}
        yield TermOutcome("packages", "item", about, text, row["won"], -row["package_saving"], warns=is_news)


def _verdict(row: dict[str, Any]) -> str:
    if row["won"]:
        saves = f", which saves {amount(row['package_saving'])} on its own prices" if row["package_saving"] else ""
        return f"is won{saves}. It must get all of: {in_a_row(row['item'])}"
    causes = {
        "unneeded": "cannot be won, since nobody needs",
        "unoffered": "cannot be won, since it has no offer in force for",
        "shared": "is not won, since others get orders for",
        "short": "is not won, since it does not get the whole demand for",
    }
    return next((f"{words}: {in_a_row(row[cause])}" for cause, words in causes.items() if row[cause]), "is not won")


TERM = Term(
    ("packages.price", "offers.package_only"),
    reprice=_reprice,
    rush_limits=_rush_limits,
    limits=_limits,
    outcomes=_outcomes,
)
