"""Supplier risk: totals, the probability-impact matrix, and each risk."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

import polars as pl

from ssoa.dictionary.scoring import IMPACT_WORDS, LIKELIHOOD_WORDS, RISK_BANDS
from ssoa.report.page.blocks import Block, Columns, Section, Table
from ssoa.report.page.tables import MOST_ROWS, cross_table, ranked, values_of
from ssoa.report.wording.grid import Grid, first_rows
from ssoa.report.wording.phrases import counted, number
from ssoa.store.run import Run

_STEPS = range(1, 6)
_BANDS = ", ".join(f"{band} from {least}" for band, least in RISK_BANDS.items())


def section(run: Run) -> Section:
    totals, risks = run["supplier_risk"], run["risk_indices"]
    riskiest = totals.sort("total", "supplier", descending=[True, False]).head(MOST_ROWS)
    rows = [[supplier, number(total)] for supplier, total in riskiest.select("supplier", "total").iter_rows()]
    grid = Grid(["Supplier", "Total"], rows, note=first_rows(len(rows), totals.height, "supplier_risk", "riskiest"))
    blocks = [
        Columns(
            [Table("Risk by supplier", grid, bars=riskiest["total"].to_list(), hue="orange")], list(_matrix(risks))
        ),
        _each_risk(risks),
    ]
    return Section("Risk", "What could go wrong", "", blocks)


def _matrix(risks: pl.DataFrame) -> Iterator[Block]:
    placed = Counter(risks.select(pl.col("likelihood", "impact").round()).drop_nulls().iter_rows())
    if not placed:
        return
    likelihoods, impacts = (
        {step: word.capitalize() for word, step in words.items()} for words in (LIKELIHOOD_WORDS, IMPACT_WORDS)
    )
    rows = [[likelihoods[down], *(str(placed[down, across] or "") for across in _STEPS)] for down in reversed(_STEPS)]
    shades = [[_shade(down * across) for across in _STEPS] for down in reversed(_STEPS)]
    unplaced = risks.height - placed.total()
    note = f"The shades are the bands of likelihood × impact: {_BANDS}."
    note += f" This leaves out {counted(unplaced, 'risk')} with only a score." if unplaced else ""
    grid = Grid(["", *(impacts[step] for step in _STEPS)], rows, note=note)
    yield Table("Number of risks by likelihood and impact", grid, shades=shades, hue="orange")


def _shade(index: float) -> float:
    return (sum(index >= least for least in RISK_BANDS.values()) - 1) / (len(RISK_BANDS) - 1)


def _each_risk(risks: pl.DataFrame) -> Table:
    total = pl.sum("risk_index")
    sides = [(name, ranked(risks, name, total)) for name in ("supplier", "risk")]
    (down, rows), (across, columns) = sorted(sides, key=lambda side: -len(side[1]))
    table = cross_table(
        "Each risk",
        f"Likelihood × impact, each from 1 to 5. The bands are {_BANDS}.",
        rows,
        {name: name for name in columns},
        values_of(risks, down, across, "risk_index"),
        text=number,
        source="risk_indices",
        scale=(0, 25),
    )
    return replace(table, hue="orange")
