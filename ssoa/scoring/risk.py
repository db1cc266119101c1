"""Probability-impact risk (Amanita, section 3.3)."""

from collections import Counter
from collections.abc import Iterator
from math import isclose

import numpy as np
import polars as pl
from numpy.typing import ArrayLike, NDArray

from ssoa.dictionary import Tables
from ssoa.dictionary.scoring import RISK_BANDS
from ssoa.errors import InputError, Problem
from ssoa.wording import quoted

# Sums and products of typed decimals differ in their last bits, and normalising would blow that up to a share of 1.
DECIMALS = 9
SCORE_ROUNDING = 0.051
"""A score typed beside its likelihood and impact may have been rounded to one decimal."""


def normalized_risk(totals: ArrayLike) -> NDArray[np.float64]:
    """Each total's excess over the least, as a share of all the excess; all zero where the totals are equal."""
    given = np.asarray(totals, dtype=float)
    if given.ndim != 1 or not np.isfinite(given).all():
        raise InputError("Risk totals must be a list of numbers, one for each supplier.")
    excess: NDArray[np.float64] = given - given.min(initial=np.inf)
    return excess / excess.sum() if excess.any() else excess


def risk_indices(risks: pl.DataFrame, threshold: float) -> pl.DataFrame:
    """The rows of `risks`, each with its index, its band, and whether it counts."""
    index = pl.col("risk_index")
    band = pl.coalesce(pl.when(index >= least).then(pl.lit(name)) for name, least in reversed(RISK_BANDS.items()))
    return (
        risks.with_columns(risk_index=pl.coalesce(pl.col("likelihood") * pl.col("impact"), "score").round(DECIMALS))
        .with_columns(band=band, counted=index >= threshold)
        .drop("score")
    )


def supplier_risk(indices: pl.DataFrame, suppliers: pl.DataFrame) -> pl.DataFrame:
    """Each assessed supplier's total and normalised risk. A risk typed into `suppliers` wins."""
    typed = suppliers.select("supplier", total="risk", source=pl.lit("suppliers")).drop_nulls("total")
    summed = indices.group_by("supplier").agg(
        total=pl.col("risk_index").filter("counted").sum().round(DECIMALS), source=pl.lit("risks")
    )
    totals = pl.concat([typed, summed]).unique("supplier", keep="first").sort("supplier")
    return totals.with_columns(normalized=normalized_risk(totals["total"].to_numpy()))


def risk_errors(risks: pl.DataFrame) -> Iterator[Problem]:
    for supplier, risk, likelihood, impact, score in risks.select(
        "supplier", "risk", "likelihood", "impact", "score"
    ).iter_rows():
        row = {"supplier": supplier, "risk": risk}
        if likelihood is None or impact is None:
            if score is None:
                message = f"The risk {risk!r} of {supplier!r} needs both a likelihood and an impact, or else a score."
                yield Problem(message, table="risks", row=row, column="impact" if likelihood else "likelihood")
        elif score is not None and not isclose(score, likelihood * impact, abs_tol=SCORE_ROUNDING):
            message = (
                f"Likelihood {likelihood:g} × impact {impact:g} is {likelihood * impact:g}, but the score says "
                f"{score:g}. Correct one of them, or empty the score."
            )
            yield Problem(message, table="risks", row=row, column="score")


def risk_warnings(tables: Tables) -> Iterator[Problem]:
    """Where a typed risk hides a computed one, and where a supplier's risks are missing in whole or in part."""
    typed = set(tables["suppliers"].drop_nulls("risk")["supplier"])
    assessed = set(tables["risks"]["supplier"])
    if both := sorted(typed & assessed):
        message = (
            f"The risk typed here is used instead of the total of the risks table for {quoted(both)}. "
            "Empty those cells to use the total."
        )
        yield Problem(message, "warning", "suppliers", {"supplier": both[0]}, "risk")
    if (typed or assessed) and (missing := sorted(set(tables["offers"]["supplier"]) - typed - assessed)):
        message = (
            f"No risk is given for {quoted(missing)}. A supplier without one counts as being as risky as the riskiest. "
            "Add its rows to the risks table; a score of 0 says that it has no risk."
        )
        yield Problem(message, "warning", "offers", {"supplier": missing[0]}, "supplier")
    counts = Counter(name for name in tables["risks"]["supplier"] if name not in typed)
    most = max(counts.values(), default=0)
    if fewer := sorted(name for name, count in counts.items() if count < most):
        message = (
            f"Fewer risks are listed for {quoted(fewer)} than the {most:,} of another supplier. "
            "Totals add up, so a risk that is left out counts as none."
        )
        yield Problem(message, "note", "risks", {"supplier": fewer[0]})
