"""Offers that may not be ordered from."""

from collections.abc import Iterator, Mapping

import polars as pl

from ssoa.allocation.evaluator.findings import AT_SHIPMENT, findings, row_period
from ssoa.allocation.evaluator.lines import PAIR
from ssoa.allocation.evaluator.term import COMMITTED, QUANTITY, TOP_UP, PricedPlan, Term
from ssoa.dictionary import Tables
from ssoa.periods import first_day
from ssoa.settings import Settings

# For each value of `barred_by`: the input that says so, and the reason.
_BARS: Mapping[str, tuple[tuple[str | None, str], str]] = {
    "offers": (("open_orders", "quantity"), "there is no offer"),
    "freight": (("freight", "site"), "no row of freight takes it to the site"),
    "within_selection": ((None, "allocation.within_selection"), "it is not in the chosen selection"),
    "floors": ((None, "scoring.floors"), "it does not reach a floor on its scores"),
    "max_price": (("items", "max_price"), "its price is above the item's max_price"),
    "max_lead_time": (("items", "max_lead_time"), "its lead time is above the item's max_lead_time"),
    "min_quality": (("items", "min_quality"), "its quality is below the item's min_quality"),
    "lead_time": (("offers", "lead_time"), "it cannot arrive in time"),
    "stale_after": ((None, "purchases.stale_after"), "it needs a quote, and a current source can serve"),
}


def with_bars(lines: pl.DataFrame, tables: Tables, settings: Settings) -> pl.DataFrame:
    chosen = settings.allocation.within_selection
    awards = tables["selection_awards"].filter(pl.col("selection") == (chosen or 0)).select(*PAIR, awarded=True)
    decided = tables["selection_awards"]["item"].drop_nulls().unique().to_list() if chosen else []
    today = pl.lit(first_day(settings.as_of) if settings.as_of else None, dtype=pl.Date)
    floors = tables["supplier_pillars"].drop_nulls("floor")
    passed = floors.filter(~pl.col("below_floor").any().over("supplier"))["supplier"]
    bars = {
        "offers": ~pl.col("offered"),
        "freight": ~pl.col("served"),
        "within_selection": pl.col("awarded").is_null() & pl.col("item").is_in(decided),
        "floors": ~pl.col("supplier").is_in(passed.to_list()) & (len(floors) > 0),
        "max_price": pl.col("price") > pl.col("max_price"),
        "max_lead_time": pl.col("lead_time") > pl.col("max_lead_time"),
        "min_quality": pl.col("quality") < pl.col("min_quality"),
        "lead_time": (pl.col("order_by") < today) & (pl.col("lead_time") > 0),
        "stale_after": pl.col("fallback") == 0 if "fallback" in lines.columns else pl.lit(False),
    }
    first = pl.coalesce(pl.when(holds).then(pl.lit(name)) for name, holds in bars.items())
    lines = lines.join(awards, on=PAIR, how="left", maintain_order="left")
    reasons = {name: bar[1] for name, bar in _BARS.items()}
    return lines.with_columns(barred_by=first, barred=first.replace(reasons)).drop("awarded")


def _limits(plan: PricedPlan) -> Iterator[pl.DataFrame]:
    barred, dated = plan.shipments.filter(pl.col("barred_by").is_not_null(), TOP_UP > 0), row_period("lead_time")
    for (name,), orders in barred.group_by("barred_by", maintain_order=True):
        source, wording = _BARS[name][0], f"{{value}} ordered, but {_BARS[name][1]}"
        yield findings(
            orders, source, wording, value=QUANTITY, bound=COMMITTED, excess=TOP_UP, offer_period=dated, **AT_SHIPMENT
        )


TERM = Term(prepare=with_bars, limits=_limits)
