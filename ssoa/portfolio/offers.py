"""The offers that portfolios are made from: one set of terms for each supplier and item."""

import polars as pl

from ssoa.dictionary import Tables
from ssoa.dictionary.sourcing import screened, with_standing_terms
from ssoa.errors import Problem
from ssoa.periods import position
from ssoa.scoring import offer_scores
from ssoa.wording import counted, quoted

_PAIR = ["item", "supplier"]
_TERMS = ["price", "freight", "max_share", "on_time_rate", "lead_time", "quality", "score"]


def usable_offers(tables: Tables, as_of: str | None) -> tuple[pl.DataFrame, list[Problem]]:
    """The offers that are not barred, for the items that have two or more; and notes on what was left out."""
    offers = _terms_in_force(tables["offers"].with_columns(offer_scores(tables)["score"]), as_of)
    allowed = screened(offers, tables["items"]).filter(pl.col("barred_by").is_null(), pl.col("max_share").ne_missing(0))
    landed = allowed.with_columns(pl.col("price") + pl.col("freight").fill_null(0))
    usable = landed.filter(pl.len().over("item") > 1).sort(_PAIR)

    notes = []
    if tables["offers"]["period"].is_not_null().any():
        when = f"of {as_of}" if as_of else "without a period"
        notes.append(f"Offers differ by period. Splits use the terms {when}, else those of an offer's next period.")
    if count := len(offers) - len(allowed):
        notes.append(
            f"Splits leave out {counted(count, 'offer')} barred by an item's max_price, max_lead_time or "
            "min_quality, or by a max_share of 0."
        )
    if lone := sorted(set(tables["offers"]["item"]) - set(usable["item"])):
        notes.append(f"No splits for {counted(len(lone), 'item')} with fewer than two offers: {quoted(lone)}.")
    return usable, [Problem(note, "note") for note in notes]


def _terms_in_force(offers: pl.DataFrame, as_of: str | None) -> pl.DataFrame:
    """The terms of `as_of`, else those without a period, else the next period's. Terms without a price come last."""
    places = {period: position(period) for period in offers["period"].drop_nulls().unique()}
    place = pl.col("period").replace_strict(places, default=None, return_dtype=pl.Int64)
    offers = with_standing_terms(offers).with_columns(place=place, is_now=False)
    if as_of:
        now = position(as_of)
        offers = offers.remove(pl.col("place") < now).with_columns(is_now=pl.col("place").eq_missing(now))
    ranked = offers.sort(pl.col("price").is_null(), ~pl.col("is_now"), "place", nulls_last=False)
    return ranked.unique(_PAIR, keep="first").select(*_PAIR, *_TERMS)
