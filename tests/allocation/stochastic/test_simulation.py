import numpy as np
import pytest
from scipy import stats

from ssoa.allocation.stochastic.estimates import cvar_of, mean_of, ratio_of
from tests.allocation.stochastic.cases import newsvendor, random_case, recommended, run

DEMAND = stats.gamma(1 / 0.09, scale=9)


def simulated(rows, **options):
    found, _, problems = run(rows, simulated=True, **options)
    return found["simulation"].filter(plan=recommended(found)["plan"]).row(0, named=True), found, problems


def test_the_limits_hold_the_newsvendors_exact_cost_and_fill_rate():
    row, *_ = simulated(newsvendor(), plan_for="mean", draws=5000)
    short = DEMAND.expect(lambda d: d - 100, lb=100)
    assert row["expected_cost_low"] < 400 + 10 * short + 1 * short < row["expected_cost_high"]
    assert row["fill_rate_low"] < 1 - short / 100 < row["fill_rate_high"]
    dearest = 400 + 10 * (DEMAND.expect(lb=DEMAND.ppf(0.95), conditional=True) - 100)
    assert row["cvar_low"] < dearest < row["cvar_high"]


def test_confidence_limits_cover_the_truth_about_95_times_in_100():
    samples = np.random.default_rng(0).exponential(size=(400, 1000))
    for estimate, truth in (
        (mean_of, 1),
        (lambda costs: cvar_of(costs, 0.9), 1 + np.log(10)),
        (lambda demand: ratio_of(np.minimum(demand, 1), demand), 1 - np.exp(-1)),
    ):
        low, high = np.array([estimate(sample).limits for sample in samples]).T
        assert 0.91 < np.mean((low < truth) & (truth < high)) < 0.98


def test_disruptions_alone_are_simulated():
    row, *_ = simulated(newsvendor(cv=0, disruption_probability=0.2), plan_for="mean", draws=4000)
    assert row["fill_rate"] == pytest.approx(0.8, abs=0.02)
    assert row["expected_cost"] == pytest.approx(400 * row["fill_rate"] + 1000 * (1 - row["fill_rate"]))
    assert row["cvar"] == pytest.approx(1000)


def test_a_certain_case_is_not_simulated():
    assert run(newsvendor(cv=0), plan_for="mean", simulated=True)[0]["simulation"].is_empty()


def test_the_simulation_does_not_rush_ahead_of_demand_that_it_cannot_know():
    rows = newsvendor(price=4, holding=0.1, shortage=20, cv=0.5)
    rows["demand"] = [rows["demand"][0] | {"period": "2"}, {"item": "A", "period": "1", "quantity": 0}]
    rows["offers"].append({"supplier": "S", "item": "A", "period": "2", "capacity": 0})
    row, found, _ = simulated(rows, rush_premium=0.1, scenarios=100)
    assert found["plan_stock"]["unmet"].sum() == 0
    assert row["fill_rate_high"] < 0.9


def test_items_share_their_suppliers_spare_capacity():
    rows = newsvendor(shortage=50, capacity=210)
    for name in ("items", "offers", "demand"):
        rows[name].append(rows[name][0] | {"item": "B"})
    row, *_ = simulated(rows, plan_for="mean", rush_premium=0.1, draws=20_000)
    over = np.maximum(DEMAND.rvs((2, 200_000), random_state=0) - 100, 0).sum(axis=0)
    assert row["fill_rate"] == pytest.approx(1 - np.maximum(over - 10, 0).mean() / 200, abs=0.002)


def test_planning_for_scenarios_gains_where_shortage_is_dear():
    row, found, _ = simulated(newsvendor(shortage=60), scenarios=200)
    gains = {gain["measure"]: gain for gain in found["scenario_gain"].to_dicts()}
    assert all(gain["gain_low"] > 0 for gain in gains.values())
    for_mean, *_ = simulated(newsvendor(shortage=60), plan_for="mean")
    assert gains["expected_cost"]["gain"] == pytest.approx(for_mean["expected_cost"] - row["expected_cost"])


def test_all_plans_meet_the_same_draws():
    rows = random_case(4, items=1)
    _, found, _ = simulated(rows, plan_for="mean", objectives={"cost": 1}, draws=100)
    assert found["simulation"].drop("plan").n_unique() == 1 < len(found["simulation"])


def test_a_shortage_without_a_cost_is_pointed_out():
    *_, problems = simulated(newsvendor(shortage=None), plan_for="mean")
    assert any("no shortage_cost is free" in problem.message for problem in problems)


def test_leftovers_that_are_lost_for_want_of_a_holding_cost_are_pointed_out():
    rows = newsvendor(holding=None)
    rows["demand"].append(rows["demand"][0] | {"period": "2"})
    lost, _, problems = simulated(rows, plan_for="mean")
    assert any("is lost" in problem.message for problem in problems)
    rows["items"][0]["holding_cost"] = 0.001
    kept, _, problems = simulated(rows, plan_for="mean")
    assert not any("is lost" in problem.message for problem in problems)
    assert kept["fill_rate_low"] > lost["fill_rate_high"]


def test_the_gain_is_measured_against_a_plan_that_is_as_sustainable():
    rows = newsvendor(cv=0, shortage=30, sustainability=0.2, disruption_probability=0.001)
    rows["suppliers"].append({"supplier": "Green", "sustainability": 0.9})
    rows["offers"].append({"supplier": "Green", "item": "A", "price": 6})
    _, found, _ = simulated(rows, objectives={"cost": 0.5, "sustainability": 0.5}, points=3, adopt=3)
    cost = found["scenario_gain"].filter(measure="expected_cost")
    assert cost.select("planned_for_scenarios", "planned_for_mean").row(0) == pytest.approx((600, 600))
