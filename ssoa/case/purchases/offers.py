"""An offer for each supplier and item that were recently traded."""

import polars as pl

from ssoa.case.cells.units import read_unit
from ssoa.case.purchases.lines import Ledger
from ssoa.case.purchases.notes import counted
from ssoa.case.purchases.service import DEFECTIVE, ON_TIME, mean_by_units, with_rejections
from ssoa.errors import Problem

_PAIR = ["supplier", "item"]
# A pair with this many lines gets half its rate from them, and half from its supplier's other lines.
_LINES_FOR_HALF_WEIGHT = 5

_DAYS = (pl.coalesce("delivered_date", "due_date") - pl.col("order_date")).dt.total_days()


def derive_offers(ledger: Ledger) -> tuple[pl.DataFrame, list[Problem]]:
    lines, assumed = with_rejections(ledger.recent)
    busiest = lines.group_by(*_PAIR, "due").agg(pl.col("quantity").sum())
    offers = busiest.group_by(_PAIR).agg(capacity=pl.col("quantity").max())
    for terms in (
        _latest_prices(ledger.lines),
        _shrunk_rates(lines, ON_TIME, "on_time_rate"),
        _shrunk_rates(lines, DEFECTIVE, "defect_rate"),
        _lead_times(lines),
        _freight(lines),
    ):
        offers = offers.join(terms, on=_PAIR, how="left")
    return offers.drop_nulls("price").sort(_PAIR), [*assumed, *_gaps(lines, offers, ledger.now)]


def _latest_prices(lines: pl.DataFrame) -> pl.DataFrame:
    """The mean price of the units ordered in the last period that has a price."""
    placed = pl.coalesce("ordered", "due")
    latest = lines.drop_nulls("price").filter(placed == placed.max().over(_PAIR))
    # Twelve figures drop the noise of the weighted mean, so that a single price comes back as it was typed.
    is_alike = pl.col("quoted_currency").n_unique() == 1
    prices = latest.group_by(_PAIR).agg(
        *(
            pl.when(pl.col(n).n_unique() == 1).then(pl.first(n))
            for n in ("quoted_currency", "quoted_unit", "quoted_size")
        ),
        price=mean_by_units(pl.col("price")).round_sig_figs(12),
        quoted_rate=pl.when(is_alike).then(
            mean_by_units(pl.col("price")) / mean_by_units(pl.col("price") / pl.col("quoted_rate"))
        ),
    )
    packs = [unit for unit in prices["quoted_unit"].drop_nulls().unique() if read_unit(unit).is_whole]
    return prices.with_columns(
        pl.col("quoted_rate").round_sig_figs(12),
        order_multiple=pl.when(pl.col("quoted_unit").is_in(packs)).then("quoted_size"),
    )


def _freight(lines: pl.DataFrame) -> pl.DataFrame:
    """A unit's share of the freight on the lines that state any."""
    each = mean_by_units(pl.col("freight") / pl.col("quantity")).round_sig_figs(12)
    return lines.drop_nulls("freight").group_by(_PAIR).agg(freight=each)


def _shrunk_rates(lines: pl.DataFrame, rate: pl.Expr, name: str) -> pl.DataFrame:
    """Each pair's rate, drawn toward its supplier's. A supplier with no record has the rate of all suppliers."""
    overall = lines.select(mean_by_units(rate)).item()
    suppliers = lines.group_by("supplier").agg(usual=mean_by_units(rate).fill_null(pl.lit(overall, pl.Float64)))
    pairs = lines.group_by(_PAIR).agg(own=mean_by_units(rate), lines=rate.count()).join(suppliers, on="supplier")
    weight = pl.col("lines") / (pl.col("lines") + _LINES_FOR_HALF_WEIGHT)
    shrunk = pl.col("usual") + weight * (pl.col("own") - pl.col("usual")).fill_null(0)
    return pairs.select(*_PAIR, shrunk.round(12).alias(name))


def _lead_times(lines: pl.DataFrame) -> pl.DataFrame:
    """The median days from order to delivery, or to the due date while no delivery is known; else the supplier's."""
    days = _DAYS.filter(_DAYS >= 0).median()
    pairs = lines.group_by(_PAIR).agg(own=days).join(lines.group_by("supplier").agg(usual=days), on="supplier")
    return pairs.select(*_PAIR, lead_time=pl.coalesce("own", "usual"))


def _gaps(lines: pl.DataFrame, offers: pl.DataFrame, now: int) -> list[Problem]:
    return [
        *counted(lines, pl.col("price").is_null(), "Recent lines with a zero price or none, which set no price"),
        *counted(lines, pl.col("order_date").is_null(), "Recent lines with no order date, which set no lead time"),
        *counted(lines, _DAYS < 0, "Recent lines delivered or due before they were ordered, which set no lead time"),
        *counted(
            lines,
            (pl.col("due") < now) & ON_TIME.is_null(),
            "Recent lines past due with no delivery known, which count neither as late nor as open",
        ),
        *counted(lines, pl.col("filled") < 1, "Recent lines that came short, which lowers their supplier's service"),
        *counted(
            offers,
            pl.col("freight").is_null() & pl.col("freight").is_not_null().any(),
            "Pairs of supplier and item with no freight on any recent line, which are taken to be delivered free",
            "warning",
        ),
        *counted(
            offers,
            pl.col("price").is_null(),
            "Pairs of supplier and item that never had a price, and so make no offer",
            "warning",
        ),
    ]
