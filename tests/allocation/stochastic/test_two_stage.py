import numpy as np
import polars as pl
import pytest
from scipy import stats

from ssoa.allocation import audit_orders, export_model
from ssoa.errors import InfeasibleError, InputError
from ssoa.solver.l_shaped import solver
from ssoa.tasks import allocation
from tests.allocation.stochastic.cases import (
    extensive_optimum,
    newsvendor,
    random_case,
    recommended,
    run,
    with_contract_terms,
)
from tests.support import settings, tables


def ordered(found):
    return found["orders"]["quantity"].sum()


@pytest.mark.parametrize(("price", "holding", "shortage", "cv"), [(4, 1, 10, 0.3), (8, 2, 10, 0.5), (1, 0, 20, 1.2)])
def test_one_supplier_and_period_orders_the_gamma_newsvendor_quantile(price, holding, shortage, cv):
    found, *_ = run(newsvendor(price, holding, shortage, 1000, cv), scenarios=2000)
    quantile = stats.gamma.ppf((shortage - price) / (shortage + holding), 1 / cv**2, scale=1000 * cv**2)
    assert ordered(found) == pytest.approx(quantile, rel=0.005)


def test_a_rush_order_takes_the_place_of_the_shortage_cost_in_the_quantile():
    found, *_ = run(newsvendor(price=4, holding=1, shortage=100, mean=1000), scenarios=2000, rush_premium=0.5)
    assert ordered(found) == pytest.approx(stats.gamma.ppf(2 / 7, 1 / 0.09, scale=90), rel=0.005)
    assert found["plan_stock"]["unmet"].sum() == 0


@pytest.mark.parametrize("seed", range(12))
def test_cuts_reach_the_optimum_of_the_program_written_out_in_full(seed):
    rows = random_case(seed, items=1 + seed % 2)
    found, chosen, _ = run(
        rows,
        scenarios=8,
        seed=seed,
        rush_premium=[None, 0.1, 0.6][seed % 3],
        cvar={"weight": [0, 0, 0.5, 1][seed // 2 % 4], "level": 0.7},
        whole_units=seed % 5 < 2,
        carry_stock=seed != 7,
    )
    assert recommended(found)["cost"] == pytest.approx(extensive_optimum(rows, found, chosen), rel=1e-6)


@pytest.mark.parametrize("seed", range(4))
def test_cuts_reach_the_optimum_with_contract_terms_and_rules_too(seed):
    rows = with_contract_terms(random_case(seed, items=1), seed)
    options = {"rush_premium": [None, 0.4][seed % 2], "cvar": {"weight": 0.5 * (seed // 2), "level": 0.7}}
    found, chosen, _ = run(rows, scenarios=6, seed=seed, **options)
    assert recommended(found)["cost"] == pytest.approx(extensive_optimum(rows, found, chosen), rel=1e-6)


def test_the_short_cuts_for_large_cases_give_an_even_front_with_valid_gaps(monkeypatch):
    monkeypatch.setattr(solver, "_FEW_QUANTITIES", 0)
    monkeypatch.setattr(solver, "_MANY_QUANTITIES", 0)
    rows = random_case(4, items=2, periods=4)
    options = {"scenarios": 6, "rush_premium": 0.3, "whole_units": False}
    found, *_ = run(rows, objectives={"cost": 0.5, "sustainability": 0.5}, points=4, **options)
    monkeypatch.undo()
    front = found["plans"].filter(method="front")
    assert len(front) == 4
    steps = np.diff(front["sustainability"])
    assert steps.max() < 1.5 * steps.min()
    for cost, score, gap in front.select("cost", "sustainability", "gap")[:-1].rows():
        optimum = recommended(run(rows, limits={"sustainability": score}, **options)[0])["cost"]
        assert cost * (1 - gap) - 1e-3 <= optimum <= cost + 1e-3
        assert gap <= 0.01


@pytest.mark.parametrize("lenient", [False, True])
def test_a_plan_that_stops_at_a_gap_is_within_the_gap_that_it_states(monkeypatch, lenient):
    monkeypatch.setattr(solver, "_MANY_QUANTITIES", 0 if lenient else 1000)
    rows = random_case(3, items=3, suppliers=3, periods=4)
    found, chosen, _ = run(rows, scenarios=6, rush_premium=0.3, gap=0.002, whole_units=False)
    plan, optimum = recommended(found), extensive_optimum(rows, found, chosen)
    assert plan["cost"] * (1 - plan["gap"]) - 1e-6 <= optimum <= plan["cost"] + 1e-6
    assert plan["gap"] <= (0.01 if lenient else 0.002)


def test_an_unreliable_supplier_loses_to_a_dearer_reliable_one():
    rows = newsvendor(cv=0, shortage=30, disruption_probability=0.3)
    rows["offers"].append({"supplier": "Steady", "item": "A", "price": 5})
    assert run(rows)[0]["orders"].select("supplier", "quantity").rows() == [("Steady", 100)]
    assert run(rows, plan_for="mean")[0]["orders"].select("supplier", "quantity").rows() == [("S", 100)]


def test_a_disrupted_supplier_is_not_paid():
    found, *_ = run(newsvendor(cv=0, disruption_probability=0.25))
    costs = dict(found["plan_costs"].filter(plan=1).select("component", "cost").rows())
    assert costs == pytest.approx({"purchase": 400, "refund": -100, "shortage": 250})


def test_weighting_the_tail_orders_more_against_dear_shortages():
    rows = newsvendor(shortage=12)
    assert ordered(run(rows, scenarios=100, cvar={"weight": 0.8})[0]) > ordered(run(rows, scenarios=100)[0]) + 10


def test_rush_orders_of_several_items_stay_within_their_suppliers_capacity():
    rows = newsvendor(shortage=50, capacity=210)
    for name in ("items", "offers", "demand"):
        rows[name].append(rows[name][0] | {"item": "B"})
    found, *_ = run(rows, rush_premium=0.01)
    totals = found["demand_scenarios"].group_by("scenario").agg(pl.col("quantity").sum())["quantity"]
    assert found["plan_stock"].filter(plan=1)["unmet"].sum() >= (totals - 210).clip(0).mean() > 0


def test_the_safety_stock_is_ordered_on_top_of_mean_demand():
    rows = newsvendor(shortage=5)
    assert ordered(run(rows)[0]) < 100
    rows["items"][0]["safety_stock"] = 30
    assert ordered(run(rows)[0]) == 130


def test_price_breaks_and_minimum_orders_hold_for_scenarios():
    rows = newsvendor() | {"price_breaks": [{"supplier": "S", "item": "A", "min_quantity": 150, "price": 2}]}
    rows["offers"][0]["min_order"] = 120
    assert run(rows)[0]["orders"].select("quantity", "unit_price").rows() == [(150, 2)]


def test_the_front_trades_cost_for_sustainability_and_keeps_a_budget():
    rows, both = random_case(4, items=1), {"cost": 0.5, "sustainability": 0.5}
    found, chosen, _ = run(rows, scenarios=8, objectives=both, points=4)
    front = found["plans"].filter(method="front")
    assert len(front) > 2
    assert (np.diff(front.select("cost", "sustainability").to_numpy(), axis=0) > 0).all()
    assert front["cost"][0] == pytest.approx(extensive_optimum(rows, found, chosen))
    budget = front["cost"][1] + 1e-3
    best = recommended(run(rows, scenarios=8, objectives={"sustainability": 1}, limits={"cost": budget})[0])
    assert best["cost"] <= budget
    assert best["sustainability"] == pytest.approx(front["sustainability"][1])
    with pytest.raises(InfeasibleError):
        run(rows, scenarios=8, limits={"cost": front["cost"][0] - 1})


def test_the_risk_transfer_keeps_a_budget_that_includes_the_second_stage():
    rows = newsvendor(risk=9)
    rows["suppliers"].append({"supplier": "Safe", "risk": 1})
    rows["offers"].append({"supplier": "Safe", "item": "A", "price": 5})
    cheapest = recommended(run(rows)[0])["cost"]
    found, *_ = run(rows, risk={"transfer": True}, limits={"cost": cheapest + 10.5})
    assert found["orders"].filter(supplier="Safe")["quantity"].to_list() == [10]


def test_what_lead_times_rule_out_is_short_and_cannot_be_rushed():
    rows = newsvendor(cv=0, shortage=17, disruption_probability=0.001)
    rows["offers"][0]["lead_time"] = 20
    rows["demand"] = [rows["demand"][0] | {"period": month} for month in ("2027-01", "2027-02")]
    found, *_ = run(rows, as_of="2027-01", rush_premium=0.1, simulated=True)
    assert found["orders"].select("period", "quantity").rows() == [("2027-02", 100)]
    assert recommended(found)["cost"] == pytest.approx(1700 + 400)
    assert found["scenario_gain"]["gain"].to_list() == [0, 0, 0]


def test_no_neighbouring_order_is_cheaper_by_the_evaluators_own_price():
    found, chosen, _ = run(newsvendor(), rush_premium=0.8, cvar={"weight": 0.3, "level": 0.8})
    costs = [
        audit_orders(found, chosen, found["orders"].with_columns(pl.col("quantity") + step)).figures["cost"]
        for step in (0, -1, 1)
    ]
    assert costs[0] == pytest.approx(recommended(found)["cost"]) == min(costs)


def test_a_missing_shortage_cost_is_found_in_validation_and_in_the_run():
    rows = newsvendor(shortage=None)
    [problem] = allocation.STAGE.find_problems(tables(**rows), settings(allocation={"plan_for": "scenarios"}))
    assert (problem.table, problem.row, problem.column) == ("items", {"item": "A"}, "shortage_cost")
    with pytest.raises(InputError, match="shortage_cost for: A"):
        run(rows)


def test_settings_that_cannot_work_as_meant_get_a_warning():
    def warned(rows, **options):
        return {problem.setting for problem in run(rows, **options)[2] if problem.severity == "warning"}

    assert warned(newsvendor(cv=0)) == {"allocation.plan_for"}
    assert warned(newsvendor(), cvar={"weight": 0.5}) == {"demand.scenarios"}
    assert warned(newsvendor(), cvar={"weight": 0.5}, plan_for="mean") == {"allocation.cvar.weight"}


def test_a_model_without_its_cuts_is_not_exported(tmp_path):
    found, chosen, _ = run(newsvendor())
    with pytest.raises(InputError, match="plan_for: mean"):
        export_model(found, chosen, tmp_path / "model.lp")
