"""What a bidder is told between rounds.

It is told its own figures and its place in an order, and nothing that is worked out from a rival's price. With two
bidders a gap or a price to win is the rival's price, and even "within 5%" names it to the cent for a cheap item. So
bands are bands of ranks. A bidder learns neither of ties, nor how many others bid, nor who leads the award.
"""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

import polars as pl

from ssoa.dictionary import Tables
from ssoa.settings.tender import Feedback
from ssoa.tender.outgoing.enquiry import Enquiry, Line
from ssoa.wording import listed

_BANDS = ("Leading group", "Middle group", "Trailing group")
_WEAKEST = 3
_BARS = {
    "max_price": "price too high",
    "max_lead_time": "lead time too long",
    "lead_time": "lead time too long",
    "min_quality": "quality too low",
    "floors": "score too low",
}


def lines_with_feedback(enquiry: Enquiry, supplier: str, tables: Tables, feedback: Feedback) -> Iterator[Line]:
    """`tables` are a run's inputs, with `bids` and `offer_terms`."""
    bids = tables["bids"].with_columns(ranked=pl.col("rank").count().over("item")).filter(supplier=supplier)
    bars = dict(tables["offer_terms"].filter(supplier=supplier)["item", "barred_by"].rows())
    standings = {bid["item"]: _standing(bid, bars.get(bid["item"]), feedback) for bid in bids.iter_rows(named=True)}
    offers = tables["offers"].filter(pl.col("period").is_null(), pl.col("price").is_not_null(), supplier=supplier)
    own = {offer["item"]: offer for offer in offers.iter_rows(named=True)}
    currencies = offers["quoted_currency"].unique()
    usual = currencies[0] if len(currencies) == 1 else None
    for line in enquiry.lines_for(supplier):
        if offer := own.get(line.item):
            currency = offer["quoted_currency"] or line.currency
            price = offer["price"] * (offer["quoted_size"] or 1) / (offer["quoted_rate"] or 1)
            last = " ".join(filter(None, [f"{price:.10g}", currency, (unit := offer["quoted_unit"]) and f"per {unit}"]))
            yield replace(line, currency=currency, last_bid=last, standing=standings.get(line.item, "Not valid"))
        else:
            yield replace(line, currency=usual or line.currency, last_bid="None")


def _standing(bid: Mapping[str, Any], barred_by: str | None, feedback: Feedback) -> str:
    if bid["rank"] is None:
        return ": ".join(filter(None, ["Not considered", _BARS.get(barred_by or "")]))
    if feedback == "rank":
        return f"Rank {bid['rank']}"
    return _BANDS[len(_BANDS) * (int(bid["rank"]) - 1) // int(bid["ranked"])]


def weakest_criteria(enquiry: Enquiry, supplier: str, contributions: pl.DataFrame, top_rating: float) -> list[str]:
    """Where it loses most score. Only the names are given: of two suppliers' priorities, one tells the other."""
    rating = pl.col("rating")
    top = pl.when((pl.col("source") == "ratings").any()).then(top_rating).otherwise(rating.max().over("criterion"))
    lost = contributions.with_columns(lost=(pl.col("weight") * (top - rating)).round(9)).filter(supplier=supplier)
    names = lost.filter(pl.col("lost") > 0).sort(-pl.col("lost"), "criterion")["criterion"]
    # In a network, a supplier can be a criterion.
    return [name for name in names if name not in enquiry.known and not enquiry.names_a_rival(name, supplier)][
        :_WEAKEST
    ]


def remarks(weakest: list[str], feedback: Feedback) -> list[str]:
    measure = "its place" if feedback == "rank" else "its group"
    said = [f"Your standing: for each bid, {measure} among all bids by landed cost. We also weigh other things."]
    return said + ([f"Your score would gain most from: {listed(weakest, _WEAKEST)}."] if weakest else [])
