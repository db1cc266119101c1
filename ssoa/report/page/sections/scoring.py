"""Supplier scores, the weights behind them, and how well the judgements agree."""

from collections.abc import Iterator

import polars as pl

from ssoa.report.page.blocks import Block, Columns, Fold, Section, Table, Text
from ssoa.report.page.tables import MOST_ROWS, cross_table, ranked, values_of
from ssoa.report.wording.grid import Row, first_rows, grid
from ssoa.report.wording.phrases import counted, number, percent, score
from ssoa.store.run import Run
from ssoa.wording import listed

_METHODS = {
    "ahp": "a hierarchy of criteria (the analytic hierarchy process)",
    "anp": "criteria that influence each other (the analytic network process)",
    "bwm": "the best and the worst criterion against the others (the best-worst method)",
}


def section(run: Run) -> Section:
    tables = [table for table in (_scores(run), _weights(run)) if table.grid.rows]
    blocks = [Columns(tables[:1], tables[1:]), *_pillars(run), *_ratings(run), *_consistency(run)]
    lead = f"The weights come from judgements about {_METHODS[run.settings.scoring.method]}."
    return Section("Scores", "How the suppliers score", lead, blocks)


def _scores(run: Run) -> Table:
    scores = run["supplier_scores"].join(run["rank_stability"].drop("rank"), on="supplier", how="left")
    best = scores.sort("rank", "supplier").head(MOST_ROWS)
    rows = [
        [row["supplier"], str(row["rank"]), _range(row["best_rank"], row["worst_rank"]), score(row["score"])]
        for row in best.iter_rows(named=True)
    ]
    note = first_rows(len(rows), scores.height, "supplier_scores", "best")
    shaken = "The range is how far a rank moves when the judgements are varied." if run["rank_stability"].height else ""
    table = grid(["Supplier", "Rank", "Range", "Score"], rows, note=f"{shaken} {note}".strip())
    return Table("Scores", table, bars=best["score"].to_list())


def _pillars(run: Run) -> Iterator[Table]:
    """Where each criterion is a pillar of its own, the ratings say it all."""
    pillars = run["supplier_pillars"]
    if pillars["floor"].count() or 1 < pillars["pillar"].n_unique() < run["criteria_weights"].height:
        floors = dict(pillars["pillar", "floor"].rows())
        columns = {name: name if floor is None else f"{name} (floor {floor:g})" for name, floor in floors.items()}
        barred = pillars.filter("below_floor")["supplier"].unique().sort()
        intro = f"Below a floor, and so barred: {listed(barred, 8)}." if len(barred) else ""
        suppliers = run["supplier_scores"].sort("rank", "supplier")["supplier"].to_list()
        values = values_of(pillars, "supplier", "pillar", "score")
        yield cross_table("Scores by pillar", intro, suppliers, columns, values, text=score, source="supplier_pillars")


def _weights(run: Run) -> Table:
    weights = run["criteria_weights"]
    heaviest = weights.sort("weight", "criterion", descending=[True, False]).head(MOST_ROWS)
    rows = [
        [row["criterion"], _range(row["low"], row["high"], ".0%"), percent(row["weight"])]
        for row in heaviest.iter_rows(named=True)
    ]
    note = first_rows(len(rows), weights.height, "criteria_weights", "heaviest")
    table = grid(["Criterion", "Range", "Weight"], rows, note=note)
    return Table("What counts", table, bars=heaviest["weight"].to_list())


def _range(low: float | None, high: float | None, form: str = "") -> str:
    return "" if low is None or high is None else "–".join(dict.fromkeys([format(low, form), format(high, form)]))


def _ratings(run: Run) -> Iterator[Block]:
    parts = run["score_contributions"]
    if parts.is_empty():
        return
    suppliers, criteria = (
        ranked(parts, "supplier", pl.sum("contribution")),
        ranked(parts, "criterion", pl.max("weight")),
    )
    # The longer list goes down the page.
    (down, rows), (across, columns) = sorted(
        [("supplier", suppliers), ("criterion", criteria)], key=lambda side: -len(side[1])
    )
    yield cross_table(
        "Each supplier on each criterion",
        "Darker is better. A score is the sum of these, each times its criterion's weight.",
        rows,
        {name: name for name in columns},
        values_of(parts, down, across, "rating"),
        text=lambda rating: f"{rating:.2f}",
        source="score_contributions",
    )


def _consistency(run: Run) -> Iterator[Block]:
    sets = run["consistency"].drop_nulls("ratio")
    if sets.is_empty():
        return
    worst = sets.sort(-pl.col("ratio"), "context", "cluster", "expert").head(MOST_ROWS)
    rows = [
        [
            " / ".join(filter(None, [row["context"], row["cluster"]])),
            row["expert"] or ("All together" if sets["expert"].count() else ""),
            ("Left out. " if row["left_out"] else "") + _advice(row),
            score(row["ratio"]),
            percent(row["disagreement"]),
        ]
        for row in worst.iter_rows(named=True)
    ]
    limit, failing = number(run.settings.scoring.max_consistency_ratio), sets.filter(~pl.col("acceptable")).height
    verdict = (
        f"{counted(failing, 'set of comparisons is', 'sets of comparisons are')} above it."
        if failing
        else "All are within it."
    )
    yield Text(
        "The consistency ratio shows how far comparisons contradict each other: "
        f"0 is not at all, and the limit is {limit}. {verdict}",
        "caution" if failing else "note",
    )
    note = first_rows(len(rows), sets.height, "consistency", "least consistent")
    headings = ["With respect to", "Expert", "Verdict", "Ratio", "Differs from the group by"]
    yield Fold("The consistency of each set of comparisons", [Table("", grid(headings, rows, 3, note))])


def _advice(row: Row) -> str:
    if row["acceptable"]:
        return "Consistent"
    if row["revisit_element"] is None:
        return "Inconsistent"
    suggestion = f": {number(row['suggested_value'])} would fit better" if row["suggested_value"] else ""
    return f"Revisit {row['revisit_element']} against {row['revisit_other']}{suggestion}"
