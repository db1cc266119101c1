"""The bids that stand after the last round. By now all are in one currency and one unit."""

from typing import Literal

import polars as pl

from ssoa.case.drafts import CELL, DECLINED, ROUND, empty_table, has
from ssoa.case.tidying.bids import IS_BID, PAIR
from ssoa.case.tidying.notices import Drafts, about, named
from ssoa.case.tidying.tiers import split_tiers
from ssoa.dictionary import INPUTS, SOURCE_COLUMNS
from ssoa.dictionary.sourcing import REPEATED_IN_OFFERS
from ssoa.errors import Problem

_OFFERS, _BREAKS, _HISTORY = (INPUTS[name] for name in ("offers", "price_breaks", "bid_history"))
_WITH_THE_PRICE = ["price", *(name for name in _OFFERS.schema if name.startswith("quoted_")), *SOURCE_COLUMNS]
_TERMS = [name for name in _OFFERS.schema if name not in (*_OFFERS.key, *_WITH_THE_PRICE)]
_APART: tuple[Literal["anti", "semi"], ...] = ("anti", "semi")
_IS_PRICED = pl.col("price").is_not_null()


def settle_bids(tables: Drafts) -> list[Problem]:
    """Each bid takes the place of its supplier's rows for the item in `offers`, and goes into `bid_history`."""
    if "offers" not in tables or not has(tables["offers"], ROUND):
        return []
    offers, all_breaks = tables["offers"], _with_rounds(tables.get("price_breaks", empty_table(_BREAKS)))
    bids, breaks, problems = _tiers_as_breaks(offers.filter(IS_BID), all_breaks.filter(IS_BID))
    answers, own = bids.filter(_IS_PRICED | pl.col(DECLINED)), offers.filter(~IS_BID)
    live = bids.filter(pl.col(ROUND) > pl.col(ROUND).filter(DECLINED).max().over(PAIR).fill_null(-1))
    is_priced = _IS_PRICED.any().over(PAIR)
    standing = _latest(live.filter(is_priced), own)
    # A row of `offers` that has no price was there only to describe a bid.
    unbid = own.join(answers, on=PAIR, how="anti").filter(is_priced)
    tables["offers"] = pl.concat([unbid, standing.drop(ROUND)], how="diagonal")
    latest, dropped = _latest_breaks(breaks, live, standing)
    kept, replaced = (all_breaks.filter(~IS_BID).join(answers, on=PAIR, how=how) for how in _APART)
    kept = pl.concat([kept, latest], how="diagonal")
    tables["price_breaks"] = kept
    if kept.is_empty():
        del tables["price_breaks"]
    history = answers.select(*PAIR, "price", *SOURCE_COLUMNS, round=ROUND, file="source_file", cell=CELL)
    tables["bid_history"] = pl.concat([tables.get("bid_history", empty_table(_HISTORY)), history], how="diagonal")
    unpriced = "These terms come with no price, and so are no bid: {rows}."
    staying = f"Offers with no bid in their place still count, from {named(unbid['supplier'])}: {{rows}}."
    return [
        *problems,
        *_declines(answers),
        *about(live.filter(~is_priced), "offers", unpriced, "warning", "price"),
        *about(unbid, "offers", staying, "warning"),
        *about(replaced, "price_breaks", "Left out, because a bid has taken the offer's place: {rows}.", "warning"),
        *about(dropped, "price_breaks", "Left out, because a later price is no higher than the break: {rows}.", "note"),
    ]


def _with_rounds(draft: pl.DataFrame) -> pl.DataFrame:
    return draft if ROUND in draft.columns else draft.with_columns(pl.lit(None, pl.Int64).alias(ROUND))


def _tiers_as_breaks(bids: pl.DataFrame, breaks: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame, list[Problem]]:
    """A bidder may have added a row for each quantity."""
    rounds, found, problems = [], [breaks], []
    for (number,), rows in bids.sort(ROUND, maintain_order=True).group_by(ROUND, maintain_order=True):
        tables = {"offers": rows, "price_breaks": empty_table(_BREAKS)}
        problems += split_tiers(tables)
        rounds.append(tables["offers"])
        found.append(tables["price_breaks"].with_columns(pl.lit(number, pl.Int64).alias(ROUND)))
    return pl.concat(rounds, how="diagonal"), pl.concat(found, how="diagonal"), problems


def _latest(bids: pl.DataFrame, own: pl.DataFrame) -> pl.DataFrame:
    """Each term's last filled cell. Beneath all rounds lies the buyer's own row, without its price and its days."""
    beneath = own.filter(pl.col("period").is_null()).join(bids, on=PAIR, how="semi")
    rows = pl.concat([beneath.drop("price", "valid_from", "valid_to"), bids], how="diagonal")
    of_the_supplier = [name for name in REPEATED_IN_OFFERS if name in rows.columns]
    is_last = {
        name: pl.col(ROUND) == pl.col(ROUND).filter(pl.col(name).is_not_null()).max() for name in of_the_supplier
    }
    rows = rows.with_columns(
        pl.when(last.over("supplier").fill_null(True)).then(name) for name, last in is_last.items()
    )
    return rows.group_by(PAIR, maintain_order=True).agg(
        pl.col(*_TERMS, *of_the_supplier).drop_nulls().last(), pl.col(*_WITH_THE_PRICE, ROUND).filter(_IS_PRICED).last()
    )


def _latest_breaks(breaks: pl.DataFrame, live: pl.DataFrame, bids: pl.DataFrame) -> tuple[pl.DataFrame, pl.DataFrame]:
    """Those of the last round that has any; and apart, those of them that a later price has overtaken."""
    breaks = breaks.join(live, on=[*PAIR, ROUND], how="semi").filter(pl.col(ROUND) == pl.col(ROUND).max().over(PAIR))
    breaks = breaks.join(bids.select(*PAIR, bid="price", priced_in_round=ROUND), on=PAIR, maintain_order="left")
    is_overtaken = (pl.col(ROUND) < pl.col("priced_in_round")) & (pl.col("price") >= pl.col("bid"))
    # A break holds for as long as its bid does.
    return breaks.filter(~is_overtaken).drop("valid_from", "valid_to"), breaks.filter(is_overtaken)


def _declines(answers: pl.DataFrame) -> list[Problem]:
    declined = answers.with_columns(had_bid=_IS_PRICED.shift().over(PAIR).fill_null(False)).filter(DECLINED)
    never = declined.filter(~pl.col("had_bid"))
    message = f'A price of zero or "no bid" is no offer. Left out, from {named(never["supplier"], 12)}: {{rows}}.'
    problems = about(never, "offers", message, "warning", "price")
    for (supplier, _), rows in declined.filter("had_bid").group_by("supplier", ROUND, maintain_order=True):
        message = f'With a price of zero or "no bid", {supplier} withdraws its bid for {named(rows["item"])}.'
        problems += about(rows, "offers", message, "warning", "price")
    return problems
