import pytest

import ssoa
from ssoa.flows.pipeline import run_pipeline
from ssoa.flows.request import Request
from tests.cases import WHAT_IFS, bolts


@pytest.fixture(scope="module")
def case(tmp_path_factory):
    case = bolts(tmp_path_factory.mktemp("why"), case=WHAT_IFS)
    ssoa.run(case)
    run_pipeline(Request(case, what_if="thrifty"))
    return case


def test_an_award_is_traced_to_its_offer_judgements_and_binding_limit(case, cli):
    code, printed = cli("why", case, "cheap", "BOLT")
    assert code == 0
    for expected in (
        "Awarded 240 units, 80.0%",
        "offers.csv, line 2: price 10, capacity 80",
        "ratings.csv, line 2",
        "0.300 by AHP",
        "comparisons.csv, line 2",
    ):
        assert expected in printed
    assert "offers.csv, line 2" in printed.partition("Limits that bind")[2]


def test_a_non_award_names_the_plan_that_would_make_it(case, cli):
    printed = cli("why", case, "Cheap", "nut")[1]
    assert "No award." in printed
    assert "Plan 1 gives it the most, 300 units, at a cost of -150" in printed


def test_a_what_if_can_be_explained(case, cli):
    assert "Awarded 300 units" in cli("why", case, "Cheap", "nut", "--what-if", "thrifty")[1]


def test_a_barred_offer_and_a_missing_one_say_so(tmp_path, cli):
    offers = "supplier,item,price\nCheap,bolt,10\nGreen,bolt,20\nGreen,nut,5\n"
    case = bolts(tmp_path, offers=offers, items="item,max_price\nbolt,15\nnut,\n")
    ssoa.run(case)
    printed = cli("why", case, "Green", "bolt")[1]
    assert "Barred in" in printed
    assert "items.csv, line 2: max_price 15" in printed
    assert "Cheap does not offer nut" in cli("why", case, "Cheap", "nut")[1]


def test_a_misspelt_name_gets_a_suggestion(case, cli):
    code, printed = cli("why", case, "Gren", "bolt")
    assert code == 2
    assert "Did you mean 'Green'?" in printed


def test_without_results_it_says_to_run_first(tmp_path, cli):
    code, printed = cli("why", bolts(tmp_path), "Green", "bolt")
    assert code == 2
    assert "ssoa run" in printed
