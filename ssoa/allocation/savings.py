"""What the recommended plan's new orders save against the last twelve months."""

from datetime import date

import polars as pl

from ssoa.allocation.recommend import Recommendation
from ssoa.dictionary import Rows, Tables
from ssoa.periods import first_day
from ssoa.settings import Settings

_NEW, _SHARE, _QUANTITY = pl.col("new"), pl.col("share"), pl.col("quantity")
# A bid may move freight out of its price, and that is no saving.
_FREIGHT = pl.col("freight").fill_null(0)
_LANDED = _FREIGHT + pl.col("carriage")
# Nor is a lower price that brings duty with it. The old price counts at today's rate.
_WITH_DUTY = 1 + pl.col("duty_rate").fill_null(0)
_DELIVERED = pl.col("new_spend") * _WITH_DUTY + _NEW * _LANDED
_BASELINES = {"baseline_price": "baseline_price", "purchases": "old_price"}


def savings(chosen: Recommendation, tables: Tables, settings: Settings) -> Rows:
    """Like is compared with like: the units of new orders that demand uses. What is paid for more is a loss."""
    mix = _last_years_mix(tables["purchases"], first_day(settings.as_of or chosen.evaluator.periods[0]))
    typed = tables["items"].select("item", "baseline_price").drop_nulls()
    if mix.is_empty() and typed.is_empty():
        return []
    planned = _planned(chosen, settings).join(typed, on="item", how="left", maintain_order="left")
    both = planned.join(_at_old_mix(mix, chosen, tables), on="item", how="left", maintain_order="left")
    old, paid = pl.coalesce("baseline_price", "old_price"), pl.col("plan_spend") / _NEW
    # A typed price says nothing of suppliers, so without purchases all of the difference is one of price.
    today = pl.coalesce("price_today", paid)
    has_score, has_co2 = (pl.lit(chosen.plan[name] is not None) for name in ("spend_score", "co2"))
    return both.select(
        "item",
        "quantity",
        "plan_spend",
        baseline=pl.coalesce(
            pl.when(pl.col(column).is_not_null()).then(pl.lit(name)) for name, column in _BASELINES.items()
        ),
        baseline_spend=_QUANTITY * old,
        saving=_QUANTITY * old - pl.col("plan_spend"),
        price_effect=_QUANTITY * (old - today),
        mix_effect=pl.when(old.is_not_null()).then(_QUANTITY * (today - paid)),
        surplus_effect=pl.when(old.is_not_null()).then((_QUANTITY - _NEW) * paid),
        reference_value=_QUANTITY * pl.col("reference_price"),
        baseline_score=pl.when(has_score).then("old_score"),
        plan_score=pl.when(has_score).then("plan_score"),
        baseline_co2=pl.when(has_co2 & pl.col("has_factor")).then(_QUANTITY * pl.col("old_co2")),
        plan_co2=pl.when(has_co2 & pl.col("has_factor")).then("plan_co2"),
    )


def _planned(chosen: Recommendation, settings: Settings) -> pl.DataFrame:
    """A plan for scenarios buys more than the mean demand on purpose, so all of it counts as used."""
    new = chosen.lines.group_by("item", maintain_order=True).agg(
        _NEW.sum(),
        _QUANTITY.sum(),
        pl.first("reference_price"),
        plan_spend=_DELIVERED.sum(),
        plan_score=_NEW.dot("spend_score") / _NEW.sum(),
        plan_co2=_NEW.dot("co2"),
        has_factor=(pl.col("co2_source") != "unknown").any(),
    )
    new = new.filter(_NEW > 0).join(chosen.evaluator.items.select("item", "wanted"), on="item", maintain_order="left")
    surplus = (_QUANTITY - pl.col("wanted")).clip(0, _NEW) * (settings.allocation.plan_for != "scenarios")
    return new.with_columns(quantity=_NEW - surplus)


def _last_years_mix(purchases: pl.DataFrame, start: date | None) -> pl.DataFrame:
    """Each supplier's share and mean price, in the last twelve months of purchases before the horizon."""
    due = pl.col("due_date")
    known = purchases.filter(pl.col("price") > 0, _QUANTITY > 0, due < (start or date.max))
    return (
        known.filter(due >= due.max().dt.month_start().dt.offset_by("-11mo"))
        .group_by("item", "supplier", maintain_order=True)
        .agg(
            _QUANTITY.sum(),
            old_price=(_QUANTITY.dot("price") + _FREIGHT.sum()) / _QUANTITY.sum(),
            old_goods=_QUANTITY.dot("price") / _QUANTITY.sum(),
        )
        .select("item", "supplier", "old_price", "old_goods", share=_QUANTITY / _QUANTITY.sum().over("item"))
    )


def _at_old_mix(mix: pl.DataFrame, chosen: Recommendation, tables: Tables) -> pl.DataFrame:
    """A supplier that no longer offers an item keeps its old price, and has its own score and the item's factor."""
    scale = chosen.evaluator.scale
    offered = chosen.lines.filter("offered")
    today = offered.group_by("item", "supplier").agg(
        pl.col("co2").filter(pl.col("co2_source") != "worst_known").mean(),
        pl.col("spend_score").filter("scored").mean(),
        price_today=(_DELIVERED.sum() / _NEW.sum()).fill_nan((pl.col("price") * _WITH_DUTY + _LANDED).mean()),
        duty_rate=pl.col("duty_rate").fill_null(0).mean(),
    )
    usual = offered.filter("scored").group_by("supplier").agg(usual_score=pl.mean("spend_score"))
    score = pl.coalesce("spend_score", "sustainability", pl.col("score") / scale.divisor, "usual_score")
    return (
        mix.join(today, on=["item", "supplier"], how="left", maintain_order="left")
        .with_columns(pl.col("old_price") + pl.col("old_goods") * (_WITH_DUTY - 1))
        .join(usual, on="supplier", how="left", maintain_order="left")
        .join(tables["items"].select("item", item_co2="co2"), on="item", how="left", maintain_order="left")
        .join(
            tables["suppliers"].select("supplier", "sustainability"), on="supplier", how="left", maintain_order="left"
        )
        .join(tables["supplier_scores"].select("supplier", "score"), on="supplier", how="left", maintain_order="left")
        .group_by("item", maintain_order=True)
        .agg(
            old_price=_SHARE.dot("old_price"),
            price_today=_SHARE.dot(pl.coalesce("price_today", "old_price")),
            old_score=_known_mean(score),
            old_co2=_known_mean(pl.coalesce("co2", "item_co2")),
        )
    )


def _known_mean(figure: pl.Expr) -> pl.Expr:
    """Over the past suppliers that have the figure. Counting the others as the worst would flatter the plan."""
    return (_SHARE.dot(figure) / _SHARE.filter(figure.is_not_null()).sum()).fill_nan(None)
