"""The score and the risk that stand for each offer, and what a buyer should know about where they come from."""

from collections.abc import Set

import polars as pl

from ssoa.dictionary import TABLES, Tables
from ssoa.dictionary.sourcing import with_standing_terms
from ssoa.errors import Problem
from ssoa.wording import quoted

_OFFER = ("supplier", "item", "period")


def offer_scores(tables: Tables) -> pl.DataFrame:
    """`supplier, item, period, score` for each row of `offers`, in its order; null where there is no score.

    The offer's own `sustainability` wins, then that of its row without a period, the supplier's, and the computed one.
    """
    offers = with_standing_terms(_columns(tables, "offers", *_OFFER, "sustainability"))
    typed = _columns(tables, "suppliers", "supplier", "sustainability").rename({"sustainability": "typed"})
    return (
        offers.join(typed, on="supplier", how="left", maintain_order="left")
        .join(
            _columns(tables, "supplier_scores", "supplier", "score"), on="supplier", how="left", maintain_order="left"
        )
        .select(*_OFFER, score=pl.coalesce("sustainability", "typed", "score"))
    )


def offer_risks(tables: Tables) -> pl.DataFrame:
    """`supplier, total, normalized` for each supplier in `offers`; null where no supplier at all was assessed.

    A supplier that nobody assessed counts as the riskiest, so that leaving it out of `risks` wins it no orders.
    """
    risk = _columns(tables, "supplier_risk", "supplier", "total", "normalized")
    suppliers = _columns(tables, "offers", "supplier").unique(maintain_order=True)
    return suppliers.join(risk, on="supplier", how="left", maintain_order="left").with_columns(
        pl.col(name).fill_null(pl.lit(risk[name].max(), dtype=pl.Float64)) for name in ("total", "normalized")
    )


def overridden_scores(tables: Tables, scored: Set[str]) -> list[Problem]:
    """A warning for each table whose typed `sustainability` hides a computed score."""
    problems = []
    for table, key in (("suppliers", "supplier"), ("offers", "supplier"), ("sites", "site")):
        typed = tables[table].filter(pl.col("sustainability").is_not_null() & pl.col(key).is_in(list(scored)))
        if not typed.is_empty():
            message = (
                f"The sustainability typed here is used instead of the computed score for "
                f"{quoted(typed[key].unique(maintain_order=True))}. Empty those cells to use the computed score."
            )
            row = typed.select(TABLES[table].key).row(0, named=True)
            problems.append(Problem(message, "warning", table, row, "sustainability"))
    return problems


def _columns(tables: Tables, name: str, *columns: str) -> pl.DataFrame:
    """Those columns of a table, any of which the case may lack."""
    given = tables.get(name, pl.DataFrame())
    return TABLES[name].frame(given.select(column for column in columns if column in given.columns)).select(columns)
