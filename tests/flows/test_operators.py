"""What is refused before anything is started or written."""

import pytest

import ssoa
from ssoa.flows.request import Request
from ssoa.flows.schedule_check import check_for_schedule
from tests.cases import BOLTS, bolts


@pytest.mark.parametrize(
    ("changes", "place"),
    [
        ({"demand": BOLTS["demand"].replace("2027-0", "")}, "demand.csv, line 2"),
        ({"offers": BOLTS["offers"].replace("bolt,10", "bolt,ten")}, "offers.csv, line 2"),
    ],
    ids=["numbered periods", "bad input"],
)
def test_serve_refuses_a_case_that_no_run_could_plan(tmp_path, cli, changes, place):
    code, printed = cli("serve", bolts(tmp_path, **changes), "--port", 0)
    assert (code, place in printed, "Starting Prefect" in printed) == (2, True, False)


@pytest.mark.parametrize(("year", "warnings"), [("2020", 1), ("2099", 0)])
def test_demand_that_has_ended_is_a_warning_since_it_may_be_renewed(tmp_path, year, warnings):
    request = Request(bolts(tmp_path, demand=BOLTS["demand"].replace("2027", year)))
    assert [problem.setting for problem in check_for_schedule(request, request.open())] == ["as_of"] * warnings


@pytest.mark.parametrize(
    "words", ["run bolts --direct --out s3://plans/2027", "new gs://plans", "export bolts s3://plans/model.lp"]
)
def test_an_address_is_no_folder(tmp_path, cli, monkeypatch, words):
    case = bolts(tmp_path)
    monkeypatch.chdir(tmp_path)
    code, printed = cli(*words.split())
    assert (code, "is an address" in printed, list(tmp_path.iterdir())) == (2, True, [case])


def test_nor_is_it_from_python(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(ssoa.InputError, match="is an address"):
        ssoa.run(bolts(tmp_path), out="abfss://plans")
