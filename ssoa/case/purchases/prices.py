"""Today's price of each source, from what was paid."""

import math

import polars as pl

from ssoa.case.cells.units import read_unit
from ssoa.case.purchases.lines import Ledger
from ssoa.case.purchases.service import mean_by_units

_PAIR = ["supplier", "item"]
_PLACED = pl.coalesce("order_date", "due_date")
_MONTH = _PLACED.dt.year().cast(pl.Int64) * 12 + _PLACED.dt.month()
# A younger price is taken to stand.
_OLD_AFTER_MONTHS = 6
# A larger move is more likely a change of pack or product than of price.
_LARGEST_FACTOR = 3


def current_prices(ledger: Ledger) -> pl.DataFrame:
    """An old price moves as the item's prices have since, and is kept as `last_paid`."""
    prices, today = _latest_prices(ledger.lines), ledger.first_day_of(ledger.now)
    last_month = today.year * 12 + today.month - 1
    old = prices.filter(pl.col("month") <= last_month - _OLD_AFTER_MONTHS).select(*_PAIR, since="month")
    changes = _monthly_changes(ledger.lines.join(old, on="item", how="semi")).filter(pl.col("month") <= last_month)
    change, is_since = pl.col("change"), pl.col("month") > pl.col("since")
    # Months without evidence move at the average rate, for no longer than that rate was seen.
    unseen = pl.min_horizontal(last_month - pl.first("since") - is_since.sum(), pl.len())
    moved = (change.filter(is_since).sum() + change.mean() * unseen).clip(
        -math.log(_LARGEST_FACTOR), math.log(_LARGEST_FACTOR)
    )
    factors = old.join(changes, on="item").group_by(_PAIR).agg(factor=moved.exp().round(6)).remove(factor=1)
    return (
        prices.join(factors, on=_PAIR, how="left")
        .with_columns(
            price=(pl.col("price") * pl.col("factor")).round_sig_figs(5).fill_null(pl.col("price")),
            last_paid=pl.when(pl.col("factor").is_not_null()).then("price"),
        )
        .drop("month", "factor")
    )


def _monthly_changes(lines: pl.DataFrame) -> pl.DataFrame:
    """For each item and month, the median change in the logarithm of its suppliers' prices.

    Each supplier is compared only with itself, so that moving to a cheaper one is no fall in prices.
    """
    paid = lines.drop_nulls("price").group_by(*_PAIR, month=_MONTH).agg(level=mean_by_units(pl.col("price")).log())
    month, level = pl.col("month"), pl.col("level")
    steps = (
        paid.sort(*_PAIR, "month")
        .with_columns(level=_without_spikes(level).over(_PAIR))
        .with_columns(change=(level.diff() / month.diff()).over(_PAIR), after=month.shift().over(_PAIR))
        .drop_nulls("change")
    )
    each_month = steps.with_columns(month=pl.int_ranges(pl.col("after") + 1, month + 1)).explode("month")
    return each_month.group_by("item", "month").agg(pl.col("change").median()).sort("item", "month")


def _without_spikes(level: pl.Expr) -> pl.Expr:
    """The median of each three, with Tukey's rule at the ends: one rush order is no trend, and a steady rise stays."""
    before = pl.coalesce(level.shift(1), 3 * level.shift(-1) - 2 * level.shift(-2), level)
    after = pl.coalesce(level.shift(-1), 3 * level.shift(1) - 2 * level.shift(2), level)
    return level.clip(pl.min_horizontal(before, after), pl.max_horizontal(before, after))


def _latest_prices(lines: pl.DataFrame) -> pl.DataFrame:
    """The mean price of the units ordered in the last period that has a price."""
    placed = pl.coalesce("ordered", "due")
    latest = lines.drop_nulls("price").filter(placed == placed.max().over(_PAIR))
    # Twelve figures drop the noise of the weighted mean, so that a single price comes back as it was typed.
    is_alike = pl.col("quoted_currency").n_unique() == 1
    prices = latest.group_by(_PAIR).agg(
        *(
            pl.when(pl.col(n).n_unique() == 1).then(pl.first(n))
            for n in ("quoted_currency", "quoted_unit", "quoted_size")
        ),
        month=_MONTH.max(),
        price=mean_by_units(pl.col("price")).round_sig_figs(12),
        quoted_rate=pl.when(is_alike).then(
            mean_by_units(pl.col("price")) / mean_by_units(pl.col("price") / pl.col("quoted_rate"))
        ),
    )
    packs = [unit for unit in prices["quoted_unit"].drop_nulls().unique() if read_unit(unit).is_whole]
    return prices.with_columns(
        pl.col("quoted_rate").round_sig_figs(12),
        order_multiple=pl.when(pl.col("quoted_unit").is_in(packs)).then("quoted_size"),
    )
