"""Money back on the horizon's spend with a supplier, in tiers."""

import math
from collections.abc import Iterator
from typing import Any

import numpy as np
import polars as pl

from ssoa.allocation.evaluator.term import SPEND, Priced, Term, TermOutcome, reaches, total
from ssoa.allocation.futures import Floats, Futures
from ssoa.allocation.wording import amount
from ssoa.dictionary import Tables
from ssoa.settings import Settings

_SCHEME = ["supplier", "category"]
_START, _RATE = pl.col("min_spend"), pl.col("rate")


def _tiers(tables: Tables) -> pl.DataFrame:
    """Each with its `end`, whether it is `incremental`, and the number of its `scheme`."""
    return (
        tables["rebates"]
        .sort(*_SCHEME, "min_spend")
        .with_columns(
            end=pl.coalesce(_START.shift(-1).over(_SCHEME), "max_spend", math.inf),
            incremental=(pl.col("kind") == "incremental").any().over(_SCHEME),
            scheme=pl.struct(_SCHEME).is_first_distinct().cum_sum(),
        )
    )


def _covered(lines: pl.DataFrame, tiers: pl.DataFrame) -> pl.DataFrame:
    """Each line once for each scheme that it counts toward."""
    schemes = tiers.select("scheme", "supplier", only="category").unique(maintain_order=True)
    pairs = lines.join(schemes, on="supplier", maintain_order="left_right")
    return pairs.filter(pl.col("only").is_null() | (pl.col("only") == pl.col("category")))


def _earned(spends: pl.DataFrame, tiers: pl.DataFrame, *keys: str) -> pl.DataFrame:
    """`spends` has a `spend` for each scheme and value of `keys`. The highest tier reached is `bound`."""
    reached, counted = reaches(SPEND, _START), SPEND.clip(None, pl.col("end"))
    in_tiers, on_all = (_RATE * (counted - _START).clip(0)).sum(), (_RATE * counted * reached).max()
    return (
        spends.join(tiers, on="scheme", maintain_order="left_right")
        .group_by("scheme", *keys, maintain_order=True)
        .agg(
            pl.first("spend", *_SCHEME),
            rebate=pl.when(pl.first("incremental")).then(in_tiers).otherwise(on_all),
            bound=_START.filter(reached & (_RATE > 0)).max(),
            next=_START.filter(~reached & (_RATE > 0)).min(),
        )
    )


def _spends(covered: pl.DataFrame) -> pl.DataFrame:
    return covered.group_by("scheme", maintain_order=True).agg(SPEND.sum())


def _prepare(lines: pl.DataFrame, tables: Tables, _: Settings) -> pl.DataFrame:
    jumping = _tiers(tables).filter(~pl.col("incremental"), _START * _RATE > 0)
    numbered = lines.select("supplier", "category").with_row_index()
    return lines.with_columns(rebate_jumps=numbered["index"].is_in(_covered(numbered, jumping)["index"].implode()))


def _reprice(lines: pl.DataFrame, tables: Tables, _: Settings) -> pl.DataFrame:
    """The invoices stay as they are. `rebate_rate` is the share of each that comes back."""
    tiers = _tiers(tables)
    covered = _covered(lines.select("row", "spend", *_SCHEME), tiers)
    rates = _earned(_spends(covered), tiers).select("scheme", rebate_rate=(pl.col("rebate") / SPEND).fill_nan(0))
    by_line = covered.join(rates, on="scheme", maintain_order="left").group_by("row").agg(pl.sum("rebate_rate"))
    return lines.join(by_line, on="row", how="left", maintain_order="left")


def _lost(lines: pl.DataFrame, tables: Tables, futures: Futures) -> Floats:
    """What is not delivered earns nothing, and may take the spend below a tier."""
    tiers = _tiers(tables)
    covered, lost = _covered(lines.filter(SPEND > 0), tiers), np.zeros(futures.count)
    for (scheme, supplier), own in covered.group_by("scheme", "supplier", maintain_order=True):
        paid = own.group_by("when", maintain_order=True).agg(SPEND.sum()).iter_rows()
        spend = np.sum([money * futures.delivers(supplier, when) for when, money in paid], axis=0)
        levels, level_of = np.unique(np.append(spend, total(own, SPEND)), return_inverse=True)
        spends = pl.DataFrame({"spend": levels}).with_row_index().with_columns(scheme=pl.lit(scheme, pl.UInt32))
        rebates = _earned(spends, tiers, "index")["rebate"].to_numpy()[level_of]
        lost += rebates[-1] - rebates[:-1]
    return lost


def _outcomes(plan: Priced, tables: Tables, _: Settings) -> Iterator[TermOutcome]:
    tiers = _tiers(tables)
    for row in _earned(_spends(_covered(plan.lines, tiers)), tiers).iter_rows(named=True):
        met, bound = row["rebate"] > 0, row["next"] if row["bound"] is None else row["bound"]
        about = {name: row[name] for name in _SCHEME}
        yield TermOutcome("rebates", "rate", about, _in_words(row), met, -row["rebate"], row["spend"], bound)


def _in_words(row: dict[str, Any]) -> str:
    on = "" if row["category"] is None else f" on {row['category']}"
    earns = f"a rebate of {amount(row['rebate'])}" if row["rebate"] else "no rebate"
    text = f"The spend of {amount(row['spend'])} with {row['supplier']}{on} earns {earns}."
    if row["next"] is None:
        return text
    which = "first" if row["bound"] is None else "next"
    return f"{text} It is {amount(row['next'] - row['spend'])} short of the {which} tier."


TERM = Term(
    ("rebates.rate",),
    _prepare,
    allows_surplus=pl.col("rebate_jumps"),
    reprice=_reprice,
    on_spend={"rebate": -pl.col("rebate_rate")},
    if_undelivered=_lost,
    outcomes=_outcomes,
)
