import json
import re
import subprocess
import sys
from html import escape

import plotly.graph_objects as go
import pytest

from ssoa.report import write_documents
from ssoa.report.page import sections_of, tables
from ssoa.report.page.charts import ORANGE, SKY
from ssoa.report.page.sections import plans
from tests.report.runs import (
    ANALYSES,
    AWKWARD,
    EVERYTHING,
    ORDER_PLAN,
    RECORD,
    RISKS,
    SPLITS,
    changed,
    rows,
    run_of,
    with_awkward_names,
)
from tests.support import ROOT


def markup(run, folder):
    """The page up to its scripts."""
    return write_documents(run, folder)[0].read_text(encoding="utf-8").partition("<script>")[0]


def figures(page):
    data = map(json.loads, re.findall(r'<script type="application/json">(.*?)</script>', page))
    return [found.get("figure", found) for found in data if "rows" not in found]


def test_a_full_run_has_every_section_after_the_decision():
    assert [section.topic for section in sections_of(run_of(*EVERYTHING))] == [
        *("Decision", "Trade-off", "Orders", "What-ifs", "Simulation", "Shortlists", "Network"),
        *("Splits", "Scores", "Risk", "Demand", "Checks"),
    ]


@pytest.mark.parametrize("analysis", ANALYSES)
def test_an_analysis_on_its_own_opens_the_page(analysis, tmp_path):
    page = markup(run_of(ANALYSES[analysis]), tmp_path)
    assert re.search("<h1>.*(Ash|Birch|Hub|Bolt)", page)
    assert "None" not in page


def test_a_run_with_no_analysis_says_so(tmp_path):
    assert "no analysis.</h1>" in markup(run_of(), tmp_path)


def test_every_figure_holds_to_the_schema_of_plotly(tmp_path):
    checked = [go.Figure(figure) for figure in figures(markup(run_of(*EVERYTHING), tmp_path))]
    assert {trace.type for figure in checked for trace in figure.data} == {"scatter", "sankey", "mesh3d", "scatter3d"}


def test_names_stay_text(tmp_path):
    page = markup(with_awkward_names(run_of(*EVERYTHING)), tmp_path)
    assert escape(AWKWARD["Cedar"]) in page
    assert not re.search("<b>|<img|<r>|<i>", page)
    assert not re.search("<b>bold|<img|<i>", json.dumps(figures(page)))


def test_every_plan_but_the_recommended_says_how_to_adopt_it(tmp_path):
    assert re.findall(r"allocation\.adopt=(\d+)", markup(run_of(ORDER_PLAN), tmp_path)) == ["1", "2"]


def test_what_is_cut_is_said(tmp_path, monkeypatch):
    monkeypatch.setattr(plans, "MOST_LINES", 6)
    monkeypatch.setattr(tables, "MOST_COLUMNS", 1)
    page = markup(run_of(ORDER_PLAN), tmp_path)
    assert "The largest 2 of 3 are shown. Table plan_orders" in page
    assert "The first 1 of 2 columns are shown. Table orders" in page


def test_one_kind_of_binding_limit_does_not_crowd_out_the_others(tmp_path):
    limits = rows("column_name description", *[("safety_stock", "At its floor")] * 50, ("capacity", "Birch is full"))
    page = markup(run_of(ORDER_PLAN, binding_limits=limits), tmp_path)
    assert "Birch is full" in page
    assert "has all 51." in page


def test_the_lineage_leaves_out_a_link_that_a_longer_route_implies(tmp_path):
    lineage = [*RECORD["lineage"], *rows("stage direction dataset", ("scoring", "input", "offers"))]
    (sankey,) = figures(markup(run_of(RECORD, lineage=lineage), tmp_path))[0]["data"]
    names, links = sankey["node"]["label"], sankey["link"]
    assert {
        (names[source], names[target]) for source, target in zip(links["source"], links["target"], strict=True)
    } == {
        ("offers", "scoring"),
        ("scoring", "allocation"),
        ("allocation", ""),
    }
    assert [sankey["node"]["color"][names.index(name)] for name in ("scoring", "allocation")] == [SKY, ORANGE]


def test_each_shortlist_has_its_price_or_the_reason_why_not(tmp_path):
    page = markup(run_of(ANALYSES["shortlists"]), tmp_path)
    assert "<td>5,432</td>" in page
    assert "List 2: Cedar is too slow." in page


def test_the_risk_matrix_counts_each_risk_in_its_cell():
    (section,) = (section for section in sections_of(run_of(RISKS)) if section.topic == "Risk")
    matrix = section.blocks[2].right[0].grid
    counts = {
        (row[0], impact)
        for row in matrix.rows
        for impact, cell in zip(matrix.headings, row, strict=True)
        if cell == "1"
    }
    assert counts == {("Likely", "Catastrophic"), ("Rare", "Minor")}
    assert "1 risk" in matrix.note


def test_splits_without_service_figures_have_no_surface(tmp_path):
    page = markup(changed(run_of(SPLITS), "portfolios", risk=None, service=None), tmp_path)
    assert "Cheapest" in page
    assert not figures(page)


def test_writing_loads_no_heavy_library(tmp_path):
    script = (
        "import sys, pathlib, ssoa.report, tests.report.runs as runs;"
        f"ssoa.report.write_documents(runs.run_of(*runs.EVERYTHING), pathlib.Path({str(tmp_path)!r}));"
        "print(*{'plotly', 'pandas', 'scipy', 'pyomo'} & set(sys.modules))"
    )
    assert (
        subprocess.run([sys.executable, "-c", script], capture_output=True, check=True, cwd=ROOT).stdout.split() == []
    )


def test_a_rounding_error_is_not_shown_as_already_ordered(tmp_path):
    run = changed(run_of(ORDER_PLAN), "allocation_summary", new_spend=5100, committed_spend=-4.5e-13)
    page = markup(changed(run, "orders", committed=0, committed_spend=-4.5e-13), tmp_path)
    assert ("already ordered" in page.lower(), "at a total cost of 5,250" in page) == (False, True)
