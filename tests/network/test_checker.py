import pytest

from ssoa.network import analysis
from ssoa.network.checker import NetworkChecker
from ssoa.settings.network import NetworkSettings
from tests.network.support import lane, run, site
from tests.support import tables

SITES = [
    site("farm", capacity=100, unit_cost=1, co2=-1, sustainability=0.5),
    site("mill", conversion=0.5, min_throughput=5, fixed_cost=30, jobs=4, jobs_per_unit=0.1),
    site("port", capacity=60, jobs=7),
    site("town", demand=20),
]
LANES = [
    lane("farm", "mill", cost=2, co2=3, distance=10),
    lane("mill", "town"),
    lane("port", "town", capacity=18),
    lane("town", "mill"),
]
SOUND = {("farm", "mill"): 40, ("mill", "town"): 20}


def audit(flows, **options):
    given = tables(sites=SITES, lanes=LANES, supplier_scores=[{"supplier": "mill", "score": 2}])
    return NetworkChecker(given, NetworkSettings(cost_per_km=5, co2_per_km=1, **options)).audit(flows)


def test_recomputes_each_figure_from_the_flows():
    found = audit(SOUND | {("port", "town"): 0})
    assert not found.broken
    assert found.figures == {"cost": 40 + 30 + 80 + 50, "co2": -40 + 120 + 10, "jobs": 6, "sustainability": 20 + 40}


@pytest.mark.parametrize(
    ("flows", "options", "fault"),
    [
        ({}, {}, "town does not put out"),
        (SOUND | {("farm", "mill"): 41}, {}, "mill does not put out"),
        (SOUND | {("farm", "town"): 1}, {}, "cannot move"),
        ({("port", "town"): 20}, {}, "lane from port to town is over capacity"),
        ({("farm", "mill"): 120}, {}, "farm is over capacity"),
        ({("farm", "mill"): 8, ("mill", "town"): 4, ("port", "town"): 16}, {}, "mill is under its minimum"),
        ({("farm", "mill"): 38, ("mill", "town"): 19, ("port", "town"): 1}, {"limits": {"jobs": 0}}, "port is under"),
        ({("farm", "mill"): 50, ("mill", "town"): 30, ("town", "mill"): 10}, {}, "circle"),
        (SOUND, {"limits": {"cost": 199}}, "cost is past"),
        (SOUND, {"limits": {"jobs": 7}}, "jobs is past"),
    ],
)
def test_finds_each_kind_of_fault(flows, options, fault):
    assert any(fault in broken for broken in audit(flows, **options).broken)


def test_a_design_from_a_faulty_model_is_not_published(monkeypatch):
    def with_free_lanes(*arguments, build=analysis.NetworkModel):
        model = build(*arguments)
        model.pyomo.lane_capacity.deactivate()
        return model

    monkeypatch.setattr(analysis, "NetworkModel", with_free_lanes)
    with pytest.raises(AssertionError, match="the checker rejects"):
        run(SITES, LANES, cost_per_km=5)
