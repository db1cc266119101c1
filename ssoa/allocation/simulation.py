"""Plans tried on futures that they have not seen."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import polars as pl

from ssoa.allocation.api import allocate
from ssoa.allocation.evaluator import Evaluator
from ssoa.allocation.evaluator.scenarios import COMPONENTS
from ssoa.allocation.futures import Floats, fresh_futures, is_uncertain
from ssoa.allocation.notices.scenarios import on_simulated_items
from ssoa.allocation.recommend import orders_of
from ssoa.allocation.stochastic.estimates import Estimate, cvar_of, mean_of, ratio_of
from ssoa.allocation.tables import complete_tables
from ssoa.allocation.wording import amount, percent
from ssoa.dictionary import TABLES, Tables
from ssoa.errors import Problem, SsoaError
from ssoa.objectives import OBJECTIVES
from ssoa.outcome import Outcome
from ssoa.progress import report_progress
from ssoa.settings import Settings

# Plans are played side by side, as many as keep one period's arrays at about a megabyte.
_CELLS_AT_ONCE = 100_000
# The plan for mean demand is only a yardstick, so it gets this share of the time limit.
_YARDSTICK_TIME = 0.25
# It may fall short of the recommended plan's figures by this share, since those may be the best that there are.
_ROUNDING = 1e-7

Measures = dict[str, Estimate]


def simulate(tables: Tables, settings: Settings) -> Outcome:
    """`tables` are those that the plans were made from, with `plans`, `plan_orders` and `plan_costs`."""
    inputs = complete_tables(tables)
    if not is_uncertain(inputs):
        return Outcome({}, "nothing is uncertain, so each plan costs what it says")
    recommended = tables["plans"].filter("recommended").row(0, named=True)
    evaluator, numbers = Evaluator(inputs, settings.with_allocation(plan_for="mean")), tables["plans"]["plan"].to_list()
    results = _try_plans(tables, numbers, evaluator, inputs, settings)
    chosen = results[recommended["plan"]]
    draws = settings.demand.simulation_draws
    rows = [{"plan": number, "draws": draws, **_cells(measures)} for number, measures in results.items()]
    written = {"simulation": TABLES["simulation"].frame(rows)}
    summary = (
        f"over {draws:,} fresh draws the recommended plan costs {amount(chosen['expected_cost'].value)} on average "
        f"and meets {percent(chosen['fill_rate'].value)} of demand"
    )
    problems = [*on_simulated_items(evaluator.items, inputs["demand_forecast"])]
    if settings.allocation.plan_for != "scenarios":
        return Outcome(written, summary, problems)
    try:
        yardstick, caveats = _plan_for_mean(evaluator, inputs, _as_good_as(recommended, settings))
    except SsoaError as error:
        message = f"There is no plan for mean demand to compare with. {error.message}"
        return Outcome(written, summary, [*problems, Problem(message, "note", setting="allocation.plan_for")])
    gains = _gains(chosen, yardstick)
    saved = gains["gain"][0]
    summary += f", {amount(abs(saved))} {'less' if saved >= 0 else 'more'} in cost than a plan for the mean"
    return Outcome(written | {"scenario_gain": gains}, summary, [*problems, *caveats])


def _try_plans(
    plans: Tables, numbers: Sequence[int], evaluator: Evaluator, inputs: Tables, settings: Settings
) -> dict[int, Measures]:
    futures = fresh_futures(inputs, settings)
    simulator = evaluator.simulator(futures, foresight=False)
    settled = plans["plan_costs"].filter(~pl.col("component").is_in([*COMPONENTS, "cvar"]))
    results, at_once = {}, max(_CELLS_AT_ONCE // futures.count, 1)
    for first in range(0, len(numbers), at_once):
        report_progress("Simulating the plans", first, len(numbers))
        batch = numbers[first : first + at_once]
        priced = [evaluator.priced_by_site(orders_of(plans, number)) for number in batch]
        played = simulator.play(priced)
        for number, (lines, _), varying, unmet in zip(batch, priced, played.cost, played.unmet, strict=True):
            cost = varying + evaluator.if_undelivered(lines, futures) + float(settled.filter(plan=number)["cost"].sum())
            results[number] = _measures(cost, played.demanded - unmet, played.demanded, settings.allocation.cvar.level)
    return results


def _measures(cost: Floats, served: Floats, demanded: Floats, level: float) -> Measures:
    return {"expected_cost": mean_of(cost), "cvar": cvar_of(cost, level), "fill_rate": ratio_of(served, demanded)}


def _cells(measures: Measures) -> dict[str, float]:
    cells: dict[str, float] = {}
    for name, estimate in measures.items():
        low, high = np.clip(estimate.limits, 0, 1) if name == "fill_rate" else estimate.limits
        cells |= {name: estimate.value, f"{name}_low": float(low), f"{name}_high": float(high)}
    return cells


def _as_good_as(plan: Mapping[str, Any], settings: Settings) -> Settings:
    """Asks for the cheapest plan for mean demand that matches `plan` in all else, so that costs compare."""
    allocation = settings.allocation
    matched = {
        name: plan[name] + OBJECTIVES[name].sign * _ROUNDING * abs(plan[name])
        for name, weight in (allocation.objectives or {"spend_score": 1}).items()
        if weight and name != "cost" and plan[name] is not None
    }
    return settings.with_allocation(
        plan_for="mean",
        objectives={"cost": 1},
        limits=allocation.limits | matched,
        adopt=None,
        alternatives=0,
        time_limit=allocation.time_limit * _YARDSTICK_TIME,
    )


def _plan_for_mean(evaluator: Evaluator, inputs: Tables, settings: Settings) -> tuple[Measures, list[Problem]]:
    report_progress("Planning for mean demand, to compare")
    plans = allocate(inputs, settings).tables
    number, gap = plans["plans"].filter("recommended").select("plan", "gap").row(0)
    caveats = []
    if gap > settings.allocation.gap and plans["allocation_summary"]["front_status"].item() == "partial":
        message = f"The plan for mean demand, which the gain is measured against, is proved within {percent(gap)}."
        caveats.append(Problem(message, "note", setting="allocation.time_limit"))
    return _try_plans(plans, [number], evaluator, inputs, settings)[number], caveats


def _gains(chosen: Measures, yardstick: Measures) -> pl.DataFrame:
    rows = []
    for name, own in chosen.items():
        gain = own - yardstick[name] if name == "fill_rate" else yardstick[name] - own
        compared = {"planned_for_scenarios": own.value, "planned_for_mean": yardstick[name].value}
        rows.append({"measure": name, **compared, **_cells({"gain": gain})})
    return TABLES["scenario_gain"].frame(rows)
