"""Probability-impact risk, and the score and risk that stand for an offer."""

import pytest

from ssoa.errors import InputError
from ssoa.scoring import normalized_risk, offer_risks, offer_scores
from ssoa.tasks.risk import STAGE
from tests.support import settings, tables


def risks(**scores):
    return [
        {"supplier": name, "risk": f"R{n}", "score": one} for name, own in scores.items() for n, one in enumerate(own)
    ]


def totals(given, **options):
    return dict(STAGE.run(given, settings(risk=options)).tables["supplier_risk"].select("supplier", "total").rows())


def test_amanita_table_2_bands():
    indices = STAGE.run(tables(risks=risks(S1=[1, 2, 3, 5, 6, 15, 16, 25])), settings()).tables["risk_indices"]
    assert indices["band"].to_list() == [
        band for band in ("acceptable", "monitor", "undesirable", "unacceptable") for _ in range(2)
    ]


def test_the_index_is_likelihood_times_impact():
    assert totals(tables(risks=[{"supplier": "S1", "risk": "Flood", "likelihood": 2, "impact": 5}])) == {"S1": 10}


def test_only_indices_at_or_above_the_threshold_count():
    assert totals(tables(risks=risks(S1=[5, 6, 9], S2=[2])), threshold=6) == {"S1": 15, "S2": 0}


def test_normalised_risk_is_each_share_of_the_excess_over_the_safest():
    assert normalized_risk([45, 33, 40, 29]) == pytest.approx([16 / 31, 4 / 31, 11 / 31, 0])
    with pytest.raises(InputError):
        normalized_risk([1, None])


def test_totals_that_are_equal_but_for_rounding_have_no_normalised_risk():
    risk = STAGE.run(tables(risks=risks(S1=[1.1, 2.2], S2=[3.3])), settings()).tables["supplier_risk"]
    assert risk["normalized"].to_list() == [0, 0]


def test_a_typed_risk_wins_with_a_warning():
    given = tables(risks=risks(S1=[9], S2=[4]), suppliers=[{"supplier": "S1", "risk": 2}, {"supplier": "S2"}])
    assert totals(given) == {"S1": 2, "S2": 4}
    (warning,) = STAGE.find_problems(given, settings())
    assert (warning.severity, warning.row, warning.column) == ("warning", {"supplier": "S1"}, "risk")


def test_a_supplier_that_nobody_assessed_counts_as_the_riskiest_with_a_warning():
    given = tables(risks=risks(S1=[9], S2=[4]), offers=[{"supplier": name, "item": "A"} for name in ("S2", "S3")])
    assert offer_risks(given | STAGE.run(given, settings()).tables).rows() == [("S2", 4, 0), ("S3", 9, 1)]
    (warning,) = STAGE.find_problems(given, settings())
    assert "No risk is given for 'S3'" in warning.message


def test_a_case_without_any_risk_figure_is_left_alone():
    given = tables(suppliers=[{"supplier": "S1"}], offers=[{"supplier": "S1", "item": "A"}])
    assert offer_risks(given | STAGE.run(given, settings()).tables).rows() == [("S1", None, None)]
    assert not STAGE.find_problems(given, settings())


@pytest.mark.parametrize(
    ("cells", "column"),
    [({"likelihood": 2}, "impact"), ({}, "likelihood"), ({"likelihood": 2, "impact": 3, "score": 9}, "score")],
)
def test_an_incomplete_or_contradictory_risk_is_an_error(cells, column):
    given = tables(risks=[{"supplier": "S1", "risk": "Flood", **cells}])
    assert [problem.column for problem in STAGE.find_problems(given, settings())] == [column]
    with pytest.raises(InputError, match="risks"):
        STAGE.run(given, settings())


def test_an_offers_score_is_its_own_then_the_suppliers_then_the_computed_one():
    given = tables(
        offers=[
            {"supplier": "S1", "item": "A", "sustainability": 0.0},
            {"supplier": "S1", "item": "A", "period": "2"},
            {"supplier": "S1", "item": "B"},
            {"supplier": "S2", "item": "A"},
            {"supplier": "S3", "item": "A"},
        ],
        suppliers=[{"supplier": "S1", "sustainability": 0.5}, {"supplier": "S2"}],
        supplier_scores=[{"supplier": "S1", "score": 0.9}, {"supplier": "S2", "score": 0.7}],
    )
    assert offer_scores(given)["score"].to_list() == [0, 0, 0.5, 0.7, None]


def test_a_supplier_assessed_on_fewer_risks_is_pointed_out():
    (note,) = STAGE.find_problems(tables(risks=risks(S1=[9, 2], S2=[4])), settings())
    assert "Fewer risks are listed for 'S2' than the 2" in note.message
