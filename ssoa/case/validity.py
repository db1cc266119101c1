"""The offers that hold in the periods that are planned, at the exchange rates of those periods."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise

import polars as pl

from ssoa.case.rates import Rates
from ssoa.dictionary import INPUTS, Tables
from ssoa.errors import InputError, Problem
from ssoa.periods import first_day, kind_of, shifted
from ssoa.wording import counted, listed

_PAIR = ["supplier", "item"]
_LINE = [*_PAIR, "period"]
_DAYS = ("valid_from", "valid_to")
_TERMS = [name for name in INPUTS["offers"].schema if name not in (*_LINE, *_DAYS)]
_HAS_DAYS = pl.any_horizontal(pl.col(_DAYS).is_not_null())
_PERIODS = {"period": pl.String, "start": pl.Date, "end": pl.Date}


def terms_in_force(tables: Tables, periods: Sequence[str]) -> tuple[dict[str, pl.DataFrame], list[Problem]]:
    """`offers` and `price_breaks` with no days left in them. Without periods, those of the newest bid's first day."""
    offers, breaks, rates = tables["offers"], tables["price_breaks"], Rates.of(tables["exchange_rates"])
    grid, problems = _grid(periods, pl.concat([offers[_DAYS], breaks[_DAYS]]))
    dated = [currency for currency, own in rates.by_currency.items() if any(own)]
    varies = (_HAS_DAYS | pl.col("quoted_currency").is_in(dated).fill_null(False)).any().over(_PAIR)
    by_period = _offers_by_period(offers.filter(varies), grid, rates)
    valid = pl.concat([offers.filter(~varies), _standing_where_alike(by_period, grid.height)], how="diagonal")
    if valid.is_empty():
        message = f"No offer is valid {_span(grid)}. Renew some, or empty their valid_to."
        raise InputError("The offers have lapsed.", [Problem(message, table="offers", column="valid_to")])
    lapsed = offers.join(valid, on=_PAIR, how="anti").unique(_PAIR, maintain_order=True)
    if lapsed.height:
        names = listed((f"{supplier} for {item}" for supplier, item in lapsed[_PAIR].iter_rows()), 6)
        message = f"Not valid {_span(grid)}, and so left out: {counted(lapsed.height, 'offer')}, of {names}."
        problems.append(Problem(message, "warning", "offers", lapsed[_PAIR].row(0, named=True)))
    breaks = breaks.join(lapsed, on=_PAIR, how="anti")
    return {"offers": valid, "price_breaks": _breaks_in_force(breaks, valid, grid, rates)}, problems


def _grid(periods: Sequence[str], days: pl.DataFrame) -> tuple[pl.DataFrame, list[Problem]]:
    """Each period with its first and last day."""
    has_days = days.filter(_HAS_DAYS).height > 0
    if periods and kind_of(periods[0]) == "number" and has_days:
        message = "Days cannot be placed in numbered periods. Write the periods as months, or `ignore` this column."
        column = "valid_to" if days["valid_to"].count() else "valid_from"
        raise InputError("The offers cannot be placed in time.", [Problem(message, table="offers", column=column)])
    if not periods:
        day = days.select(pl.coalesce(pl.max("valid_from"), pl.max("valid_to"), date.max)).item()
        message = f"No period is planned, so the offers are those valid on {day}. Give --as-of for another day."
        only = pl.DataFrame([(str(day), day, day)], _PERIODS, orient="row")
        return only, [Problem(message, "warning", "offers")] if has_days else []
    starts = [first_day(period) or date.min for period in periods]
    following = first_day(shifted(periods[-1], 1)) or date.max
    if len(starts) > 1 and kind_of(periods[0]) == "date":
        following = starts[-1] + (starts[-1] - starts[-2])
    ends = [max(after, start + timedelta(1)) - timedelta(1) for start, after in pairwise([*starts, following])]
    return pl.DataFrame([list(periods), starts, ends], _PERIODS, orient="col"), []


def _span(grid: pl.DataFrame) -> str:
    first, last = grid["period"][0], grid["period"][-1]
    return f"in {first}" if first == last else f"from {first} to {last}"


def _best(rows: pl.DataFrame, key: Sequence[str], rates: Rates) -> pl.DataFrame:
    """Of the rows that touch a period, one that holds on its first day wins, and of those the newest."""
    begins, ends = pl.col("valid_from").fill_null(date.min), pl.col("valid_to").fill_null(date.max)
    touching = rows.filter(begins <= pl.col("end"), ends >= pl.col("start"))
    is_late = begins > pl.col("start")
    ranked = touching.sort(is_late, pl.when(is_late).then(begins), begins, ends, descending=[False, False, True, False])
    best = ranked.unique(key, keep="first", maintain_order=True)
    rate = pl.coalesce(rates.at(best["quoted_currency"], best["period"]), "quoted_rate")
    money = [name for name in ("price", "freight", "delivery_cost") if name in best.columns]
    change = (rate / pl.col("quoted_rate")).fill_null(1)
    return best.with_columns((pl.col(money) * change).round_sig_figs(14), quoted_rate=rate)


def _offers_by_period(offers: pl.DataFrame, grid: pl.DataFrame, rates: Rates) -> pl.DataFrame:
    is_standing = pl.col("period").is_null()
    standing = _best(offers.filter(is_standing).drop("period").join(grid, how="cross"), _LINE, rates)
    own = _best(offers.join(grid, on="period"), _LINE, rates)
    # A period's own price is in its own currency, even if that is the case's.
    own = own.with_columns(has_price=pl.col("price").is_not_null())
    both = own.join(standing, on=_LINE, how="full", coalesce=True)
    laid_over = (
        pl.when(pl.col("has_price") & name.startswith("quoted_"))
        .then(name)
        .otherwise(pl.coalesce(name, f"{name}_right"))
        for name in _TERMS
    )
    return both.select(*_LINE, *(term.alias(name) for name, term in zip(_TERMS, laid_over, strict=True)))


def _standing_where_alike(by_period: pl.DataFrame, periods: int) -> pl.DataFrame:
    is_alike = ((pl.len() == periods) & (pl.struct(_TERMS).n_unique() == 1)).over(_PAIR)
    return by_period.with_columns(period=pl.when(~is_alike).then("period")).unique().sort(_LINE)


def _breaks_in_force(breaks: pl.DataFrame, offers: pl.DataFrame, grid: pl.DataFrame, rates: Rates) -> pl.DataFrame:
    """A break has no period, so it must be the same in all in which its offer holds."""
    key, is_standing = [*_PAIR, "min_quantity"], pl.col("period").is_null()
    always = offers.filter(is_standing).select(_PAIR).join(grid, how="cross")
    held = pl.concat([always, offers.select(_LINE).join(grid, on="period")]).unique()
    best = _best(breaks.join(held.with_columns(periods=pl.len().over(_PAIR)), on=_PAIR), [*key, "period"], rates)
    varying = best.filter(((pl.len() < pl.col("periods")) | (pl.col("price").n_unique() > 1)).over(key))
    if varying.height:
        message = (
            f"This break changes {_span(grid)}, by its days or its exchange rate, and breaks cannot. "
            "Plan the periods before and after the change apart, or keep one set of breaks and one rate."
        )
        rows = varying.select(key).unique().sort(key).iter_rows(named=True)
        raise InputError(
            "Price breaks change within the plan.", [Problem(message, table="price_breaks", row=r) for r in rows]
        )
    kept = best.unique(key).select(name for name in breaks.columns if name not in _DAYS)
    return pl.concat([breaks.join(offers, on=_PAIR, how="anti"), kept], how="diagonal").sort(key)
