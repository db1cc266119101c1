"""A tender's tables as the page and the workbook both list them."""

import polars as pl

from ssoa.store.run import Run


def bids_in_full(run: Run) -> pl.DataFrame:
    """Each bid with what it takes to win, the lowest of each item first."""
    needs = run["price_to_win"].rename({"price": "price_to_win", "score": "score_to_win"})
    bids = run["bids"].join(needs, on=["supplier", "item"], how="left")
    return bids.sort("item", "rank", "supplier", nulls_last=True)


def bidders(run: Run) -> list[str]:
    """Those who win most first."""
    coverage = run["bid_coverage"].filter(pl.col("items") > 0)
    return coverage.sort(-pl.col("spend"), -pl.col("lowest"), "supplier")["supplier"].to_list()


def lots(run: Run) -> pl.DataFrame:
    """The items, the most valuable first."""
    value = pl.col("quantity") * pl.coalesce("best_cost", "baseline_price", 0)
    return run["bid_items"].sort(-value, "item")
