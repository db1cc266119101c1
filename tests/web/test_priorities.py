"""Judgements, ratings, risks and worth: each is seen at once, and read by the commands."""

import re

import pytest

import ssoa
from ssoa.case import open_case, read_tables
from ssoa.service.priorities import Priorities
from tests.cases import BOLTS, bolts
from tests.support import write_case
from tests.web.desk import Tab, contents, rows


def priorities(tab):
    return Priorities.of(*tab.bench.read())


def test_a_judgement_moves_the_weights_and_the_run_traces_it_to_our_file(tab, planned):
    before = contents(planned)
    page = tab.send_form("/priorities/judge", context="goal", element="Energy", other="Labour", step=3)
    assert [row[:2] for row in rows(page, "Weights in the score")] == [["Labour", "80.0%"], ["Energy", "20.0%"]]
    run = ssoa.run(planned)
    assert dict(run["criteria_weights"]["criterion", "weight"].rows()) == pytest.approx({"Energy": 0.2, "Labour": 0.8})
    assert run["input_comparisons"]["source_file", "source_line"].rows() == [("workbench/changes.yaml", 3)]
    assert "workbench/changes.yaml" in run["lineage"]["dataset"]
    assert contents(planned) == before


def test_the_judgement_to_reconsider_is_marked_and_following_it_mends_them(tmp_path):
    tab = Tab(write_case(tmp_path, offers=BOLTS["offers"], demand=BOLTS["demand"]))
    tab.send_form("/priorities/criteria", names="A\nB\n\nC\nD\n")
    page = tab.send_form("/priorities/judge", context="goal", element="A", other="D", step=-8)
    marked = [form for form in page.text.split('class="pair"') if "reconsider" in form]
    assert [re.findall(r'name="(?:element|other)" value="(\w)"', form) for form in marked] == [["A", "D"]]
    found = priorities(tab)
    assert [pair.suggested for pair in found.pairs(found.compared[0], None) if pair.suggested] == [1]
    assert "reconsider" not in tab.send_form("/priorities/judge", context="goal", element="A", other="D", step=0).text


def test_a_rating_is_changed_emptied_and_given_again(tab):
    cell = {"supplier": "Cheap", "criterion": "Energy"}
    tab.send_form("/priorities/ratings", **cell, rating="good")
    assert priorities(tab).scores["Cheap"] == pytest.approx(0.75 * 0.75 + 0.25 * 0.6)
    tab.send_form("/priorities/ratings", **cell, rating="")
    assert (priorities(tab).scores, priorities(tab).weights["Energy"]) == ({}, pytest.approx(0.75))
    page = tab.send_form("/priorities/ratings", **cell, rating="0.4")
    assert rows(page)[0][-1] == "0.450"
    tab.send_form("/changes/undo", 422, number=2)
    tab.send_form("/priorities/ratings", 422, **cell, rating="splendid")
    assert len(tab.bench.changes()) == 3


def test_only_the_raters_latest_rating_is_replaced(tmp_path):
    given = ["0.1,Ann,2026-01", "0.2,Ann,2026-06", "0.3,Bob,2026-06"]
    ratings = "supplier,criterion,rating,expert,period\n" + "".join(f"Cheap,Energy,{row}\n" for row in given)
    case = bolts(tmp_path, ratings=ratings)
    Tab(case).send_form("/priorities/ratings", supplier="Cheap", criterion="Energy", expert="Ann", rating="0.9")
    found = read_tables(open_case(case)).tables["ratings"].sort("rating")["rating", "expert", "period"].rows()
    assert found == [(0.1, "Ann", "2026-01"), (0.3, "Bob", "2026-06"), (0.9, "Ann", "2026-06")]


def test_a_score_in_the_files_is_said_to_overrule_the_ratings(tmp_path):
    case = bolts(tmp_path)
    assert "already give a score" not in Tab(case).show("/priorities/ratings").text
    tab = Tab(write_case(case, suppliers="supplier,sustainability\nCheap,0.5\nGreen,\n"))
    for screen in ("/priorities", "/priorities/ratings"):
        assert "already give a score for Cheap." in tab.show(screen).text


def test_a_currency_that_only_the_files_name_is_shown(tmp_path):
    tab = Tab(write_case(tmp_path, offers="supplier,item,price,currency\nCheap,bolt,1,CHF\n"))
    assert "CHF to us" in tab.show("/priorities/worth").text


def test_a_first_risk_is_assessed(tab, planned):
    assert "Flood at Green" in tab.show("/priorities/risks", new="Flood").text
    tab.send_form("/priorities/risks", 422, supplier="Green", risk="Flood", likelihood=2)
    tab.send_form("/priorities/risks", 422, supplier="Green", risk="Flood", likelihood=2, impact=6)
    tab.send_form("/priorities/risks", supplier="Green", risk="Flood", likelihood=2, impact=5)
    assert read_tables(open_case(planned)).tables["risks"].select("supplier", "likelihood", "impact").rows() == [
        ("Green", 2, 5)
    ]


def test_the_worth_of_a_tonne_is_converted_to_the_unit_of_the_files(tab, planned):
    assert "has no effect" in tab.show("/priorities/worth").text
    tab.send_form("/priorities/worth", premium=7, carbon=80, unit="kilograms", overruling="on")
    allocation = open_case(planned).settings.allocation
    assert (allocation.score_premium, allocation.carbon_price, allocation.objectives) == (0.07, 0.08, {})
    for wrong in ("-1", "nan", "much"):
        tab.send_form("/priorities/worth", 422, premium=wrong, carbon=0, unit="tonnes")
