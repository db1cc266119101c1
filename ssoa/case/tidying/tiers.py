"""An offer that has a row for each quantity becomes one offer and its price breaks."""

import polars as pl

from ssoa.case.drafts import IS_TIER, ROW_SIZE, empty_table, given, has
from ssoa.case.tidying.notices import Drafts, about
from ssoa.dictionary import INPUTS, SOURCE_COLUMNS
from ssoa.errors import Problem

_OFFER = ("supplier", "item", "period", "valid_from", "valid_to")
_OF_THE_TIER = ("price", "min_order", "quoted_currency", "quoted_rate")


def split_tiers(tables: Drafts) -> list[Problem]:
    offers = tables.get("offers")
    if offers is None or not (has(offers, "min_quantity") or has(offers, "min_order")):
        return []
    start = given(offers, "min_quantity", "min_order", dtype=pl.Float64).fill_null(0)
    rows = offers.with_row_index("place").with_columns(start=start).sort("start", maintain_order=True)
    # Rows with one and the same quantity are no tiers. They stay, and are reported as repeated.
    is_tiered = (pl.len() > 1) & (pl.col("start").n_unique() == pl.len()) & pl.col("price").is_not_null().all()
    rows = rows.with_columns(is_tiered=is_tiered.over(_OFFER))
    # A maximum that ends where the next tier starts is no capacity. Only the last tier's is.
    ends_tier = (pl.col("start").shift(-1) - pl.col("capacity")).is_between(0, pl.col("quoted_size").fill_null(1))
    are_ends = (ends_tier.sum() == pl.len() - 1).over(_OFFER) & pl.col("is_tiered")
    rows = rows.with_columns(capacity=pl.when(are_ends).then(pl.last("capacity").over(_OFFER)).otherwise("capacity"))
    is_break = pl.col("is_tiered") & ~pl.struct(_OFFER).is_first_distinct()
    is_tier = pl.col("is_tiered") | given(offers, IS_TIER, dtype=pl.Boolean).fill_null(False)
    least = pl.when(is_tier & (pl.col("start") > pl.col("quoted_size").fill_null(1))).then("start")
    terms = [name for name in INPUTS["offers"].schema if name not in (*_OFFER, *_OF_THE_TIER) and has(offers, name)]
    problems = [*_unlike_terms(rows.filter("is_tiered"), terms), *_bare_quantities(rows.filter(~is_tier))]
    shared = (
        pl.when("is_tiered").then(pl.col(n).drop_nulls().first().over(_OFFER)).otherwise(n).alias(n) for n in terms
    )
    whole = rows.with_columns(*shared, min_order=pl.max_horizontal("min_order", least))
    tables["offers"] = whole.filter(~is_break).sort("place")
    if (breaks := rows.filter(is_break).sort("place")).height:
        message = "Tiers cannot differ by period. Give their days as valid_from and valid_to, or one price a period."
        problems += about(breaks.drop_nulls("period"), "offers", message, "error", "period")
        own = tables.get("price_breaks", empty_table(INPUTS["price_breaks"]))
        new = breaks.with_columns(min_quantity="start").select(
            *(name for name in INPUTS["price_breaks"].schema if name not in ("kind", "per")), *SOURCE_COLUMNS
        )
        tables["price_breaks"] = pl.concat([own, new], how="diagonal")
        problems += about(breaks, "offers", "Read as price breaks of the offer's lowest tier: {rows}.", "note")
    return problems


def check_tier_ends(tables: Drafts) -> list[Problem]:
    """A break's price holds until the next one starts, wherever the list says that its tier ends."""
    if "price_breaks" not in tables or not has(breaks := tables["price_breaks"], "max_quantity"):
        return []
    end, step = pl.col("max_quantity"), given(breaks, ROW_SIZE, dtype=pl.Float64).fill_null(1)
    following = pl.col("min_quantity").shift(-1).over("supplier", "item", "valid_from", "per", order_by="min_quantity")
    # Systems write "no end" as a row of nines.
    is_open = (end == 0) | (end / step).cast(pl.String).str.contains(r"^9{4,}\.")
    ends_early = (following > end + step.clip(lower_bound=1)).fill_null(True) & ~is_open
    overlap = "The tier overlaps the next, whose price is taken from its start on: {rows}."
    gap = "No tier starts where this one ends, and its price is taken to hold for larger orders too: {rows}."
    return [
        *about(breaks.filter(end > following), "price_breaks", overlap, "warning", "max_quantity"),
        *about(breaks.filter(ends_early), "price_breaks", gap, "warning", "max_quantity"),
    ]


def _unlike_terms(tiers: pl.DataFrame, terms: list[str]) -> list[Problem]:
    message = "Only the price can differ between the tiers of an offer, so the lowest tier's figure holds here: {rows}."
    unlike = {name: pl.col(name) != pl.col(name).drop_nulls().first().over(_OFFER) for name in terms}
    return [p for name in terms for p in about(tiers.filter(unlike[name]), "offers", message, "warning", name)]


def _bare_quantities(offers: pl.DataFrame) -> list[Problem]:
    message = (
        "The quantity is taken for the one that was asked about, and limits nothing: {rows}. "
        "If it is a limit, give its heading as min_order or capacity under tables.offers.columns."
    )
    quoted = offers.filter(given(offers, "min_quantity", dtype=pl.Float64) > 1).sort("place")
    return about(quoted, "offers", message, "warning", "min_quantity")
