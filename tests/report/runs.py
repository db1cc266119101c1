"""Small made-up runs, with figures that can be checked by hand."""

from dataclasses import replace
from datetime import date, datetime
from pathlib import Path

import polars as pl

from ssoa.store.run import Run
from ssoa.store.schema import PUBLISHED
from tests.support import settings

AWKWARD = {
    "Ash": "<b>bold</b>",
    "Birch": "=1+1",
    "Cedar": "</script><img src=x> [red] *a|b* %{x}",
    "Bolt": "007",
    "Nut": "<r>rich</r>",
    "Hub": "<i>hub</i> & spoke",
}


def rows(columns, *values):
    return [dict(zip(columns.split(), row, strict=True)) for row in values]


def run_of(*parts, sections=None, **tables):
    """A run with the tables of each part, then those named; all others are empty."""
    given = {"runs": rows("case_name started_at", ("bikes", datetime(2027, 1, 4, 6)))}
    for part in (*parts, tables):
        given |= part
    frames = {name: table.frame(given.get(name, ())) for name, table in PUBLISHED.items()}
    return Run(7, Path("results"), settings(**sections or {}), frames)


def changed(run, table, **columns):
    frame = run[table].with_columns(**{name: pl.lit(value, run[table].schema[name]) for name, value in columns.items()})
    return replace(run, tables=run.tables | {table: frame})


def with_awkward_names(run):
    return replace(
        run, tables={name: table.with_columns(pl.col(pl.String).replace(AWKWARD)) for name, table in run.tables.items()}
    )


_LINES = "supplier item period quantity unit_price spend"
_RECOMMENDED = [
    ("Ash", "Bolt", "2027-01", 100, 10, 1000),
    ("Birch", "Bolt", "2027-02", 300, 12, 3600),
    ("Cedar", "Nut", "2027-02", 100, 5, 500),
]
ORDER_PLAN = {
    "plans": rows(
        "plan method cost sustainability gap recommended",
        (1, "front", 5000, 200, 0, False),
        (2, "front", 6000, 400, 0, False),
        (3, "weighted_sum", 5250, 300, 0, True),
    ),
    "allocation_summary": rows("front_status plan reason", ("sampled", 3, "the best balance")),
    "allocation_objectives": rows("objective position weight", ("cost", 1, 0.6), ("sustainability", 2, 0.4)),
    "orders": rows(
        f"{_LINES} order_by committed",
        *((*line, date(2026, 12, 20), 40 if line[0] == "Ash" else 0) for line in _RECOMMENDED),
    ),
    "plan_orders": rows(
        f"plan {_LINES}",
        (1, "Ash", "Bolt", "2027-01", 490, 10, 4900),
        (2, "Birch", "Bolt", "2027-02", 490, 12, 5880),
        *((3, *line) for line in _RECOMMENDED),
    ),
    "plan_costs": rows(
        "plan component cost",
        *[(1, "purchase", 4900), (1, "order", 100), (2, "purchase", 5880), (2, "order", 120)],
        *[(3, "purchase", 5100), (3, "order", 150)],
    ),
    "capacity_use": rows("supplier item period utilization", ("Birch", "Bolt", "2027-02", 0.75)),
    "rule_costs": rows("rule binding cost", ("Two sources", True, 80), ("Local", False, 0), ("Slow", None, None)),
}
LAST_MONTH = {
    "previous_orders": rows("period quantity", ("2026-12", 0), ("2027-01", 0)),
    "plan_changes": rows(
        "supplier item period previous quantity",
        ("Ash", "Bolt", "2027-01", 30, 100),
        ("Birch", "Bolt", "2027-01", 50, 0),
    ),
}
WHAT_IFS = {
    "comparison": rows(
        "what_if analysis measure value change error",
        (None, "allocation", "cost", 5250, 0, None),
        (None, "scoring", "Ash", 0.4, 0, None),
        (None, "network", "cost", 900, 0, None),
        ("tariff", "allocation", "cost", 5775, 525, None),
        ("tariff", "scoring", "Ash", 0.4, 0, None),
        ("tariff", "network", "cost", 990, 90, None),
        ("strike", "run", None, None, None, "Nobody else sells Nut."),
    )
}
SCORES = {
    "supplier_scores": rows("supplier score rank", ("Ash", 0.4, 2), ("Birch", 0.8, 1)),
    "criteria_weights": rows("criterion weight", ("Carbon", 0.75), ("Pay", 0.25)),
    "score_contributions": rows(
        "supplier criterion rating weight contribution",
        ("Ash", "Carbon", 0.4, 0.75, 0.3),
        ("Birch", "Pay", 0.8, 0.25, 0.2),
    ),
    "consistency": rows("context ratio acceptable", ("goal", 0.02, True)),
}
RISKS = {
    "supplier_risk": rows("supplier total", ("Ash", 22), ("Birch", 6)),
    "risk_indices": rows(
        "supplier risk likelihood impact risk_index band",
        ("Ash", "Flood", 4, 5, 20, "unacceptable"),
        ("Ash", "Strike", 1, 2, 2, "acceptable"),
        ("Birch", "Flood", None, None, 6, "undesirable"),
    ),
}
DEMAND = {
    "demand_forecast": rows(
        "item period mean quantity p05 p25 p50 p75 p95",
        ("Bolt", "2027-01", 100, 100, 70, 90, 100, 110, 130),
        ("Bolt", "2027-02", 300, 300, 210, 270, 300, 330, 390),
        ("Nut", "2027-02", 100, 100, 100, 100, 100, 100, 100),
    ),
    "demand_fits": rows("item source mean cv", ("Bolt", "history", 200, 0.2), ("Nut", "demand", 100, 0)),
    "input_demand_history": rows("item period quantity", ("Bolt", "2026-11", 90), ("Bolt", "2026-12", None)),
    "simulation": rows(
        "plan expected_cost expected_cost_low expected_cost_high cvar cvar_low cvar_high "
        "fill_rate fill_rate_low fill_rate_high draws",
        (3, 5400, 5390, 5410, 6100, 6000, 6200, 0.975, 0.97, 0.98, 1000),
    ),
}
SHORTLISTS = {
    "selections": rows("selection score gap suppliers proved", (1, 20, 0, 2, True), (2, 19, 0.05, 2, True)),
    "selection_awards": rows(
        "selection supplier item", (1, "Ash", "Bolt"), (1, "Birch", "Nut"), (2, "Ash", "Bolt"), (2, "Cedar", "Nut")
    ),
    "selection_costs": rows("selection cost note", (1, 5432, None), (2, None, "Cedar is too slow.")),
    "selection_suppliers": rows("supplier selections", ("Ash", 2), ("Birch", 1), ("Cedar", 1)),
    "selection_budgets": rows("selection budget spend available", (1, "Audits", 10, 50), (2, "Audits", 40, 50)),
}
NETWORK = {
    "input_sites": rows("site demand", ("Hub", None), ("Mill", None), ("Town", 10)),
    "network_designs": rows(
        "design cost co2 jobs gap recommended", (1, 800, 50, 2, 0, False), (2, 900, 40, 3, 0, True)
    ),
    "network_payoff": rows("objective weight", ("cost", 0.5), ("co2", 0.3), ("jobs", 0.2)),
    "network_weights": rows("mix cost_weight design", (1, 1, 1)),
    "network_sites": rows("design site throughput", (1, "Mill", 10), (1, "Town", 10), (2, "Hub", 10), (2, "Town", 10)),
    "network_flows": rows("design source target quantity", (1, "Mill", "Town", 10), (2, "Hub", "Town", 10)),
    "network_costs": rows("design component cost", (1, "fixed", 800), (2, "fixed", 900)),
}
SPLITS = {
    "portfolios": rows(
        "item portfolio label cost service risk sustainability suppliers",
        ("Bolt", 1, "min_risk", 11, 0.9, 0.0008, 0.6, 2),
        ("Bolt", 2, "min_cost", 10, 0.85, 0.0016, 0.4, 1),
        ("Bolt", 3, "max_service", 14, 0.99, 0.0025, 0.9, 1),
    ),
    "portfolio_shares": rows(
        "item portfolio supplier share",
        *[("Bolt", 1, "Ash", 0.5), ("Bolt", 1, "Birch", 0.5), ("Bolt", 2, "Ash", 1), ("Bolt", 3, "Cedar", 1)],
    ),
    "portfolio_regions": rows("item region portfolio", ("Bolt", 1, 1), ("Bolt", 1, 2), ("Bolt", 1, 3)),
    "portfolio_covariance": rows(
        "item supplier other covariance",
        *[("Bolt", "Ash", "Ash", 0.0016), ("Bolt", "Birch", "Birch", 0.0016), ("Bolt", "Cedar", "Cedar", 0.0025)],
    ),
    "portfolio_floor_extremes": rows(
        "item floor label cost", ("Bolt", None, "min_cost", 10), ("Bolt", 0.6, "min_cost", 11)
    ),
}
RECORD = {
    "input_offers": rows("supplier item source_file", ("Ash", "Bolt", "offers.csv")),
    "stage_runs": rows("stage cached reason seconds", ("scoring", True, "same", 0), ("allocation", False, "new", 1.5)),
    "lineage": rows(
        "stage direction dataset",
        ("scoring", "output", "supplier_scores"),
        ("allocation", "input", "supplier_scores"),
        ("allocation", "input", "offers"),
    ),
    "problems": rows(
        "severity file line column_name value message", ("warning", "offers.csv", 4, "supplier", "Ash", "Look twice.")
    ),
}
ANALYSES = {
    "scores": SCORES,
    "risks": RISKS,
    "shortlists": SHORTLISTS,
    "network": NETWORK,
    "splits": SPLITS,
}
EVERYTHING = (ORDER_PLAN, LAST_MONTH, WHAT_IFS, DEMAND, RECORD, *ANALYSES.values())
