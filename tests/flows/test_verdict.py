"""The suites may run beside the stages, but nothing is published before they have passed."""

import subprocess
import sys

import pytest

import ssoa
from ssoa.beside import checking_beside
from ssoa.clock import today
from ssoa.tasks import validate
from tests.cases import BOLTS, BOLTS_COST, bolts, query

NEGATIVE = {"suppliers": "supplier,disruption_probability,capacity\nCheap,,\nGreen,,\nIdle,,-5\n"}


def test_a_verdict_that_comes_after_the_plan_keeps_it_from_being_published(tmp_path, monkeypatch):
    monkeypatch.setattr(validate, "looks_sound", lambda table, rows: True)
    case = bolts(tmp_path, **NEGATIVE)
    for _ in range(2):  # the second time, every stage comes from the cache
        with checking_beside(at_once=False), pytest.raises(ssoa.InputError) as caught:
            ssoa.run(case)
        assert [(each.file, each.line, each.column) for each in caught.value.problems] == [
            ("suppliers.csv", 4, "capacity")
        ]
    assert query(case / "results", "select count(*) from history.stage_runs where stage = 'allocation'") == [(2,)]
    assert query(case / "results", "select count(*) from history.orders") == [(0,)]


@pytest.mark.parametrize("change", [NEGATIVE, {"offers": BOLTS["offers"] + ",nut,4,10\n"}])
def test_tables_that_look_unsound_wait_for_the_verdict(tmp_path, change):
    case = bolts(tmp_path, **change)
    with checking_beside(at_once=False), pytest.raises(ssoa.InputError):
        ssoa.run(case)
    assert query(case / "results", "select stage from history.stage_runs order by 1") == [("ingest",), ("validate",)]


def test_without_a_second_process_the_suites_run_in_the_first(tmp_path, monkeypatch):
    monkeypatch.setattr(sys, "executable", str(tmp_path / "missing"))
    with checking_beside(at_once=True):
        run = ssoa.run(bolts(tmp_path))
    assert run["plans"].filter("recommended")["cost"].item() == pytest.approx(BOLTS_COST)
    assert any((tmp_path / "bolts" / "results" / "cache" / "expectations").glob("*/manifest.json"))


def test_a_table_that_has_passed_is_checked_again_only_if_it_changes_or_gets_a_suite(first_run, tmp_path, monkeypatch):
    checked, check = [], validate.check_expectations
    monkeypatch.setattr(
        validate, "check_expectations", lambda tables, *rest: checked.append({*tables}) or check(tables, *rest)
    )
    case = bolts(tmp_path, offers=BOLTS["offers"].replace("10,80", "10,-80"))
    (case / "expectations").mkdir()
    (case / "expectations" / "demand.yaml").write_text(
        "expectations: [{type: expect_column_max_to_be_between, kwargs: {column: quantity, max_value: 99}}]"
    )
    with pytest.raises(ssoa.InputError) as caught:
        ssoa.run(case)
    assert checked == [{"offers", "demand"}]
    assert {each.column for each in caught.value.problems} == {"capacity", "quantity"}


def test_another_process_has_the_same_day_as_the_tests():
    script = "from ssoa.tasks.record import today; print(today())"
    assert subprocess.check_output([sys.executable, "-c", script], text=True).strip() == str(today()) == "2026-12-24"
