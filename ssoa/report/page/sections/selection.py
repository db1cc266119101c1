"""Shortlists of suppliers: the best, and good ones that differ from it."""

from collections import defaultdict
from collections.abc import Iterator

import polars as pl

from ssoa.report.page.blocks import Block, Columns, Fold, Section, Table, Text
from ssoa.report.page.tables import MOST_COLUMNS, MOST_ROWS, cross_table, ranked, values_of
from ssoa.report.wording import alternatives
from ssoa.report.wording.grid import Grid, first_rows
from ssoa.report.wording.phrases import money, number
from ssoa.store.run import Run


def section(run: Run) -> Section:
    selections, awards = run["selections"].sort("selection"), run["selection_awards"]
    columns = {selection: f"List {selection}" for selection in selections["selection"]}
    counts = values_of(awards.group_by("supplier", "selection").len(), "supplier", "selection", "len")
    who = cross_table(
        "Who is on which list",
        "The number of items that the supplier is chosen for.",
        ranked(awards, "supplier", pl.len()),
        columns,
        counts,
        text=number,
        source="selection_awards",
    )
    notes = run["selection_costs"].select("selection", "note").drop_nulls().sort("selection").head(MOST_ROWS)
    beside = [
        Table("The lists", alternatives.selections_grid(run, MOST_ROWS), "A list's score adds up its choices' scores."),
        *(Text(f"List {selection}: {note}", "note") for selection, note in notes.iter_rows()),
        *_budgets(run, columns),
    ]
    if run["plans"].height:
        beside += [
            Text("To plan orders within one list, add this to the command:", "note"),
            Text("--set allocation.within_selection=1", "code"),
        ]
    layout: list[Block] = [Columns([who], beside)] if len(columns) <= 6 else [*beside, who]
    blocks = [*layout, Fold("The suppliers of each item", [_by_item(awards, columns)])]
    return Section("Shortlists", "Shortlists of suppliers", "", blocks)


def _by_item(awards: pl.DataFrame, columns: dict[int, str]) -> Table:
    chosen = defaultdict(list)
    for item, selection, supplier in awards.sort("supplier").select("item", "selection", "supplier").iter_rows():
        chosen[item, selection].append(supplier)
    items, lists = awards["item"].unique().sort().to_list(), list(columns)[:MOST_COLUMNS]
    rows = [[item, *(", ".join(chosen[item, selection]) for selection in lists)] for item in items[:MOST_ROWS]]
    note = first_rows(len(rows), len(items), "selection_awards")
    return Table("", Grid(["Item", *(columns[selection] for selection in lists)], rows, 1 + len(lists), note))


def _budgets(run: Run, columns: dict[int, str]) -> Iterator[Block]:
    budgets = run["selection_budgets"]
    spend = values_of(budgets, "budget", "selection", "spend")
    lists = list(columns)[:MOST_COLUMNS]
    rows = [
        [budget, money(available), *(money(spend.get((budget, selection), 0)) for selection in lists)]
        for budget, available in budgets.select("budget", "available").unique().sort("budget").iter_rows()
    ]
    yield Table("Spend on developing suppliers", Grid(["Budget", "Available", *(columns[at] for at in lists)], rows))
