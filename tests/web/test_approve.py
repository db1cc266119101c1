"""Approving what was shown, and nothing else."""

import io
import zipfile

import pytest

import ssoa
from tests.cases import BOLTS, bolts, edit, query
from tests.web.desk import Tab, rows, words

FIRST = {"run": 1, "plan": 1, "after": 0, "by": "A. Buyer", "note": "Cash is short"}


def approvals(case):
    return query(case / "results", "SELECT approved_run, plan, approved_by, note FROM approvals")


def test_the_chosen_plan_is_approved_and_its_papers_are_those_of_the_command(tab, planned):
    assert 'name="plan" value="1"' in tab.show("/approve", run=1, plan=1).text
    page = tab.send_form("/approve", **FIRST)
    assert approvals(planned) == [(1, 1, "A. Buyer", "Cash is short")]
    assert [row[1:] for row in rows(page)] == [["Cheap", "2", "1,300"], ["Green", "1", "400"]]
    assert [row[0] for row in rows(page, "Your actions")] == ["Place now"] * 3
    archive = zipfile.ZipFile(io.BytesIO(tab.show("/approve/papers", approval=1).content))
    written = {file.name: file.read_bytes() for file in (planned / "results/approved/2027-01").iterdir()}
    assert {name: archive.read(name) for name in archive.namelist()} == written
    assert tab.show("/approve/papers", approval=1, order=rows(page)[0][0]).content in written.values()


def test_a_stale_tab_approves_nothing(tab, planned):
    tab.send_form("/approve", 422, **FIRST | {"by": " "})
    ssoa.run(planned)
    tab.send_form("/approve", 409, **FIRST)
    edit(planned / "offers.csv", "5.5", "5.4")
    tab.send_form("/approve", 409, **FIRST | {"run": 2})
    Tab(planned).send_form("/approve", 409, **FIRST | {"run": 2})
    assert approvals(planned) == []


@pytest.mark.slow
def test_a_tab_cannot_replace_an_approval_that_it_has_not_seen(tab, planned):
    Tab(planned).send_form("/approve", **FIRST)
    tab.send_form("/approve", 409, **FIRST | {"plan": 2})
    assert len(approvals(planned)) == 1


@pytest.mark.slow
def test_the_next_month_builds_on_the_approval_and_both_are_in_the_history(tmp_path):
    case = bolts(tmp_path, case=BOLTS["case"] + "as_of: 2027-01\n")
    tab = Tab(case)
    tab.send_form("/run")
    tab.send_form("/approve", **FIRST)
    tab.send_form("/approve/next", period="2027-02")
    tab.send_form("/run")
    assert query(case / "results", "SELECT as_of, previous_approval FROM runs") == [("2027-02", 1)]
    page = tab.show("/history")
    assert rows(page, "From Feb 2027")[0][3:] == ["Not approved", "Since run 1"]
    assert "by A. Buyer" in rows(page, "From Jan 2027")[0][3]
    assert "as_of: 2027-01 → 2027-02" in words(tab.show("/history/changes", old=1, new=2))


@pytest.mark.slow
def test_a_later_month_that_a_command_planned_is_the_one_to_work_on(tmp_path):
    case = bolts(tmp_path, case=BOLTS["case"] + "as_of: 2027-01\n")
    tab = Tab(case)
    tab.send_form("/what-if", kind="without", supplier="Cheap")
    ssoa.run(case, overrides={"as_of": "2027-02"})
    assert tab.show("/what-if").text.count("Older than its inputs") == 1
    assert "older than" not in tab.show("/plan").text
    tab.send_form("/run")
    assert query(case / "results", "SELECT run_id, as_of FROM runs") == [(4, "2027-02")]
