"""The sheets that a tender adds to the workbook."""

from collections.abc import Iterator

import polars as pl

from ssoa.report.sheets import CENTS, PRICE, TEXT, WHOLE, Column, heading_of
from ssoa.report.wording.bids import bidders, bids_in_full, lots
from ssoa.store.run import Run

_PERCENT = "0.0%"
_FORMATS = {
    **dict.fromkeys(("gap", "item_share", "value_share"), _PERCENT),
    **dict.fromkeys(("score", "score_to_win", "weight", "low", "high"), "0.000"),
    "change": f"+{_PERCENT};-{_PERCENT};0%",
    "spend": CENTS,
    "quantity": "General",
}


def bid_lists(run: Run) -> Iterator[tuple[str, list[Column]]]:
    if len(run["bids"]):
        yield "Bid comparison", list(_comparison(run))
    lists = {
        "Bids": bids_in_full(run).with_columns(winner=pl.when("winner").then(pl.lit("yes"))),
        "Bidders": run["bid_coverage"],
        "Rounds": run["bid_moves"],
        "Weight ranges": run["weight_ranges"],
    }
    for title, rows in lists.items():
        if len(rows):
            yield title, [_listed(column) for column in rows if column.count()]


def _listed(column: pl.Series) -> Column:
    usual = TEXT if column.dtype == pl.String else WHOLE if column.dtype.is_integer() else PRICE
    return Column(heading_of(column.name), column, _FORMATS.get(column.name, usual))


def _comparison(run: Run) -> Iterator[Column]:
    """Items down and bidders across, at landed cost."""
    bids, items = run["bids"], lots(run)
    winners = bids.filter("winner").sort(-pl.col("spend"), "supplier").group_by("item", maintain_order=True)
    items = items.join(
        winners.agg(winner=pl.col("supplier").str.join(", ")), on="item", how="left", maintain_order="left"
    )
    yield from (_listed(column) for column in items if column.count())
    for supplier in bidders(run):
        own = items.join(bids.filter(supplier=supplier), on="item", how="left", maintain_order="left")
        yield Column(supplier, own["landed_cost"], PRICE)
