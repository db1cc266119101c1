"""The base case beside its what-ifs."""

from dataclasses import dataclass

import polars as pl

from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Grid
from ssoa.store.run import Run

_EXTREMES = {"min_cost": "Lowest price", "max_service": "Best service", "max_sustainability": "Best sustainability"}


@dataclass(frozen=True)
class WhatIfs:
    grid: Grid
    failures: tuple[str, ...]


def what_ifs_of(run: Run, most: int, *, brief: bool = False) -> WhatIfs | None:
    """A row for each measure of the main analysis, and unless `brief`, for any other that a what-if moves."""
    comparison = run["comparison"]
    if comparison.is_empty():
        return None
    figures = comparison.filter(pl.col("error").is_null())
    if "sustainability" not in run.settings.allocation.traded:
        figures = figures.remove(analysis="allocation", measure="sustainability")
    names = comparison["what_if"].drop_nulls().unique(maintain_order=True).to_list()
    values = {row[:3]: row[3] for row in figures.select("what_if", "analysis", "measure", "value").iter_rows()}
    moved = pl.col("change").round(9).ne_missing(0).any() | (pl.len() < figures["what_if"].n_unique())
    main = pl.col("analysis") == pl.col("analysis").first()
    measures = (
        figures.group_by("analysis", "measure", maintain_order=True).agg(moved=moved).filter(pl.col("moved") | main)
    )
    shown = (measures.filter(main) if brief else measures).head(most)
    rows = []
    for analysis, measure, _ in shown.iter_rows():
        found = [values.get((name, analysis, measure)) for name in (None, *names)]
        rows.append([_label(analysis, measure), *(phrases.with_change(measure, value, found[0]) for value in found)])
    rest = phrases.counted(measures.height - shown.height, "other measure")
    note = f"Table comparison in ssoa.duckdb has {rest} that moved." if shown.height < measures.height else ""
    failed = comparison.filter(pl.col("error").is_not_null()).select("what_if", "error")
    return WhatIfs(
        Grid(["", "Base case", *names], rows, note=note),
        tuple(f"What-if {name} has no result. {error}" for name, error in failed.iter_rows()),
    )


def _label(analysis: str, measure: str) -> str:
    match analysis:
        case "allocation":
            return phrases.heading(measure)
        case "scoring":
            return f"Score of {measure}"
        case "portfolio":
            return f"{_EXTREMES.get(measure, measure)}, mean of items"
        case "selection":
            return "Best shortlist's score"
    return f"{analysis.capitalize()} {phrases.measure(measure)}"
