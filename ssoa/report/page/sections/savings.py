"""What the new orders save against the last twelve months, and why."""

from collections.abc import Iterator
from functools import partial

import polars as pl

from ssoa.report.page.blocks import KeyFigure, KeyFigures, Section, Table
from ssoa.report.page.tables import MOST_ROWS
from ssoa.report.wording import phrases
from ssoa.report.wording.grid import first_rows, grid
from ssoa.report.wording.value import savings_of
from ssoa.store.run import Run

_EFFECTS = {
    "price_effect": ("From prices", "today's prices at the old mix"),
    "mix_effect": ("From the mix", "other suppliers at today's prices"),
    "surplus_effect": ("From surplus", "units that no demand uses"),
}


def section(run: Run) -> Iterator[Section]:
    items = run["savings"]
    if not (savings := savings_of(items)):
        return
    money = partial(phrases.money, among=savings.baseline_spend)
    effects = [name for name in _EFFECTS if round(float(items[name].abs().sum()), 2)]
    figures = [KeyFigure("Saving", money(savings.saving), f"on a baseline of {money(savings.baseline_spend)}")]
    figures += [
        KeyFigure(_EFFECTS[name][0], money(float(items[name].sum()), signed=True), _EFFECTS[name][1])
        for name in effects
    ]
    if savings.co2:
        change = phrases.percent(phrases.ratio(savings.co2[1] - savings.co2[0], savings.co2[0]), signed=True)
        figures.append(
            KeyFigure("CO₂", change, f"from {phrases.number(savings.co2[0])} to {phrases.number(savings.co2[1])}")
        )
    largest = items.sort(pl.col("saving").abs(), "item", descending=[True, False], nulls_last=True).head(MOST_ROWS)
    rows = [
        [
            row["item"],
            phrases.number(row["quantity"]),
            *(money(row[name]) for name in ("baseline_spend", "plan_spend")),
            *(money(row[name], signed=True) for name in ("saving", *effects)),
            *(phrases.score(row[name]) for name in ("baseline_score", "plan_score")),
        ]
        for row in largest.iter_rows(named=True)
    ]
    headings = [
        "Item",
        "Units",
        "Baseline",
        "This plan",
        "Saving",
        *(_EFFECTS[name][0] for name in effects),
        "Score before",
        "Score now",
    ]
    table = Table("By item", grid(headings, rows, note=first_rows(len(rows), len(items), "savings", "largest")))
    lead = (
        "The baseline is the same units at the last twelve months' mix of suppliers and prices, or at the item's "
        "baseline_price. Money that is already ordered is left out, and so are costs other than goods and freight."
    )
    yield Section("Savings", f"The new orders are {savings.in_words}", lead, [KeyFigures(figures), table])
