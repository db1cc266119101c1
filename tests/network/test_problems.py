import pytest

from ssoa.errors import InfeasibleError, InputError
from tests.network.support import lane, problems, run, site

FARM, TOWN, ROAD = site("farm", unit_cost=1), site("town", demand=1000), lane("farm", "town")


def refusal(sites, lanes, **options):
    with pytest.raises(InfeasibleError) as raised:
        run(sites, lanes, **options)
    return raised.value.problems


@pytest.mark.parametrize(
    ("sites", "lanes", "options", "words"),
    [
        ([FARM, TOWN], [ROAD, lane("fram", "town")], {}, "Did you mean 'farm'"),
        ([FARM, TOWN], [ROAD, lane("farm", "farm")], {}, "to itself"),
        ([FARM, TOWN], [], {}, "need a lanes table"),
        ([], [ROAD], {}, "need a sites table"),
        ([FARM, site("town")], [ROAD], {}, "No site has demand"),
        ([FARM, TOWN], [ROAD], {"objectives": {"sustainability": 1}}, "No site has a score"),
    ],
)
def test_bad_input_is_found_in_validation_and_refused_in_a_run(sites, lanes, options, words):
    (found,) = problems(sites, lanes, **options)
    assert words in found.message
    with pytest.raises(InputError, match=words):
        run(sites, lanes, **options)


@pytest.mark.parametrize(
    ("sites", "lanes", "words"),
    [
        ([FARM, site("city", demand=1), TOWN], [lane("farm", "city")], "no lane leads to it"),
        ([FARM, TOWN], [ROAD, lane("town", "farm")], "no route leads to it from a source"),
        ([FARM | {"capacity": 900}, TOWN], [ROAD], "at most 900"),
        ([FARM, TOWN | {"conversion": 0.5}], [ROAD | {"capacity": 1500}], "at most 750"),
        ([FARM, TOWN | {"capacity": 10}], [ROAD], "its own capacity is 10"),
        ([FARM, TOWN | {"min_throughput": 2000}], [ROAD], "at least 2,000"),
    ],
)
def test_a_customer_that_cannot_be_served_by_itself_is_named_without_solving(sites, lanes, words):
    (found,) = refusal(sites, lanes)
    assert (found.table, found.row, found.rules_out_any_plan) == ("sites", {"site": "town"}, True)
    assert words in found.message
    assert found in problems(sites, lanes)


def test_customers_that_compete_for_capacity_are_named_with_what_is_full():
    sites = [FARM | {"capacity": 1200}, TOWN, site("city", demand=700), site("mine"), site("port", demand=5)]
    lanes = [ROAD, lane("farm", "city"), lane("mine", "city", capacity=100), lane("mine", "port", capacity=5)]
    short, *full = refusal(sites, lanes)
    assert "400 short" in short.message
    assert short.row["site"] in ("town", "city")
    assert full[0].row == {"site": "farm"}
    assert {"source": "mine", "target": "port"} not in [found.row for found in full]


def test_a_site_too_large_to_open_for_jobs_is_named():
    short, closed = refusal([FARM | {"capacity": 1e6, "jobs": 1}, TOWN], [ROAD], objectives={"jobs": 1})
    assert (short.row, closed.row) == ({"site": "town"}, {"site": "farm"})
    assert "at least 50,000" in closed.message


def test_a_limit_out_of_reach_is_named_with_the_best_possible():
    (found,) = refusal([FARM | {"co2": 2}, TOWN], [ROAD], limits={"co2": 1500})
    assert found.setting == "network.limits.co2"
    assert "2,000" in found.message


@pytest.mark.parametrize(
    ("sites", "lanes", "options", "words"),
    [
        ([site("mill", conversion=0.3)], [lane("mill", "town")], {}, "it has a conversion"),
        ([site("city", demand=1)], [lane("city", "town")], {}, "it has demand"),
        (
            [site("A", echelon="plant"), site("B", echelon="plant")],
            [lane("farm", "A"), lane("A", "town"), lane("B", "town")],
            {},
            "others in the echelon 'plant' do",
        ),
        ([site("shed")], [lane("farm", "shed")], {}, "no route leads from it"),
        ([site("giant", min_throughput=5000)], [lane("giant", "town")], {}, "can carry at most 1,000"),
        ([], [], {"objectives": {"cost": 1, "co2": 1}}, "figure for co2"),
        ([], [], {"cost_per_km": 1}, "No lane has a distance"),
        ([site("far")], [lane("far", "town", distance=5)], {}, "Distances have no effect"),
        ([], [], {"bounds": {"jobs": [9, 1]}}, "its bounds have no effect"),
    ],
)
def test_what_is_probably_not_meant_gets_a_warning(sites, lanes, options, words):
    (found,) = problems([FARM, TOWN, *sites], [ROAD, *lanes], **options)
    assert found.severity == "warning"
    assert words in found.message


def test_blank_sheets_are_no_network():
    assert problems([], []) == []
    assert run([], []).tables["network_designs"].is_empty()
