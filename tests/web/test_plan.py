"""The plan's screen, and whether it answers for the case as it is."""

import pytest

import ssoa
from ssoa.service.examples import EXAMPLES
from tests.cases import BOLTS, bolts, edit
from tests.web.desk import Tab, rows, words

SCREENS = [
    "priorities",
    "priorities/ratings",
    "priorities/risks",
    "priorities/worth",
    "plan",
    "what-if",
    "approve",
    "history",
]
OLDER = "older than its inputs"


def orders(tab, **query):
    return rows(tab.show("/plan", **query), 'id="orders"')


def test_orders_are_filtered_and_sorted(tab):
    assert [row[-1] for row in orders(tab)] == ["800"] * 3 + ["550"] * 3 + ["400"] * 3
    assert [row[3] for row in orders(tab, sort="quantity", period="2027-02")] == ["20", "80", "100"]
    assert {tuple(row[:2]) for row in orders(tab, search="GREEN bo")} == {("Green", "bolt")}


def test_another_plan_shows_what_differs(tab):
    differing = orders(tab, plan=1, differing="on", period="2027-01")
    assert [(row[0], row[1], row[3], row[4]) for row in differing] == [
        ("Cheap", "nut", "100", "+100"),
        ("Green", "nut", "0", "-100"),
    ]
    assert tab.get("/plan?plan=99").status_code == 422


def test_an_orders_reasons_name_its_input_line(tab):
    assert "offers.csv, line 5" in words(tab.show("/plan/why", supplier="Green", item="nut"))


def test_an_order_of_another_plan_shows_that_plans_awards_before_the_recommended_plans_reasons(tab):
    page = tab.show("/plan/why", plan=1, supplier="Cheap", item="nut")
    assert rows(page, 'id="awards"') == [["Cheap", "300", "0", "1,500"], ["Green", "0", "300", "0"]]
    assert "Cheap in the recommended plan No award" in words(page)
    assert 'id="awards"' not in tab.show("/plan/why", supplier="Cheap", item="nut").text


def test_a_plan_says_when_it_is_older_than_a_file_or_a_change(tab, planned):
    assert OLDER not in tab.show("/plan").text
    tab.send_form("/priorities/worth", premium=7, carbon=0, unit="tonnes")
    assert OLDER in Tab(planned).show("/plan").text
    tab.send_form("/changes/undo", number=1)
    assert OLDER not in tab.show("/plan").text
    edit(planned / "offers.csv", "5.5", "5.4")
    assert "Changed since: offers.csv." in words(tab.show("/plan"))
    assert OLDER not in tab.send_form("/run").text


@pytest.mark.slow
def test_a_plan_made_with_other_settings_says_so(tab, planned):
    ssoa.run(planned, overrides={"allocation.adopt": 1})
    assert "allocation.adopt" in words(tab.show("/plan")).split(OLDER)[1][:80]


@pytest.mark.slow
def test_a_failure_outlasts_a_restart_but_not_its_cause(tmp_path):
    case = bolts(tmp_path, offers=BOLTS["offers"].replace("5.5", "ask"))
    Tab(case).send_form("/run")
    assert "offers.csv, line 5, price" in words(Tab(case).show("/plan"))
    edit(case / "offers.csv", "ask", "5.5")
    assert "offers.csv" not in words(Tab(case).show("/plan"))


@pytest.mark.parametrize("screen", SCREENS)
def test_each_screen_of_an_empty_case_leads_to_the_start(tmp_path, screen):
    assert 'class="button primary" href="/start"' in Tab(tmp_path / "new").show(f"/{screen}").text


@pytest.mark.slow
@pytest.mark.parametrize("example", [name for name in EXAMPLES if name not in ("showcase", "tender")])
def test_every_screen_shows_for_each_kind_of_case(tmp_path, example):
    tab = Tab(tmp_path)
    tab.send_form("/start/example", name=example)
    assert "banner" not in tab.send_form("/run").text
    for table in tab.bench.open().sources:
        assert rows(tab.show("/start/columns", table=table))
    for screen in ("start/problems", *SCREENS):
        tab.show(f"/{screen}")
