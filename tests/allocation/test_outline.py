"""The outline against the evaluator and against exact solves of the whole model."""

import math
from dataclasses import replace
from functools import partial

import numpy as np
import polars as pl
import psutil
import pytest

from benchmarks import coupled_cases
from ssoa.allocation.model.layout import layout_of, previous_quantities
from ssoa.allocation.outline import Outliner
from ssoa.allocation.outline.portions import portions_of
from ssoa.allocation.outline.schedules import schedules_of
from ssoa.allocation.solve import new_planner
from ssoa.allocation.tables import complete_tables
from ssoa.pareto import Goal
from ssoa.pareto.outline import OutlineSearch
from ssoa.solver import Deadline, Request, Solver
from ssoa.solver.coupled import CoupledSolver, Standing
from ssoa.solver.coupled.completion import complete
from ssoa.solver.coupled.draft import Draft
from ssoa.solver.coupled.exchange import exchange
from ssoa.solver.coupled.head_start import HeadStart
from ssoa.solver.coupled.layout import Structure
from ssoa.solver.coupled.neighbourhoods import Neighbourhoods
from tests.allocation.cases import Case, offer, order, rule
from tests.support import settings


def planner_for(rows, **objectives):
    tables = complete_tables(coupled_cases.as_tables(rows))
    return new_planner(tables, settings(allocation={"objectives": {"cost": 1, **objectives}}))


def outlined(planner):
    compiled = planner.compile()
    return compiled, Outliner(planner.model.sourcing).outline(planner.model, compiled)


def first_solution(planner, compiled, guide):
    program, standing = compiled.program, Standing()
    request = Request(program.costs[0], absolute_gap=math.inf, deadline=Deadline.after(600))
    solver = CoupledSolver(program, layout_of(planner.model, compiled))
    solver.solve(request, program.row_upper, standing, patience=request.deadline, watch=lambda: None, guides=[guide])
    return planner.plan_from(compiled, standing.values, 1.0), standing


def with_open_order(rows):
    first = rows["offers"][1]
    return rows | {"open_orders": [order(first["supplier"], 7, "1", first["item"])]}


@pytest.mark.parametrize("seed", range(3))
def test_any_schedule_for_each_item_is_a_plan_at_the_cost_that_the_evaluator_finds(seed):
    rows = coupled_cases.year(seed, 6, 5, 6)
    planner = planner_for({name: own for name, own in rows.items() if name not in ("rules", "suppliers")})
    sourcing, random = planner.model.sourcing, np.random.default_rng(seed)
    schedules = schedules_of(sourcing, lambda line: 0.0)
    assert len(schedules.item) > 2 * len(rows["offers"])
    for _ in range(3):
        chosen = [random.choice(np.flatnonzero(schedules.item == item)) for item in range(5)]
        units = dict(zip(sourcing.lines, schedules.units[chosen].sum(axis=0), strict=True))
        audit = planner.audit([units[line] for line in planner.model.shipped])
        assert (audit.breaches, audit.figures["cost"]) == ((), pytest.approx(schedules.cost[chosen].sum()))


@pytest.mark.parametrize(
    "rows",
    [
        coupled_cases.tender(2, 16, 30, 2),
        with_open_order(coupled_cases.tender(3, 16, 24, 2)),
        coupled_cases.with_more_terms(coupled_cases.tender(4, 16, 24, 2), 4),
        coupled_cases.year(1, 6, 6, 3),
    ],
    ids=["tender", "open order", "more terms", "year"],
)
def test_a_solution_of_the_outline_completes_to_a_plan_that_keeps_every_rule(rows):
    planner = planner_for(rows)
    compiled, outline = outlined(planner)
    best = Solver(outline.program).minimize(outline.program.costs[0], gap=0.05)
    draft = Draft(
        Structure(compiled.program, layout_of(planner.model, compiled)), compiled.program, compiled.program.lower
    )
    assert complete(draft, Neighbourhoods(draft.structure), outline.guess(best.values), Deadline())
    assert not len(draft.state.broken)
    assert planner.plan_from(compiled, draft.state.values, 1.0).cost == pytest.approx(best.objective, rel=0.05)


@pytest.mark.parametrize("seed", range(3))
def test_exchanges_bring_the_cheapest_schedules_within_capacities_and_shares(seed):
    rows = coupled_cases.year(seed, 6, 30, 4)
    _, outline = outlined(planner_for(rows | {"rules": [each for each in rows["rules"] if each["rule"] != "Panel"]}))
    structure = Structure(program := outline.program, outline.layout)
    limitless = np.where(structure.elastic, np.inf, 0)
    free = replace(program, row_lower=program.row_lower - limitless, row_upper=program.row_upper + limitless)
    cheapest = Solver(replace(free, lower=np.where(structure.switch, 1, 0))).minimize(program.costs[0]).values
    draft = Draft(structure, program, cheapest)
    assert len(draft.state.broken)
    exchange(draft, np.random.default_rng(0), Deadline.after(600))
    assert (draft.is_whole, program.broken_rows(draft.state.values).any()) == (True, False)


def test_the_outline_keeps_a_floor_on_the_score():
    planner = planner_for(coupled_cases.tender(2, 16, 30, 2), spend_score=1)
    compiled, outline = outlined(planner)
    cheapest, fairest = (Solver(outline.program).minimize(costs, gap=0.02).values for costs in outline.program.costs)
    floor = (outline.program.evaluate(cheapest) + outline.program.evaluate(fairest))[1] / 2
    goal = Goal(np.array([1.0, 0.0]), np.array([math.inf, floor]), absolute_gap=math.inf)
    search = OutlineSearch(outline)
    guess = outline.guess(search.minimize(goal, Deadline.after(600)).values)
    score = planner.audit(guess[compiled.columns(planner.model.shipped.values())]).figures["spend_score"]
    assert score >= -floor - 1e-3
    assert not search.suits(Goal(np.array([0.0, 1.0]), np.array([1e9, math.inf])))


def test_an_item_that_no_supplier_can_serve_alone_is_left_to_the_whole_model():
    offers = [offer("S1", 1, capacity=6), offer("S2", 2, capacity=6), offer("S1", 3, "B"), offer("S3", 1, "B")]
    case = Case({"A": [10], "B": [10]}, offers, rules=[rule("suppliers", max=2)])
    planner = new_planner(complete_tables(case.tables), case.settings)
    compiled, outline = outlined(planner)
    goal = Goal(np.ones(1), np.full(1, math.inf))
    plan, _ = first_solution(planner, compiled, partial(OutlineSearch(outline).guesses, goal))
    assert plan.audit.orders["supplier", "item", "quantity"].sort(pl.all()).rows() == [
        ("S1", "A", 6),
        ("S1", "B", 10),
        ("S2", "A", 4),
    ]


@pytest.mark.parametrize(
    ("demand", "limit", "portions"),
    [
        ([10], {"measure": "share", "per": "supplier+item", "max": 0.6}, [(2, [5])]),
        ([12], {"measure": "share", "per": "supplier+item", "max": 0.4}, [(3, [4])]),
        ([10], {"measure": "suppliers", "per": "item", "min": 2}, [(2, [5])]),
        (
            [4, 6, 5, 5],
            {"measure": "share", "per": "supplier+item", "max": 0.7},
            [(1, [4, 6, 0, 0]), (1, [0, 0, 5, 5])],
        ),
        ([4, 6], {"measure": "share", "per": "supplier+item+period", "max": 0.7}, [(2, [2, 3])]),
        ([10], {"measure": "share", "per": "supplier+item", "max": 0.6, "penalty": 1}, [(1, [10])]),
    ],
)
def test_an_item_is_shared_among_as_few_suppliers_as_its_rules_allow(demand, limit, portions):
    case = Case(demand, [offer(supplier, 1) for supplier in ("S1", "S2", "S3")], rules=[rule(**limit)])
    sourcing = new_planner(complete_tables(case.tables), case.settings).model.sourcing
    assert [(each.suppliers, each.need.tolist()) for each in portions_of(sourcing)] == portions


@pytest.mark.parametrize(("failing", "was_misled"), [("A", False), ("ABCD", True)])
def test_a_guess_that_breaks_an_items_own_limits_is_no_obstacle(failing, was_misled):
    offers = [offer(supplier, price, item) for item in "ABCD" for supplier, price in (("S1", 1), ("S2", 2), ("S3", 3))]
    case = Case({item: [10] for item in "ABCD"}, offers, rules=[rule("suppliers", max=2)])
    planner = new_planner(complete_tables(case.tables), case.settings)
    compiled = planner.compile()
    guess, lines = np.full(compiled.program.width, np.nan), planner.model.quantity
    wanted = [(7 if line.item.name in failing else 10) * (line.supplier.name == "S2") for line in lines]
    guess[compiled.columns(lines.values())] = wanted
    plan, standing = first_solution(planner, compiled, lambda *_: iter([guess]))
    assert (plan.cost, standing.was_misled) == (40 if was_misled else 70, was_misled)


def test_a_plan_is_made_of_the_head_start_even_if_building_the_model_took_all_the_time(monkeypatch):
    monkeypatch.setattr("ssoa.allocation.outline.outliner._MANY_LINES", 0)
    monkeypatch.setattr("ssoa.allocation.outline.outliner.core_count", lambda: 2)
    monkeypatch.setattr("ssoa.pareto.coupled._SMALL", 0)
    monkeypatch.setattr("ssoa.pareto.coupled._MOST_SWITCHES", 0)
    take = HeadStart.take
    monkeypatch.setattr(HeadStart, "take", lambda self, _: take(self, Deadline.after(600)))
    tables = complete_tables(coupled_cases.as_tables(coupled_cases.tender(2, 16, 30, 2)))
    planner = new_planner(tables, settings(allocation={"objectives": {"cost": 1}}), Deadline.after(600))
    plan = planner.plan_at(planner.trade_off({"cost": 1}, Deadline.after(0)).recommended)
    assert (plan.audit.breaches, plan.audit.orders["item"].n_unique()) == ((), 30)


def test_an_item_that_must_have_two_suppliers_gets_them_from_the_outline():
    offers = [offer(supplier, price, item) for item in "AB" for supplier, price in (("S1", 1), ("S2", 2), ("S3", 3))]
    rules = [rule("suppliers", max=2), rule("share", "Split", per="supplier+item", max=0.6)]
    case = Case({"A": [10], "B": [10]}, offers, rules=rules)
    planner = new_planner(complete_tables(case.tables), case.settings)
    compiled, outline = outlined(planner)
    goal = Goal(np.ones(1), np.full(1, math.inf))
    plan, standing = first_solution(planner, compiled, partial(OutlineSearch(outline).guesses, goal))
    assert (plan.cost, standing.was_misled) == (28, False)


@pytest.mark.parametrize(("demand", "orders"), [(10, [("S2", 10)]), (12, [("S2", 12)])])
def test_the_search_starts_from_the_previous_plan_or_at_least_from_its_suppliers(demand, orders):
    offers = [offer(supplier, price, item) for item in "AB" for supplier, price in (("S1", 100), ("S2", 101))]
    previous = [order("S2", 10, item=item) for item in "AB"]
    case = Case({"A": [demand], "B": [10]}, offers, rules=[rule("suppliers", max=1)], previous_orders=previous)
    planner = new_planner(complete_tables(case.tables), case.settings)
    compiled = planner.compile()
    plan, _ = first_solution(planner, compiled, lambda *_: iter([previous_quantities(planner.model, compiled)]))
    assert plan.audit.orders.filter(item="A")["supplier", "quantity"].rows() == orders


def test_a_head_start_hands_over_a_solution_and_its_process_ends():
    _, outline = outlined(planner_for(coupled_cases.lots(3, 4, 4, 8)))
    before = set(psutil.Process().children())
    head_start = HeadStart(outline.program, outline.layout, Deadline.after(600))
    started = set(psutil.Process().children()) - before
    assert not outline.program.broken_rows(head_start.take(Deadline.after(600))).any()
    assert (len(started), psutil.wait_procs(started, timeout=60)[1]) == (1, [])
