"""The plan's emissions, how well they are known, and what avoiding more would cost."""

from collections.abc import Iterator, Sequence
from itertools import pairwise

import polars as pl

from ssoa.report.page import charts
from ssoa.report.page.blocks import Block, Chart, Columns, Section, Table
from ssoa.report.wording import phrases
from ssoa.report.wording.decision import Decision
from ssoa.report.wording.grid import Row, first_rows, grid
from ssoa.store.run import Run

_ROWS = 12
_SOURCES = {"offer": "The offer", "item": "The item", "worst_known": "The item's worst known", "unknown": "Unknown"}


def section(run: Run, decision: Decision) -> Iterator[Section]:
    rows = run["emissions"].with_columns(pl.col("source").replace(_SOURCES))
    if rows.is_empty():
        return
    total, committed = rows.select(pl.sum("co2", "committed_co2")).row(0)
    lead = f"An offer's or an item's own factor covers {phrases.percent(decision.plan['co2_coverage'])} of the spend."
    lead += f" Orders already placed account for {phrases.number(committed)}." if committed else ""
    by_kind = ("category", "Category") if rows["category"].count() else ("item", "Item")
    tables = [_totals(rows, *by) for by in (("supplier", "Supplier"), by_kind, ("source", "Factor from"))]
    blocks = [Columns(tables[:1], tables[1:]), *_abatement(run["plans"].rows(named=True))]
    yield Section("Emissions", f"The orders emit {phrases.number(total)}, in the unit of the co2 column", lead, blocks)


def _totals(rows: pl.DataFrame, by: str, heading: str) -> Table:
    sums = rows.group_by(by).agg(pl.sum("spend"), pl.when(pl.count("co2") > 0).then(pl.sum("co2")).alias("co2"))
    shown = sums.sort("co2", by, descending=[True, False], nulls_last=True).head(_ROWS)
    among = float(rows["spend"].sum())
    cells = [
        [name or "None", phrases.money(spend, among=among), phrases.number(co2)] for name, spend, co2 in shown.rows()
    ]
    note = first_rows(len(cells), len(sums), "emissions", "largest")
    return Table("", grid([heading, "Spend", "CO₂"], cells, note=note), bars=shown["co2"].to_list())


def abatement_steps(plans: Sequence[Row]) -> list[Row]:
    """From the cheapest plan on, those at which each further unit of CO₂ avoided costs more than the last."""
    steps: list[Row] = []
    for plan in sorted(plans, key=lambda plan: (plan["cost"], plan["co2"])):
        if not steps or round(steps[-1]["co2"] - plan["co2"], 6) > 0:
            while len(steps) > 1 and _unit_cost(steps[-2], steps[-1]) >= _unit_cost(steps[-1], plan):
                steps.pop()
            steps.append(plan)
    return steps


def _unit_cost(before: Row, after: Row) -> float:
    return float((after["cost"] - before["cost"]) / (before["co2"] - after["co2"]))


def _abatement(plans: Sequence[Row]) -> Iterator[Block]:
    steps = abatement_steps(plans)
    if len(steps) < 2:
        return
    pairs = list(pairwise(steps))
    trace = {
        "type": "bar",
        "x": [steps[0]["co2"] - (before["co2"] + after["co2"]) / 2 for before, after in pairs],
        "width": [before["co2"] - after["co2"] for before, after in pairs],
        "y": [_unit_cost(*pair) for pair in pairs],
        "marker": {"color": charts.SKY, "line": {"color": "white", "width": 1}},
        "hoverinfo": "text",
        "hovertext": [
            f"From plan {before['plan']} to plan {after['plan']}<br>{phrases.number(before['co2'] - after['co2'])} "
            f"less CO₂, at {phrases.money(_unit_cost(before, after))} a unit"
            for before, after in pairs
        ],
    }
    figure = charts.figure(
        [trace],
        xaxis=charts.axis("CO₂ avoided, against the cheapest plan"),
        yaxis=charts.axis("Cost of a unit avoided"),
    )
    intro = "Along the plans that were found. With co2 among the objectives, or a carbon_price, cheaper ways may show."
    yield Chart("What each further unit of CO₂ avoided costs", figure, intro)
