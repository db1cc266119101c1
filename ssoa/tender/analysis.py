"""The bids side by side: by item, by bidder, and from round to round."""

from collections.abc import Iterator

import polars as pl

from ssoa.allocation.evaluator import LINE, Evaluator
from ssoa.allocation.evaluator.lines import PAIR
from ssoa.allocation.tables import complete_tables
from ssoa.allocation.wording import amount, in_a_row
from ssoa.dictionary import TABLES, Tables
from ssoa.errors import Problem
from ssoa.objectives import SCORES
from ssoa.outcome import Outcome
from ssoa.settings import Settings
from ssoa.tender.outliers import bid_prices, outliers
from ssoa.wording import counted, listed

_COST, _IS_USABLE = pl.col("landed_cost"), pl.col("barred").is_null()


def analyse_bids(tables: Tables, settings: Settings) -> Outcome:
    """`tables` are those that the plan was made from, with `orders` and `savings`."""
    tables = {**tables, **complete_tables(tables)}
    items = _items(tables)
    bids = _bids(bid_terms(Evaluator(tables, settings), tables), items, tables)
    competition = bids.filter(_IS_USABLE).group_by("item").agg(bids=pl.len(), best_cost=_COST.min())
    items = items.join(competition, on="item", how="left").with_columns(pl.col("bids").fill_null(0))
    found = {
        "bids": bids,
        "bid_items": items,
        "bid_coverage": _coverage(bids, items, tables),
        "bid_moves": _moves(tables["bid_history"], items),
    }
    written = {name: TABLES[name].frame(rows.select(TABLES[name].schema.names())) for name, rows in found.items()}
    summary = f"{counted(len(bids), 'bid')} from {counted(bids['supplier'].n_unique(), 'supplier')} compared"
    return Outcome(written, summary, list(_notices(bids, items)))


def bid_terms(evaluator: Evaluator, tables: Tables) -> pl.DataFrame:
    """One row for each offer of an item with demand. Its periods are weighed by their demand."""
    lines = evaluator.lines.filter("offered", pl.col("demand").sum().over("item") > 0)
    share = pl.when(pl.col("room") > 0).then((pl.col("room") / pl.col("demand")).clip(None, 1)).otherwise(1)
    asked = evaluator.shipments.join(lines.select(*LINE, asked=share), on=LINE)
    orders = asked.select(*LINE, "site", quantity=pl.col("demand") * pl.col("asked"))
    priced = evaluator.priced(orders).join(lines, on=LINE, how="semi")
    paid = evaluator.landed.cost
    reason = pl.coalesce("barred", pl.when("banned").then(pl.lit("a rule allows it nothing")))
    is_shut = reason.is_not_null().all()
    traded = tables["allocation_objectives"]["objective"]
    score = "sustainability" if "sustainability" in traded and SCORES[0] not in traded else SCORES[0]
    return (
        priced.with_columns(pl.col(score) if priced["scored"].any() else pl.lit(None, pl.Float64).alias(score))
        .group_by(PAIR, maintain_order=True)
        .agg(
            pl.col("max_price", "contract_cost", "order_cost", "delivery_cost", "extra_per_unit").first(),
            landed_cost=(paid.dot("demand") / pl.sum("demand")).fill_nan(paid.mean()).round_sig_figs(12),
            score=pl.col(score).mean().round_sig_figs(12),
            barred=pl.when(is_shut).then(reason.last()),
            barred_by=pl.when(is_shut).then(pl.last("barred_by")),
            has_room=(pl.col("room") > 0).any(),
        )
        .join(bid_prices(tables["offers"]), on=PAIR, maintain_order="left")
    )


def _items(tables: Tables) -> pl.DataFrame:
    measured = tables["savings"].select("item", measured=(pl.col("baseline_spend") / pl.col("quantity")).fill_nan(None))
    return (
        tables["demand_forecast"]
        .group_by("item", maintain_order=True)
        .agg(pl.sum("quantity"))
        .filter(pl.col("quantity") > 0)
        .join(tables["items"].select("item", "baseline_price"), on="item", how="left", maintain_order="left")
        .join(measured, on="item", how="left", maintain_order="left")
        .with_columns(pl.coalesce("baseline_price", "measured"))
    )


def _bids(terms: pl.DataFrame, items: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    priced = tables["bid_history"].drop_nulls("price").sort("round")
    sources = priced.group_by(PAIR).agg(pl.last("round", "file", "cell"), first_price=pl.first("price"))
    new = pl.col("quantity") - pl.col("committed")
    won = tables["orders"].group_by(PAIR).agg(quantity=new.sum(), spend=new.dot("unit_price"))
    odd = outliers(tables["offers"]).drop("price")
    for more in (sources, won, odd):
        terms = terms.join(more, on=PAIR, how="left", maintain_order="left")
    usable = pl.when(_IS_USABLE).then(_COST)
    return terms.join(items.select("item", "baseline_price"), on="item", maintain_order="left").with_columns(
        pl.col("quantity", "spend").fill_null(0),
        winner=pl.col("quantity").fill_null(0) > 0,
        rank=usable.rank("min").over("item"),
        gap=(usable / usable.min().over("item") - 1).fill_nan(0),
    )


def _coverage(bids: pl.DataFrame, items: pl.DataFrame, tables: Tables) -> pl.DataFrame:
    """Also of those who were invited, or have withdrawn, and have no bid."""
    values = items.select("item", value=pl.col("quantity") * pl.col("best_cost"))
    totals = (
        bids.join(values, on="item")
        .group_by("supplier")
        .agg(
            pl.sum("spend"),
            items=pl.len(),
            item_share=pl.len() / max(len(items), 1),
            value_share=pl.sum("value") / (values["value"].sum() or 1),
            lowest=(pl.col("rank") == 1).sum(),
            won=pl.sum("winner"),
        )
    )
    names = pl.concat(rows.select("supplier") for rows in (tables["suppliers"], tables["bid_history"], bids)).unique()
    return names.join(totals, on="supplier", how="left").fill_null(0).sort("supplier")


def _moves(history: pl.DataFrame, items: pl.DataFrame) -> pl.DataFrame:
    """Each bid is followed through every round, also those in which it was left as it was."""
    history = history.join(items.select("item", "quantity"), on="item")
    bids = history.select(*PAIR, "quantity").unique().join(history.select("round").unique(), how="cross")
    # A withdrawal counts as a price of 0 here, so that it is carried forward like a price.
    answers = history.select("round", *PAIR, pl.col("price").fill_null(0))
    now, was, quantity = pl.col("now"), pl.col("was"), pl.col("quantity")
    in_both = (now > 0) & (was > 0)
    return (
        bids.join(answers, on=["round", *PAIR], how="left")
        .sort("round", *PAIR)
        .with_columns(now=pl.col("price").forward_fill().over(PAIR).fill_null(0))
        .with_columns(was=now.shift().over(PAIR))
        .drop_nulls("was")
        .group_by("round", "supplier", maintain_order=True)
        .agg(
            lowered=(in_both & (now < was)).sum(),
            raised=(in_both & (now > was)).sum(),
            kept=(in_both & (now == was)).sum(),
            added=((now > 0) & (was == 0)).sum(),
            withdrawn=((now == 0) & (was > 0)).sum(),
            change=((now * quantity).filter(in_both).sum() / (was * quantity).filter(in_both).sum() - 1).fill_nan(None),
        )
    )


def _notices(bids: pl.DataFrame, items: pl.DataFrame) -> Iterator[Problem]:
    if len(odd := bids.filter("winner", pl.col("outlier").is_not_null())):
        rows = odd["supplier", "item", "price", "usual"].iter_rows()
        places = (
            f"{supplier} for {item} ({amount(price)} against {amount(usual)})" for supplier, item, price, usual in rows
        )
        message = f"The award rests on prices far from the others: {in_a_row(places)}. Have them confirmed first."
        yield Problem(message, "warning")
    if len(none := items.filter(bids=0)["item"]):
        yield Problem(f"No usable bid is in for {listed(none, 6)}.", "warning")
