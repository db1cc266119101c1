import csv
import itertools

import pytest

from ssoa.errors import InfeasibleError, TimeLimitError
from tests.network.support import best_by_enumeration, flows, lane, random_network, recommended, run, site
from tests.support import PUBLIC

SIGNS = {"cost": 1, "co2": 1, "jobs": -1, "sustainability": -1}
WEIGHTS = [{"cost": 1}, {"co2": 1}, {"jobs": 1}, {"sustainability": 1}, {"cost": 0.2, "jobs": 0.8}]


@pytest.mark.parametrize("seed", range(30))
def test_the_recommended_design_is_the_best_by_brute_force(seed):
    sites, lanes = random_network(seed)
    weights = WEIGHTS[seed % len(WEIGHTS)]
    if "jobs" in weights:
        sites = [row | {"capacity": row["capacity"] or (None if row.get("demand") else 70)} for row in sites]
    best = best_by_enumeration(sites, lanes, weights, per_km=0.5)
    options = {"objectives": weights, "normalize": False, "points": 2, "weight_steps": 0}
    if best is None:
        with pytest.raises(InfeasibleError) as raised:
            run(sites, lanes, **options)
        assert raised.value.problems[0].row["site"] in "XY"
    else:
        design = recommended(run(sites, lanes, cost_per_km=0.5, co2_per_km=0.5, **options))
        assert sum(SIGNS[name] * weight * design[name] for name, weight in weights.items()) == pytest.approx(best)


def test_conversion_sets_the_input_and_capacity_limits_the_output():
    sites = [
        site("farm", unit_cost=1),
        site("mill", conversion=0.25, capacity=10, unit_cost=2),
        site("old mill", conversion=0.1, unit_cost=2),
        site("town", demand=12),
    ]
    lanes = [lane("farm", "mill"), lane("farm", "old mill"), lane("mill", "town"), lane("old mill", "town")]
    outcome = run(sites, lanes)
    assert flows(outcome) == {
        ("farm", "mill"): 40,
        ("farm", "old mill"): 20,
        ("mill", "town"): 10,
        ("old mill", "town"): 2,
    }
    assert recommended(outcome)["cost"] == 60 + 24
    mill = outcome.tables["network_sites"].filter(site="mill").row(0, named=True)
    assert (mill["throughput"], mill["utilisation"]) == (10, 1)


def test_a_used_lane_pays_for_its_distance_once():
    sites = [site("near"), site("far"), site("town", demand=100)]
    lanes = [lane("near", "town", cost=2, distance=10), lane("far", "town", cost=1, distance=200)]
    assert flows(run(sites, lanes, cost_per_km=0.5)) == {("far", "town"): 100}
    outcome = run(sites, lanes, cost_per_km=1, co2_per_km=3)
    assert (recommended(outcome)["cost"], recommended(outcome)["co2"]) == (210, 30)
    assert outcome.tables["network_costs"]["component", "cost"].rows() == [("transport", 200), ("distance", 10)]


@pytest.mark.parametrize(
    ("figures", "least"),
    [({"capacity": 200}, 10), ({"capacity": 200, "min_throughput": 0}, 10), ({"min_throughput": 30}, 30), ({}, 5)],
)
def test_a_site_brings_its_jobs_only_with_real_work(figures, least):
    sites = [site("cheap"), site("dear", jobs=50, unit_cost=1, **figures), site("town", demand=100)]
    lanes = [lane("cheap", "town"), lane("dear", "town")]
    assert recommended(run(sites, lanes))["jobs"] == 0
    for options in ({"objectives": {"cost": 0.1, "jobs": 0.9}}, {"limits": {"jobs": 1}}):
        outcome = run(sites, lanes, **options)
        assert (flows(outcome)["dear", "town"], recommended(outcome)["jobs"]) == (least, 50)


def test_a_site_that_can_carry_nothing_brings_no_jobs():
    sites = [site("farm"), site("dead end", jobs=9), site("shut", jobs=9, capacity=0), site("town", demand=5)]
    lanes = [lane("farm", "town"), lane("farm", "dead end"), lane("shut", "town")]
    assert recommended(run(sites, lanes, objectives={"jobs": 1}))["jobs"] == 0


@pytest.mark.parametrize("conversion", [1, 0.5, 2])
@pytest.mark.parametrize("objective", ["cost", "co2", "jobs", "sustainability"])
def test_goods_do_not_go_round_in_circles(objective, conversion):
    rewards = {"capacity": 1000, "co2": -1, "jobs": 5, "jobs_per_unit": 1, "sustainability": 1}
    sites = [site("farm", unit_cost=1), site("hub"), site("town", demand=100)]
    sites += [site("loop 1", conversion=conversion, **rewards), site("loop 2", **rewards)]
    route = ["farm", "hub", "loop 1", "loop 2", "hub", "town"]
    lanes = [lane(*ends) for ends in itertools.pairwise(route)]
    assert flows(run(sites, lanes, objectives={objective: 1})) == {("farm", "hub"): 100, ("hub", "town"): 100}


def test_a_customer_may_pass_goods_on():
    sites = [site("farm"), site("city", demand=10, unit_cost=1, fixed_cost=7), site("village", demand=3)]
    outcome = run(sites, [lane("farm", "city"), lane("city", "village"), lane("village", "city")])
    assert flows(outcome) == {("farm", "city"): 13, ("city", "village"): 3}
    assert recommended(outcome)["cost"] == 20


@pytest.mark.parametrize(("large", "small"), [(1e12, 1e10), (1e-5, 1e-7), (1e8, 1)])
def test_no_flow_slips_through_a_closed_site_whatever_the_units(large, small):
    sites = [
        site("A", fixed_cost=100),
        site("B", fixed_cost=900),
        site("city", demand=large),
        site("hut", demand=small),
    ]
    lanes = [lane("A", "city"), lane("B", "city"), lane("A", "hut", cost=1000 / small), lane("B", "hut")]
    assert recommended(run(sites, lanes))["cost"] == pytest.approx(900)


def test_a_typed_score_wins_over_a_computed_one_and_a_missing_one_is_reported():
    sites = [site("A", sustainability=0.5), site("B"), site("C"), site("town", demand=10)]
    scores = [{"supplier": "A", "score": 0.9}, {"supplier": "B", "score": 0.7}]
    outcome = run(sites, [lane(name, "town") for name in "ABC"], scores, objectives={"sustainability": 1})
    assert recommended(outcome)["sustainability"] == pytest.approx(7)
    assert [problem.row for problem in outcome.problems] == [{"site": "C"}]


def test_no_design_within_the_time_limit_is_not_infeasibility():
    with pytest.raises(TimeLimitError, match=r"network\.time_limit"):
        run(*random_network(1), time_limit=1e-9)


@pytest.mark.public
@pytest.mark.parametrize("name", ["cap41", "cap51", "cap61", "cap71", "cap81", "cap101", "cap111", "cap131"])
def test_reaches_the_published_optimum_of_the_or_library_instance(name):
    with (PUBLIC / "orlib-cap" / "capopt.csv").open() as file:
        optimum = next(float(row["optimum"]) for row in csv.DictReader(file) if row["instance"] == name)
    numbers = map(float, (PUBLIC / "orlib-cap" / f"{name}.txt").read_text().split())
    warehouses, customers = int(next(numbers)), int(next(numbers))
    sites = [site(f"W{n}", capacity=next(numbers), fixed_cost=next(numbers)) for n in range(warehouses)]
    lanes = []
    for customer in range(customers):
        sites.append(site(f"C{customer}", demand=(demand := next(numbers))))
        lanes += [lane(f"W{n}", f"C{customer}", cost=next(numbers) / demand) for n in range(warehouses)]
    assert recommended(run(sites, lanes))["cost"] == pytest.approx(optimum, abs=0.002)
