import itertools

import polars as pl
import pytest

from ssoa.dictionary import TABLES
from ssoa.network.analysis import weight_mixes
from ssoa.tasks import network, scoring
from tests.network.support import lane, recommended, run, site
from tests.support import ROOT, settings

# Only one plant can be open. "Middling" is efficient, but no weighted sum reaches it; "Poor" is dominated.
PLANTS = {"Cheap": (10, 9, 1), "Clean": (20, 1, 2), "Busy": (30, 8, 9), "Middling": (19, 8, 2), "Poor": (31, 9, 3)}
SITES = [
    site("town", demand=1),
    *(site(name, min_throughput=1, fixed_cost=cost, co2=co2, jobs=jobs) for name, (cost, co2, jobs) in PLANTS.items()),
]
LANES = [lane(name, "town") for name in PLANTS]
EVEN = {"cost": 1, "co2": 1, "jobs": 1}


def figures(outcome):
    return outcome.tables["network_designs"]["cost", "co2", "jobs"].rows()


def test_the_front_has_each_efficient_design_once_and_cheapest_first():
    sites = [row | {"jobs": 3} if row["site"] == "Middling" else row for row in SITES]
    outcome = run(sites, LANES, objectives=EVEN, points=9, weight_steps=0)
    assert figures(outcome) == [(10, 9, 1), (19, 8, 3), (20, 1, 2), (30, 8, 9)]
    assert outcome.tables["network_weights"].is_empty()


def test_the_sweep_gives_each_mix_its_best_design():
    outcome = run(SITES, LANES, objectives=EVEN, points=2)
    assert outcome.tables["network_payoff"]["best", "worst"].rows() == [(10, 30), (1, 9), (9, 1)]
    sweep = outcome.tables["network_weights"].join(outcome.tables["network_designs"], on="design")
    assert len(sweep) == 22

    def weighed(row, cost, co2, jobs):
        return row["cost_weight"] * cost / 20 + row["co2_weight"] * co2 / 8 - row["jobs_weight"] * jobs / 8

    for row in sweep.to_dicts():
        best = min(weighed(row, *plant) for plant in PLANTS.values())
        assert weighed(row, row["cost"], row["co2"], row["jobs"]) == pytest.approx(best)


@pytest.mark.parametrize(
    ("options", "plant"),
    [
        ({}, "Clean"),
        ({"normalize": False}, "Cheap"),
        ({"bounds": {"jobs": [3, 1]}}, "Busy"),
        ({"limits": {"cost": 15}}, "Cheap"),
        ({"objectives": {"cost": 1}, "limits": {"co2": 8}}, "Middling"),
        ({"objectives": {"jobs": 1, "cost": 0}}, "Busy"),
    ],
)
def test_each_setting_steers_the_recommendation(options, plant):
    design = recommended(run(SITES, LANES, **{"objectives": EVEN, "points": 2, "weight_steps": 0} | options))
    assert (design["cost"], design["co2"], design["jobs"], design["method"]) == (*PLANTS[plant], "weighted_sum")


def test_equal_weights_are_swept_once():
    assert [mix["a"] for mix in weight_mixes("ab", 2)] == [1, 0.5, 0]
    assert [mix["a"] for mix in weight_mixes("ab", 1)] == [1, 0, 0.5]


def test_the_biofuel_example_trades_cost_against_best_worst_site_scores():
    given = {path.stem: pl.read_csv(path) for path in (ROOT / "data" / "biofuel").glob("*.csv")}
    ratings = given.pop("ratings")
    given["ratings"] = ratings.with_columns(
        pl.col("rating").replace_strict(TABLES["ratings"].column("rating").words, return_dtype=pl.Float64)
    )
    chosen = settings(
        scoring={"method": "bwm"},
        network={"objectives": {"cost": 1, "sustainability": 1}, "points": 3, "weight_steps": 0},
    )
    outcome = network.STAGE.run(given | scoring.STAGE.run(given, chosen).tables, chosen)
    designs = outcome.tables["network_designs"]["cost", "sustainability"].rows()
    assert len(designs) >= 3
    assert all(cheap[0] < dear[0] and cheap[1] < dear[1] for cheap, dear in itertools.pairwise(designs))
    assert outcome.tables["network_sites"]["echelon"].n_unique() == 4
    assert not outcome.problems
