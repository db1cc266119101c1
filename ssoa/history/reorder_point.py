"""A plain reorder-point policy, for a backtest to compare the plans with."""

import math
from statistics import NormalDist

import polars as pl

from ssoa.dictionary import Tables
from ssoa.periods import shifted

_PLACE = ["item", "site"]
_MONTHS_OF_HISTORY = 12
_SCHEMA = {**dict.fromkeys(("supplier", *_PLACE, "period"), pl.String), "quantity": pl.Float64, "amount": pl.Float64}


def reorder(month: str, held: pl.DataFrame, known: Tables) -> pl.DataFrame:
    """Enough lots from the cheapest offer to bring stock and open orders, `held`, up to the reorder point.

    The point is the mean demand over the lead time and one month, with a normal buffer for the item's service level.
    A lot is a month's mean demand. Capacities, minimum orders and rules are ignored, which favours the policy.
    """
    past = known["demand_history"].filter(
        pl.col("period") < month, pl.col("period") >= shifted(month, -_MONTHS_OF_HISTORY)
    )
    months, units = max(past["period"].n_unique(), 1), pl.col("quantity")
    rates = past.group_by(_PLACE).agg(mean=units.sum() / months, squares=(units**2).sum() / months)
    usable = known["offer_terms"].filter(pl.col("barred").is_null(), pl.col("price") > 0)
    # Each offer's first period that is not barred is the soonest that it can deliver.
    soonest = usable.sort("period").unique(["supplier", "item"], keep="first")
    cheapest = soonest.sort("price", "period", "supplier").unique("item", keep="first")
    rows = (
        rates.filter(pl.col("mean") > 0)
        .join(cheapest.select("supplier", "item", "period", "price"), on="item")
        .join(held.group_by(_PLACE).agg(held=units.sum()), on=_PLACE, how="left", nulls_equal=True)
        .join(known["items"].select("item", "service_level", "safety_stock"), on="item", how="left")
    )
    orders = []
    for row in rows.iter_rows(named=True):
        covered = next(count for count in range(1, 1_001) if shifted(month, count) > row["period"])
        deviation = math.sqrt(max(row["squares"] - row["mean"] ** 2, 0) * months / max(months - 1, 1) * covered)
        buffer = max(NormalDist().inv_cdf(row["service_level"] or 0.5) * deviation, row["safety_stock"] or 0)
        lot = math.ceil(row["mean"])
        if (lots := math.ceil((row["mean"] * covered + buffer - (row["held"] or 0)) / lot)) > 0:
            orders.append(
                (row["supplier"], row["item"], row["site"], row["period"], lots * lot, lots * lot * row["price"])
            )
    return pl.DataFrame(orders, schema=_SCHEMA, orient="row")
