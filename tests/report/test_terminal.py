from dataclasses import replace
from io import StringIO
from pathlib import Path

from rich.console import Console

from ssoa.report import print_summary
from tests.report.runs import AWKWARD, EVERYTHING, ORDER_PLAN, SHORTLISTS, changed, rows, run_of, with_awkward_names


def printed(run, *, terminal=False):
    console = Console(file=StringIO(), width=80, soft_wrap=True, force_terminal=terminal, color_system=None)
    print_summary(run, console)
    return console.file.getvalue()


def test_the_summary_opens_with_the_decision_and_ends_with_the_files():
    run = replace(run_of(*EVERYTHING), files=(Path("report.html"),), kept_edits=Path("orders-edited.xlsx"))
    lines = printed(run).strip().splitlines()
    assert lines[0].startswith("Buy from Birch, Ash and Cedar")
    assert "warning: offers.csv, line 4, supplier 'Ash': Look twice." in lines
    assert lines[-3].endswith("orders-edited.xlsx")
    assert lines[-2:] == ["Report  report.html", f"Tables  {Path('results', 'ssoa.duckdb')}"]


def test_a_terminal_gets_lines_that_fit_it():
    assert max(map(len, printed(run_of(*EVERYTHING), terminal=True).splitlines())) <= 80


def test_many_what_ifs_go_on_below_with_every_figure_whole():
    figures = [(f"what-if {at}", "allocation", "cost", 1e9 + at * 1e8, at * 1e8) for at in range(1, 7)]
    comparison = rows("what_if analysis measure value change", (None, "allocation", "cost", 1e9, 0), *figures)
    text = printed(run_of(ORDER_PLAN, comparison=comparison), terminal=True)
    assert all(f"1,{at}00,000,000 (+{at}0.0%)" in text for at in range(1, 7))


def test_names_stay_text():
    assert f"Buy from =1+1, <b>bold</b> and {AWKWARD['Cedar']} for" in printed(with_awkward_names(run_of(ORDER_PLAN)))


def test_a_name_cannot_steer_the_terminal():
    assert "\x1b" not in printed(changed(run_of(ORDER_PLAN), "orders", supplier="\x1b[2JAsh"))


def test_without_an_order_plan_the_nearest_analysis_leads():
    assert printed(run_of(SHORTLISTS)).strip().startswith("The best shortlist has Ash and Birch")


def test_warnings_past_the_first_few_are_counted():
    problems = rows("severity message", *[("warning", "Odd.")] * 10, ("note", "Assumed."))
    assert "7 more warnings and 1 note" in printed(run_of(ORDER_PLAN, problems=problems))
