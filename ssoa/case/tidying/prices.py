"""One price for each row, from net and list prices, discounts and line totals."""

import polars as pl

from ssoa.case.drafts import given, has, unit_of
from ssoa.case.tidying.notices import Drafts, about, named
from ssoa.dictionary.trade import PRICED_TABLES
from ssoa.errors import Problem
from ssoa.settings import Settings

_ROUNDING = 0.005
# Tax and discounts part a total from quantity × price by far less than a price for 10 or 100 does.
_FAR_APART = 4


def settle_prices(tables: Drafts, settings: Settings) -> list[Problem]:
    problems = []
    for name in (name for name in PRICED_TABLES if name in tables):
        draft = tables[name]
        if any(
            has(draft, other) for other in ("net_price", "list_price", "discount", "discount_percent", "line_total")
        ):
            tables[name] = draft = draft.with_columns(price=_paid(draft))
            problems += _against_totals(draft, name)
    if "offers" in tables:
        stated = settings.tables["offers"].columns if "offers" in settings.tables else {}
        problems += _packs(tables) + ([] if "freight" in stated else _doubtful_freight(tables["offers"]))
    return problems + [problem for name in ("offers", "price_breaks") for problem in _without_zeros(tables, name)]


def _number(draft: pl.DataFrame, *names: str) -> pl.Expr:
    return given(draft, *names, dtype=pl.Float64)


def _paid(draft: pl.DataFrame) -> pl.Expr:
    price, listed, net = (_number(draft, name) for name in ("price", "list_price", "net_price"))
    kept = 1 - pl.coalesce(_number(draft, "discount"), _number(draft, "discount_percent") / 100, 0)
    # Beside a list price, the price may have had its discount already.
    is_net = (price - listed * kept).abs() <= pl.max_horizontal(_ROUNDING, _ROUNDING * price) * (price != listed)
    own = pl.when(is_net).then(price).otherwise(price * kept)
    quantity = _number(draft, "quantity", "min_quantity")
    of_total = pl.when(quantity != 0).then((_number(draft, "line_total") / quantity).abs())
    # A discount of 0.25 may be money, and then the line's total shows it.
    is_money = (kept < 1) & ((of_total - (price - (1 - kept))).abs() <= _ROUNDING)
    own = pl.when(is_money).then(of_total).otherwise(own)
    candidates = (net, own, of_total, listed * kept)
    first = pl.coalesce(pl.when(candidate != 0).then(candidate) for candidate in candidates)
    # "No bid" beside a list price is still no bid.
    is_declined = (pl.coalesce(price, net) == 0) & (net.fill_null(0) == 0) & (of_total.fill_null(0) == 0)
    return pl.when(is_declined).then(0.0).otherwise(pl.coalesce(first, *candidates)).round_sig_figs(14)


def _against_totals(draft: pl.DataFrame, name: str) -> list[Problem]:
    if not has(draft, "line_total"):
        return []
    quantity = _number(draft, "quantity", "min_quantity")
    if not draft.select(quantity.count()).item() and not has(draft, "price"):
        message = "A total gives no price without its quantity. Add the quantity, or the price of one unit."
        return about(draft.drop_nulls("line_total"), name, message, "error", "line_total")
    ratio = (pl.col("line_total") / (quantity * pl.col("price"))).abs()
    rows = draft.with_columns(ratio=ratio).filter(pl.col("ratio").is_finite(), pl.col("ratio") > 0)
    far = rows.filter(~pl.col("ratio").is_between(1 / _FAR_APART, _FAR_APART))
    message = (
        "The line's total is far from its quantity times its price: {rows}. If prices are for 100 or for a pack, say "
        f"so in price_unit. If the total is something else, name its heading in tables.{name}.ignore."
    )
    return about(far, name, message, "error" if 2 * far.height > rows.height else "warning", "price")


def _packs(tables: Drafts) -> list[Problem]:
    """A pack size beside prices per piece or per kilogram says only in what steps one can order."""
    offers = tables["offers"]
    if not has(offers, "pack_size"):
        return []
    tables["offers"] = offers.with_columns(pl.col("order_multiple").fill_null(pl.col("pack_size")))
    unsaid = offers.filter(pl.col("pack_size") > 1, given(offers, "unit", unit_of("price")).is_null())
    message = (
        "It is not clear whether the price is for the pack or for one unit: {rows}. "
        "Add a column unit, or set tables.offers.fill.unit to pack or to pcs."
    )
    return about(unsaid, "offers", message, "error", "pack_size")


def _doubtful_freight(offers: pl.DataFrame) -> list[Problem]:
    is_dear = (pl.col("freight") > pl.col("price")) & (pl.col("price") > 0)
    message = (
        "The freight is above the price, so it may be that of a whole delivery: {rows}. Give its heading as "
        "tables.offers.columns.delivery_cost if it is, or as tables.offers.columns.freight if it is paid on each unit."
    )
    return about(
        offers.filter(is_dear, given(offers, unit_of("freight")).is_null()), "offers", message, "error", "freight"
    )


def _without_zeros(tables: Drafts, name: str) -> list[Problem]:
    """A table in which nothing has a price is one of a case that is not about prices."""
    if name not in tables or not (tables[name]["price"] > 0).any():
        return []
    draft, is_zero = tables[name], pl.col("price").eq_missing(0)
    declined = draft.filter(is_zero)
    if name == "offers":
        # Without its row, a period would fall back on the price that holds in all others.
        stays = is_zero & pl.col("period").is_not_null() & pl.col("period").is_null().any().over("supplier", "item")
        draft = draft.with_columns(
            capacity=pl.when(stays).then(0.0).otherwise("capacity"), price=pl.when(~stays).then("price")
        )
    tables[name] = draft.filter(~is_zero)
    message = f'A price of zero or "no bid" is no offer. Left out, from {named(declined["supplier"], 12)}: {{rows}}.'
    return about(declined, name, message, "warning", "price")
