"""The shipped examples reproduce their papers' figures."""

import pytest

from ssoa.case import open_case, read_tables
from ssoa.tasks import risk, scoring
from tests.scoring.cases import scores, weights
from tests.support import ROOT

KELLNER_TABLE_3 = {
    "Profitability": 0.038093,
    "Financial position": 0.021938,
    "Physical assets": 0.012046,
    "Know-how": 0.055282,
    "Reputation": 0.011341,
    "Geographic proximity": 0.020852,
    "Flexibility": 0.019589,
    "After-sales support": 0.004576,
    "Delivery time": 0.017287,
    "Energy": 0.041443,
    "Raw materials": 0.039197,
    "Greenhouse gas": 0.033525,
    "Water pollution": 0.033525,
    "Waste": 0.033525,
    "Health and safety": 0.041676,
    "Ethics and human rights": 0.032057,
    "Training": 0.034283,
    "Cultural development": 0.037682,
    "Economic development": 0.052665,
}


def run(stage, example, overrides=None):
    case = open_case(ROOT / "data" / example, overrides)
    return stage.run(read_tables(case).tables, case.settings)


def test_amanita_weights_and_scores():
    outcome = run(scoring.STAGE, "steel-plates")
    assert weights(outcome) == pytest.approx({"EMS": 0.137, "Eco-design": 0.239, "3R": 0.623}, abs=6e-4)
    assert list(scores(outcome).values()) == pytest.approx([0.096, 0.215, 0.232, 0.456], abs=3e-3)


def test_the_eigenvector_moves_amanitas_weights_in_the_third_decimal():
    outcome = run(scoring.STAGE, "steel-plates", {"scoring.priority": "eigenvector"})
    assert weights(outcome) == pytest.approx({"EMS": 0.136, "Eco-design": 0.238, "3R": 0.625}, abs=5e-4)


def test_amanita_risk_totals():
    assert run(risk.STAGE, "steel-plates").tables["supplier_risk"]["total"].to_list() == [45, 33, 40, 29]


def test_kellner_tables_3_and_4():
    outcome = run(scoring.STAGE, "navigation-systems")
    total = sum(KELLNER_TABLE_3.values())
    assert weights(outcome) == pytest.approx({name: w / total for name, w in KELLNER_TABLE_3.items()}, abs=1e-3)
    published = [0.798, 0.311, 0.640, 0.508, 0.546, 0.626, 0.680, 0.505]
    assert list(scores(outcome).values()) == pytest.approx(published, abs=2e-3)
    assert not outcome.problems
