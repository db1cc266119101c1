"""Prices so far from the others for their item that they are more likely slips than bids."""

from collections.abc import Iterator
from statistics import median

import polars as pl

from ssoa.allocation.evaluator.lines import PAIR
from ssoa.allocation.wording import amount
from ssoa.dictionary import Tables
from ssoa.errors import Problem
from ssoa.wording import counted

FAR = 3
_SHOWN = 20
_SCHEMA = {"supplier": pl.String, "item": pl.String, "price": pl.Float64, "usual": pl.Float64}


def bid_prices(offers: pl.DataFrame) -> pl.DataFrame:
    """Each supplier's standing price for each item, or else the mean of its periods'."""
    price = pl.col("price")
    bids = offers.drop_nulls("price").group_by(PAIR, maintain_order=True)
    return bids.agg(pl.coalesce(price.filter(pl.col("period").is_null()).mean(), price.mean()))


def outliers(offers: pl.DataFrame, fewest: int = 2) -> pl.DataFrame:
    """With the `usual` price of the others, for items that have at least `fewest` bids."""
    price = pl.col("price")
    bids = bid_prices(offers).filter(price > 0)
    spread = bids.filter(((price.max() > FAR * price.min()) & (pl.len() >= fewest)).over("item"))
    rows = [
        (supplier, item, own, usual)
        for item, suppliers, prices in spread.group_by("item", maintain_order=True).agg("supplier", "price").iter_rows()
        for supplier, own, usual in _far_off(dict(zip(suppliers, prices, strict=True)))
    ]
    side = pl.when(price < pl.col("usual")).then(pl.lit("low")).otherwise(pl.lit("high"))
    return pl.DataFrame(rows, _SCHEMA, orient="row").with_columns(outlier=side)


def _far_off(prices: dict[str, float]) -> Iterator[tuple[str, float, float]]:
    """The farthest goes first, or among three bids it would make the two sound ones look odd. Of two, both do."""
    while len(prices) > 1:
        ends = (min(prices, key=prices.__getitem__), max(prices, key=prices.__getitem__))
        usual = {name: median(price for other, price in prices.items() if other != name) for name in ends}
        distance = {name: max(prices[name] / usual[name], usual[name] / prices[name]) for name in ends}
        farthest = max(ends, key=distance.__getitem__)
        if distance[farthest] <= FAR:
            return
        for name in ends if len(prices) == 2 else [farthest]:
            yield name, prices.pop(name), usual[name]


def outlier_warnings(tables: Tables) -> Iterator[Problem]:
    """Outside a tender, two offers that are far apart are too common to remark on."""
    found = outliers(tables["offers"], 2 if len(tables["bid_history"]) else 3).sort(pl.col("outlier") == "high")
    for supplier, item, price, usual, side in found.head(_SHOWN).iter_rows():
        size = "under a third of" if side == "low" else "over three times"
        message = (
            f"{supplier} asks {amount(price)} for {item}, which is {size} the others' median of {amount(usual)}. "
            "Have the price, its unit and its currency confirmed."
        )
        yield Problem(message, "warning", "offers", {"supplier": supplier, "item": item}, "price")
    if len(found) > _SHOWN:
        yield Problem(f"As far from the others: {counted(len(found) - _SHOWN, 'more price')}.", "warning", "offers")
