"""How well order lines were delivered."""

import polars as pl

from ssoa.case.purchases.lines import Ledger
from ssoa.case.purchases.notes import tally
from ssoa.errors import Problem

_PUNCTUAL = (pl.col("delivered_date") <= pl.col("due_date")).cast(pl.Float64)
ON_TIME = pl.coalesce(_PUNCTUAL * pl.col("filled").fill_null(1), "undated_share")
"""The share of a line's units that came by their due date."""
_CAME = pl.when(pl.col("received") > 0).then("received").otherwise("quantity")
DEFECTIVE = (pl.col("rejected") / _CAME).clip(upper_bound=1)


def mean_by_units(value: pl.Expr) -> pl.Expr:
    """The quantity-weighted mean over the lines that have a value; null if none has."""
    units = pl.col("quantity").filter(value.is_not_null()).sum()
    return pl.when(units > 0).then((value * pl.col("quantity")).sum() / units)


def with_rejections(lines: pl.DataFrame) -> tuple[pl.DataFrame, list[Problem]]:
    """A file that records rejections but never a zero leaves the cell empty to say that nothing was rejected."""
    too_many = pl.col("rejected") > pl.col("quantity")
    notes = tally(lines, too_many, "Recent lines with more rejected than ordered, taken as wholly rejected", "warning")
    if lines["rejected"].is_null().all():
        return lines, notes
    received = pl.col("delivered").is_not_null() | pl.col("delivered").is_null().all()
    blank = received & pl.col("rejected").is_null()
    if (lines["rejected"] == 0).any():
        return lines, notes + tally(lines, blank, "Recent lines with `rejected` empty, which set no defect rate")
    filled = lines.with_columns(rejected=pl.when(blank).then(0.0).otherwise("rejected"))
    return filled, notes + tally(lines, blank, "Recent lines with `rejected` empty, taken as none rejected")


def derive_service_history(ledger: Ledger) -> tuple[pl.DataFrame, list[Problem]]:
    """The share of each supplier's units due in a period that came on time and were accepted."""
    right = ON_TIME * (1 - DEFECTIVE.fill_null(0))
    service = ledger.past.group_by("supplier", "due").agg(service=mean_by_units(right).round(12)).drop_nulls()
    return ledger.with_period(service.sort("supplier", "due")), []
