"""How the plans fare when demand turns out otherwise."""

from collections.abc import Iterator

import polars as pl

from ssoa.report.page import charts
from ssoa.report.page.blocks import Block, Chart, Columns, Json, Section, Table, Text
from ssoa.report.wording.grid import Grid
from ssoa.report.wording.phrases import money, number, percent
from ssoa.store.run import Run


def section(run: Run) -> Section:
    tried = run["simulation"].join(run["plans"].select("plan", "cost", "recommended"), on="plan").sort("cost", "plan")
    tail = f"Dearest {number(100 * (1 - run.settings.allocation.cvar.level))}%"
    costs = [
        _estimates(tried, "cvar", tail, charts.ORANGE, "triangle-up"),
        _estimates(tried, "expected_cost", "Average", charts.BLUE, "circle"),
        _estimates(tried, "cost", "As planned", charts.MUTED, "square-open"),
    ]
    met = _estimates(tried, "fill_rate", "Demand met", charts.BLUE, "circle", ".2%")
    plans = charts.axis("Plan, from the cheapest", type="category", showgrid=False)
    bands = [_column_band(at) for at in tried["recommended"].arg_true()]
    # An axis that fitted the points would show a hundredth of a percent as a cliff.
    lowest = min(tried.select(pl.min("fill_rate_low")).item() or 0, 0.99)
    rates = charts.axis("", tickformat=".1~%", range=[lowest - (1 - lowest) / 10, 1 + (1 - lowest) / 20])
    note = (
        "Every plan meets the same futures of demand and disruption. The recommended one is shaded. "
        "Whiskers are 95% confidence limits."
    )
    blocks = [
        Columns(
            [Chart("Cost", charts.figure(costs, xaxis=plans, yaxis=charts.axis(""), shapes=bands))],
            [Chart("Demand met in its period", charts.figure([met], xaxis=plans, yaxis=rates, shapes=bands))],
        ),
        Text(note, "note"),
        *_scenario_gain(run, tail),
    ]
    return Section("Simulation", "When demand turns out otherwise", "", blocks)


def _column_band(at: int) -> Json:
    place = {"x0": at - 0.5, "x1": at + 0.5, "yref": "paper", "y0": 0, "y1": 1}
    return {"type": "rect", **place, "layer": "below", "fillcolor": charts.RULE, "line": {"width": 0}}


def _estimates(tried: pl.DataFrame, column: str, name: str, colour: str, symbol: str, form: str = ",.0f") -> Json:
    trace: Json = {
        "type": "scatter",
        "mode": "markers",
        "name": name,
        "x": tried["plan"].to_list(),
        "y": tried[column].to_list(),
        "marker": {"color": colour, "symbol": symbol, "size": 8},
        "hovertemplate": f"Plan %{{x}}, {name.lower()}: %{{y:{form}}}<extra></extra>",
    }
    if f"{column}_low" in tried.columns:
        up, down = tried[f"{column}_high"] - tried[column], tried[column] - tried[f"{column}_low"]
        trace["error_y"] = {"array": up.to_list(), "arrayminus": down.to_list(), "thickness": 1, "color": colour}
    return trace


def _scenario_gain(run: Run, tail: str) -> Iterator[Block]:
    labels = {"expected_cost": "Average cost", "cvar": f"{tail} of futures", "fill_rate": "Demand met"}
    rows = []
    for row in run["scenario_gain"].iter_rows(named=True):
        text = percent if row["measure"] == "fill_rate" else money
        figures = (text(row[name]) for name in ("planned_for_scenarios", "planned_for_mean", "gain"))
        rows.append([labels[row["measure"]], *figures, f"{text(row['gain_low'])} to {text(row['gain_high'])}"])
    headings = ["", "Planned for scenarios", "Planned for the mean", "Gain", "95% confidence"]
    yield Table("What planning for scenarios gained", Grid(headings, rows))
