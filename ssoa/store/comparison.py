"""A run's headline figures beside those of the what-ifs that were run on the same files."""

import json
from collections.abc import Mapping
from typing import Any

import polars as pl

from ssoa.dictionary import RESULTS
from ssoa.objectives import OBJECTIVES
from ssoa.store.history import History
from ssoa.store.succession import Previous, previous_plan

Figures = dict[tuple[str, str], float]

_NO_FIGURES = "It runs no analysis that has a figure to compare."
_HEADLINES = {
    "allocation": ("plans", tuple(OBJECTIVES)),
    "network": ("network_designs", ("cost", "co2", "jobs", "sustainability")),
}


def comparison(history: History, base_run: int, basis: str | None) -> pl.DataFrame:
    what_ifs = (
        history.runs()
        .filter(pl.col("basis") == pl.lit(basis, pl.String), pl.col("what_if").is_not_null())
        .unique("what_if", keep="last")
        .sort("what_if")
    )
    asked = what_ifs_in(history.table("runs", base_run).row(0, named=True))
    what_ifs = what_ifs.filter([not is_outdated(history, run, asked) for run in what_ifs.iter_rows(named=True)])
    if what_ifs.is_empty():
        return RESULTS["comparison"].frame()
    base = headline_figures(history, base_run)
    rows = _rows(None, base_run, base, base)
    for name, run_id, error in what_ifs.select("what_if", "run_id", "error").iter_rows():
        failed = [{"what_if": name, "compared_run": run_id, "analysis": "run", "error": error or _NO_FIGURES}]
        rows += _rows(name, run_id, headline_figures(history, run_id), base) or failed
    return RESULTS["comparison"].frame(rows)


def what_ifs_in(run: Mapping[str, Any]) -> dict[str, Any]:
    return dict(json.loads(run["settings"] or "{}").get("what_if", {}))


def is_outdated(history: History, run: Mapping[str, Any], asked: Mapping[str, Any]) -> bool:
    """Whether a what-if is now `asked` otherwise, or its orders built on a plan that has since been replaced."""
    if what_ifs_in(run).get(run["what_if"]) != asked.get(run["what_if"]):
        return True
    if not run["as_of"] or history.table("plans", run["run_id"]).is_empty():
        return False
    return previous_plan(history, run["as_of"]) != Previous.of(run)


def _rows(what_if: str | None, run_id: int, figures: Figures, base: Figures) -> list[dict[str, object]]:
    return [
        {
            "what_if": what_if,
            "compared_run": run_id,
            "analysis": analysis,
            "measure": measure,
            "value": value,
            "change": value - base[analysis, measure] if (analysis, measure) in base else None,
        }
        for (analysis, measure), value in figures.items()
    ]


def headline_figures(history: History, run_id: int) -> Figures:
    figures: dict[tuple[str, str], float | None] = {}
    for analysis, (table, measures) in _HEADLINES.items():
        for chosen in history.table(table, run_id).filter("recommended").iter_rows(named=True):
            figures |= {(analysis, measure): chosen[measure] for measure in measures}
    if ("allocation", "cost") in figures:
        orders = history.table("orders", run_id)
        figures["allocation", "suppliers"] = orders["supplier"].n_unique()
        figures["allocation", "quantity"] = float(orders["quantity"].sum())
        for summary in history.table("allocation_summary", run_id).iter_rows(named=True):
            figures["allocation", "new_spend"] = summary["new_spend"]
        if len(saved := history.table("savings", run_id)["saving"].drop_nulls()):
            figures["allocation", "saving"] = float(saved.sum())
    for score in history.table("selections", run_id).filter(selection=1)["score"]:
        figures["selection", "score"] = score
    portfolios = history.table("portfolios", run_id)
    for measure, label in (("cost", "min_cost"), ("service", "max_service"), ("sustainability", "max_sustainability")):
        if (extremes := portfolios.filter(label=label)).height:
            figures["portfolio", label] = float(extremes[measure].sum()) / extremes.height
    for supplier, score in history.table("supplier_scores", run_id).select("supplier", "score").iter_rows():
        figures["scoring", supplier] = score
    return {name: value for name, value in figures.items() if value is not None}
