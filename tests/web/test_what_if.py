"""Questions, and their answers side by side."""

import pytest

import ssoa
from ssoa.flows.pipeline import run_pipeline
from ssoa.flows.request import Request
from ssoa.service.results import results_in
from ssoa.service.runner import Job
from ssoa.service.scenarios import scenarios_of
from tests.cases import BOLTS_COST, WHAT_IFS, bolts
from tests.web.desk import Tab, rows, words


def scenarios(tab):
    with results_in(tab.bench.request.out_folder) as results:
        return scenarios_of(tab.bench, tab.bench.open(), results, {})


@pytest.mark.parametrize(
    ("question", "extra"),
    [
        ({"kind": "without", "supplier": "Cheap"}, 3 * 80 * 10),
        ({"kind": "price", "percent": 10, "way": "rise", "whose": "supplier:Cheap", "what": "item:bolt"}, 3 * 80),
        ({"kind": "demand", "percent": 50, "way": "fall", "what": "item:nut"}, -3 * 50 * 5.5),
        (
            {
                "kind": "rule",
                "side": "max",
                "figure": 50,
                "measure": "share",
                "whose": "supplier:Cheap",
                "what": "item:bolt",
            },
            3 * 30 * 10,
        ),
        ({"kind": "pin", "supplier": "Cheap", "item": "bolt", "period": "2027-02", "quantity": 70}, 10 * 10),
    ],
    ids=lambda given: given["kind"] if isinstance(given, dict) else "",
)
def test_a_question_is_answered_beside_the_plan(tab, question, extra):
    page = tab.send_form("/what-if", **question)
    base, answer = scenarios(tab)
    assert (base.figures["cost"], answer.figures["cost"]) == pytest.approx((BOLTS_COST, BOLTS_COST + extra))
    assert (base.run_id, base.outdated_by, answer.outdated_by) == (1, [], [])
    assert sum(answer.shares.values()) == pytest.approx(1)
    assert rows(page, "Side by side")[0][2].endswith(f"{BOLTS_COST + extra:,.0f}")


def test_an_answer_has_the_orders_of_the_command_and_writes_no_documents(tab, planned):
    tab.send_form("/what-if", kind="demand", percent=50, way="fall", what="item:bolt")
    assert not (planned / "results" / "what-if").exists()
    assert "allocation." not in words(tab.show("/history/changes", old=1, new=2))
    run = run_pipeline(Request(planned, what_if="Demand -50% for bolt"))
    with results_in(run.out) as results:
        assert results.numbered(run.run_id - 1)["orders"].equals(run["orders"])


def test_a_page_follows_a_run_that_ends_while_it_is_being_made(tab, monkeypatch):
    runner = tab.app.app.state.desk.runner
    runner.job = Job(tab.bench.request)

    def then_the_run_ends(*given):
        runner.job = None
        return scenarios_of(*given)

    monkeypatch.setattr("ssoa.web.screens.what_if.scenarios_of", then_the_run_ends)
    assert 'id="progress"' in tab.show("/what-if").text


def test_one_that_cannot_be_met_shows_the_conflict_and_the_least_fix(tab, planned):
    tab.send_form("/what-if", kind="pin", supplier="Cheap", item="bolt", period="2027-02", quantity=90)
    shown = words(Tab(planned).show("/what-if"))
    assert "offers.csv, line 2, capacity" in shown
    assert "workbench/what-ifs.yaml, line 3" in shown
    assert "would have to be 80" in shown or "would have to be 90" in shown


@pytest.mark.slow
def test_the_commands_run_a_what_if_and_drop_its_answer_once_it_is_asked_otherwise(tab, planned, cli):
    tab.send_form("/what-if", kind="without", supplier="Cheap")
    run = run_pipeline(Request(planned, what_if="Without Cheap"))
    assert set(run["orders"]["supplier"]) == {"Green"}
    assert "workbench/what-ifs.yaml" in run["lineage"]["dataset"]
    assert "Without Cheap" in ssoa.run(planned)["comparison"]["what_if"]
    assert cli("edit", planned, "--what-if", "Without Cheap", "--edit", "{scale: price, by: 2}")[0] == 0
    assert ssoa.run(planned)["comparison"].is_empty()
    assert [bool(one.outdated_by) for one in scenarios(tab)] == [False, True]


@pytest.mark.slow
def test_an_adopted_what_if_becomes_the_plan_until_that_is_undone(tmp_path):
    tab = Tab(bolts(tmp_path, case=WHAT_IFS))
    tab.send_form("/what-if", kind="demand", percent=50, way="fall", what="item:nut", within="thrifty")
    cost = {one.name: one for one in scenarios(tab)}["thrifty"].figures["cost"]
    tab.send_form("/what-if/adopt", name="thrifty")
    base, *others = scenarios(tab)
    assert base.figures["cost"] == cost == pytest.approx(3 * (80 * 10 + 20 * 20 + 50 * 5))
    assert [one.name for one in others] == ["dear", "alone"]
    tab.send_form("/changes/undo", number=1)
    assert [one.name for one in scenarios(tab)] == [None, "dear", "thrifty", "alone"]


@pytest.mark.parametrize(
    "question",
    [
        {"kind": "without", "supplier": "Nobody"},
        {"kind": "price", "percent": 120, "way": "fall"},
        {"kind": "rule", "side": "max", "figure": 40, "measure": "share"},
        {"kind": "rule", "side": "max", "figure": 1.5, "measure": "suppliers"},
        {"kind": "pin", "supplier": "Cheap", "item": "bolt", "quantity": -1},
        {"kind": "without", "supplier": "Cheap", "within": "no such"},
    ],
)
def test_a_question_that_makes_no_sense_changes_nothing(tab, question):
    tab.send_form("/what-if", 422, **question)
    assert tab.bench.changes() == []
