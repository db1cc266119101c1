"""Where a supplier's sustainability score and risk come from."""

import polars as pl

from ssoa.history.past_run import Passage, PastRun, cell, lines_of
from ssoa.report.wording import phrases
from ssoa.report.wording.grid import Grid, grid
from ssoa.wording import listed


def score_passage(run: PastRun, supplier: str, offers: pl.DataFrame) -> Passage:
    return Passage("Score and risk", [*_score(run, supplier, offers), *_pillars(run, supplier), *_risk(run, supplier)])


def _pillars(run: PastRun, supplier: str) -> list[str]:
    return [
        f"On {row['pillar']} it scores {phrases.score(row['score'])}, "
        f"{'below' if row['below_floor'] else 'which meets'} the floor of {cell(row['floor'])}."
        for row in run["supplier_pillars"].filter(supplier=supplier).drop_nulls("floor").iter_rows(named=True)
    ]


def _score(run: PastRun, supplier: str, offers: pl.DataFrame) -> list[str | Grid]:
    for given in (offers, run.input("suppliers").filter(supplier=supplier)):
        if (typed := given.drop_nulls("sustainability")).height:
            scores = listed([cell(score) for score in typed["sustainability"].unique().sort()])
            return [f"Sustainability {scores}, as typed in {lines_of(typed)}."]
    scored = run["supplier_scores"].filter(supplier=supplier)
    if scored.is_empty():
        return []
    method = run.settings["scoring"]["method"].upper()
    rows = [
        [
            part["criterion"],
            lines_of(_judgements_of_supplier(run, part["source"], part["criterion"], supplier)),
            phrases.score(part["rating"]),
            phrases.percent(part["weight"]),
            phrases.score(part["contribution"]),
        ]
        for part in run["score_contributions"]
        .filter(supplier=supplier)
        .sort("contribution", descending=True)
        .iter_rows(named=True)
    ]
    return [
        f"Sustainability {phrases.score(scored['score'].item())} by {method}, "
        f"rank {scored['rank'].item()} of {run['supplier_scores'].height}.",
        grid(("Criterion", "Judged in", "Rating", "Weight", "Adds"), rows, 2),
        *_weights(run),
    ]


def _judgements_of_supplier(run: PastRun, table: str, criterion: str, supplier: str) -> pl.DataFrame:
    rows = run.input(table)
    if table == "ratings":
        return rows.filter(supplier=supplier, criterion=criterion)
    sides = [name for name in ("element", "other") if name in rows.columns]
    return rows.filter(pl.any_horizontal(pl.col(sides) == supplier), context=criterion)


def _weights(run: PastRun) -> list[str]:
    suppliers = run["supplier_scores"]["supplier"].to_list()
    places = [
        lines_of(run.input(table).filter(~pl.col("element").is_in(suppliers)))
        for table in ("comparisons", "priorities")
    ]
    return [f"The weights come from {'; '.join(filter(None, places))}."] if any(places) else []


def _risk(run: PastRun, supplier: str) -> list[str]:
    total = run["supplier_risk"].filter(supplier=supplier)["total"]
    if total.is_empty():
        return []
    typed = run.input("suppliers").filter(supplier=supplier).drop_nulls("risk")
    source = lines_of(typed) or lines_of(run.input("risks").filter(supplier=supplier))
    return [
        f"Risk {phrases.number(total.item())}, from {source}."
        if source
        else f"Risk {phrases.number(total.item())}, assumed."
    ]
