"""One row for each offer and period, with every input cell that applies to it."""

from collections.abc import Sequence
from datetime import date, timedelta
from itertools import pairwise

import polars as pl

from ssoa.allocation.scale import ScoreScale, score_scale
from ssoa.dictionary import Tables
from ssoa.objectives import SCORES
from ssoa.periods import first_day, kind_of, shifted
from ssoa.settings import Settings
from ssoa.settings.allocation import AllocationSettings

LINE = ["supplier", "item", "period"]
PAIR = ["supplier", "item"]
SHIPMENT = [*LINE, "site"]
POINT = ["item", "site"]
# Taken off before rounding up, and added before rounding down, so that floating-point error moves no whole unit.
HAIR = 1e-6
# Of a group of lines: lead times leave nothing to decide, so a limit on them alone no longer applies.
TOO_LATE = pl.col("barred_by").is_not_null().all() & (pl.col("barred_by") == "lead_time").any()


def offer_lines(tables: Tables, settings: Settings, periods: Sequence[str]) -> pl.DataFrame:
    """Besides the input columns: `committed`, `due`, and the figures of the objectives."""
    calendar = pl.DataFrame(
        {"period": periods, "when": range(len(periods)), "due": _due_days(periods, settings.allocation.deliver_by)},
        schema={"period": pl.String, "when": pl.Int64, "due": pl.Date},
    )
    suppliers = tables["suppliers"].rename({"capacity": "supplier_capacity", "sustainability": "supplier_score"})
    lines = (
        _offers_by_period(tables["offers"], calendar.select("period"))
        .join(
            commitments(tables, settings, periods).group_by(LINE).agg(pl.sum("committed")),
            on=LINE,
            how="full",
            coalesce=True,
        )
        .join(calendar, on="period")
        .join(suppliers.drop("risk"), on="supplier", how="left")
        .join(tables["items"].rename({"co2": "item_co2"}), on="item", how="left")
        .join(tables["supplier_scores"].select("supplier", "score"), on="supplier", how="left")
        .join(tables["supplier_risk"].select("supplier", risk="total"), on="supplier", how="left")
        .sort("supplier", "item", "when")
        .with_columns(pl.col("committed").fill_null(0), offered=pl.col("price").is_not_null())
        .with_columns(mean_price=pl.col("price").mean().over("item"))
    )
    return _with_figures(lines, tables, score_scale(tables, settings))


def measured(tables: Tables) -> list[str]:
    """The objectives besides cost for which some offer has a figure, in the horizon or not."""
    offers = (
        tables["offers"]
        .join(tables["suppliers"].select("supplier", typed="sustainability"), on="supplier", how="left")
        .join(tables["supplier_scores"].select("supplier", "score"), on="supplier", how="left")
    )
    figures = offers.select(
        **dict.fromkeys(SCORES, pl.coalesce("sustainability", "typed", "score").count()),
        co2=pl.col("co2").count() + tables["items"]["co2"].count() + tables["freight"]["co2"].count(),
        risk=pl.len().clip(0, tables["supplier_risk"]["total"].count()),
        late=pl.col("on_time_rate").count(),
        defects=pl.col("defect_rate").count(),
    )
    return [name for name, count in figures.row(0, named=True).items() if count]


def is_counted(tables: Tables, settings: AllocationSettings) -> pl.Expr:
    """Whether a row's item comes in whole units. One with a pack of 362.15 does not."""
    packs = pl.col("order_multiple")
    weighed = tables["offers"].filter(packs != packs.floor())["item"]
    return ~pl.col("item").is_in(weighed.implode()) & settings.whole_units


def summed(orders: pl.DataFrame, periods: Sequence[str], by: Sequence[str] = LINE) -> pl.DataFrame:
    inside = orders.filter(pl.col("period").is_in(list(periods)) & (pl.col("quantity") > 0))
    return inside.group_by(by, maintain_order=True).agg(pl.col("quantity").sum())


def _offers_by_period(offers: pl.DataFrame, periods: pl.DataFrame) -> pl.DataFrame:
    """`dated_<column>` is what the period's own row says."""
    cells = [column for column in offers.columns if column not in LINE]
    standing = offers.filter(pl.col("period").is_null()).drop("period").join(periods, how="cross")
    dated = offers.join(periods, on="period").rename({column: f"dated_{column}" for column in cells})
    return (
        standing.join(dated.with_columns(offer_period="period"), on=LINE, how="full", coalesce=True)
        .with_columns(pl.coalesce(f"dated_{column}", column).alias(column) for column in cells)
        .filter(pl.col("price").is_not_null())
    )


def commitments(tables: Tables, settings: Settings, periods: Sequence[str]) -> pl.DataFrame:
    """One row a shipment."""
    frozen = summed(tables["previous_orders"], periods[: settings.replan.frozen_periods], SHIPMENT)
    both = pl.concat([summed(tables["open_orders"], periods, SHIPMENT), frozen])
    largest = pl.col("quantity").max()
    committed = pl.col("committed")
    rounded = pl.when(is_counted(tables, settings.allocation)).then((committed - HAIR).ceil()).otherwise(committed)
    return both.group_by(SHIPMENT).agg(committed=largest).with_columns(committed=rounded)


def _due_days(periods: Sequence[str], deliver_by: str) -> Sequence[date | None]:
    starts = [first_day(period) for period in periods]
    if deliver_by == "start" or None in starts:
        return starts
    days = [day for day in starts if day]
    if kind_of(periods[0]) == "date" and len(days) > 1:
        lengths = [after - before for before, after in pairwise(days)]
        return [day + length - timedelta(1) for day, length in zip(days, [*lengths, lengths[-1]], strict=True)]
    return [after and after - timedelta(1) for after in (first_day(shifted(period, 1)) for period in periods)]


def _with_figures(lines: pl.DataFrame, tables: Tables, scale: ScoreScale) -> pl.DataFrame:
    """An unknown score, risk or emission factor counts as the worst. An unknown rate is no fault."""
    score = pl.when("offered").then(pl.coalesce("sustainability", "supplier_score", "score"))
    scaled = pl.coalesce("sustainability", "supplier_score", pl.col("score") / scale.divisor)
    factors = {"offer": pl.col("co2"), "item": pl.col("item_co2"), "worst_known": pl.col("co2").max().over("item")}
    sizes = (
        pl.col(column).fill_null(1.0 if tables["items"][column].count() == 0 else 0.0)
        for column in ("weight", "volume")
    )
    return lines.with_columns(
        *sizes,
        price=pl.coalesce("price", "mean_price", 0.0),
        sustainability=score.fill_null(score.min()),
        scored=score.is_not_null(),
        spend_score=pl.coalesce(pl.when("offered").then(scaled), scale.worst),
        co2=pl.coalesce(*factors.values(), 0.0),
        co2_source=pl.coalesce(
            *(pl.when(factor.is_not_null()).then(pl.lit(name)) for name, factor in factors.items()), pl.lit("unknown")
        ),
        risk=pl.col("risk").fill_null(pl.lit(tables["supplier_risk"]["total"].max(), dtype=pl.Float64)),
        late=1 - pl.col("on_time_rate").fill_null(1),
        defects=pl.col("defect_rate").fill_null(0),
    )
