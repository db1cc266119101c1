"""The search for programs whose parts are tied together, against exact solves."""

import threading
from functools import cache

import numpy as np
import pytest

from benchmarks import coupled_cases
from ssoa.allocation.model.layout import layout_of
from ssoa.allocation.solve import new_planner
from ssoa.allocation.tables import complete_tables
from ssoa.solver import Deadline, Request, Solver, watch
from ssoa.solver.coupled import NONE, CoupledSolver, Standing
from ssoa.solver.coupled.bound import lagrangian_bound
from ssoa.solver.coupled.completion import complete
from ssoa.solver.coupled.covers import Covers
from ssoa.solver.coupled.draft import Draft, Give
from ssoa.solver.coupled.first_order import Relaxation
from ssoa.solver.coupled.layout import Structure
from ssoa.solver.coupled.neighbourhoods import Neighbourhoods, Reach
from ssoa.solver.coupled.plunge import plunge
from ssoa.solver.coupled.reduction import reduced
from tests.allocation.cases import Case, offer, rule
from tests.support import settings

DRAWN = {
    "year": lambda: coupled_cases.year(1, 6, 12, 3),
    "tender": lambda: coupled_cases.tender(2, 16, 30, 2),
    "lots": lambda: coupled_cases.lots(3, 4, 4, 8),
    "more terms": lambda: coupled_cases.with_more_terms(coupled_cases.tender(4, 16, 24, 2), 4),
}


def compiled(tables):
    planner = new_planner(complete_tables(tables), settings(allocation={"objectives": {"cost": 1}}))
    model = planner.compile()
    return model.program, layout_of(planner.model, model)


@cache
def drawn(name):
    return compiled(coupled_cases.as_tables(DRAWN[name]()))


def relaxation_of(program, layout):
    return Relaxation.of(program, Structure(program, layout).size, np.full(program.height, np.inf))


def relaxed_optimum(program):
    return Solver(program.relaxed()).minimize(program.costs[0]).objective


@pytest.mark.parametrize("name", DRAWN)
def test_the_bound_is_never_above_the_relaxation_and_nears_it_with_better_prices(name):
    program, layout = drawn(name)
    optimum, start = relaxed_optimum(program), relaxation_of(program, layout)
    rough, close = (
        lagrangian_bound(start.advanced(steps, steps, Deadline()), layout.part, Deadline()) for steps in (20, 2000)
    )
    assert -np.inf < rough < close <= optimum * (1 + 1e-9)
    assert close > 0.995 * optimum


@pytest.mark.parametrize("name", DRAWN)
def test_a_solution_holds_and_is_proved_within_the_gap(name):
    program, layout = drawn(name)
    request = Request(program.costs[0], gap=0.2, deadline=Deadline.after(600))
    solver = CoupledSolver(program, layout)
    found = solver.solve(request, program.row_upper, Standing(), patience=request.deadline, watch=lambda: None)
    assert found.status == "optimal"
    assert not program.broken_rows(found.values).any()
    assert not (found.values[program.integer] % 1).any()
    assert ((program.lower <= found.values) & (found.values <= program.upper)).all()
    assert 0.8 * found.objective <= found.bound <= relaxed_optimum(program) * (1 + 1e-9)
    assert found.objective == pytest.approx(program.costs[0] @ found.values)


def test_plunges_with_enough_nodes_reach_the_optimum_and_find_nothing_below_it():
    program, layout = drawn("lots")
    optimum, request = Solver(program).minimize(program.costs[0]).objective, Request(program.costs[0])
    priority = Structure(program, layout).priority
    found = plunge(program, request, priority, np.inf, nodes=10_000)
    assert (found.status, found.objective) == ("optimal", pytest.approx(optimum))
    assert plunge(program, request, priority, optimum - 0.01, nodes=10_000).values is None


def test_a_reduction_keeps_the_optimum():
    program, layout = drawn("year")
    best = Solver(program.relaxed()).minimize(program.costs[0]).values
    upper = np.where((layout.part == NONE) & (best == 0), 0.0, program.upper)
    narrowed = type(program)(**(vars(program) | {"upper": upper}))
    rest = reduced(narrowed)
    values = rest.restore(Solver(rest.program.relaxed()).minimize(rest.program.costs[0]).values)
    assert rest.program.width < program.width
    assert not program.broken_rows(values).any()
    assert program.costs[0] @ values == pytest.approx(program.costs[0] @ best)


def test_a_link_that_every_cover_needs_stays_on():
    # Of three suppliers two may be used, and only S3 offers C.
    bids = {"S1": "AB", "S2": "AB", "S3": "CD"}
    offers = [offer(supplier, 1, item) for supplier, items in bids.items() for item in items]
    case = Case({item: [10] for item in "ABCD"}, offers, rules=[rule("suppliers", max=2)])
    program, layout = compiled(case.tables)
    structure, relaxed = Structure(program, layout), Solver(program.relaxed()).minimize(program.costs[0]).values
    assert Covers(structure, relaxed).settle(structure.links, np.array([True, True, False])).tolist() == [1, 0, 1]
    assert Covers(structure, relaxed).settle(structure.links, np.array([False, False, False])).tolist() == [0, 1, 1]


def test_a_repair_can_give_up_a_rebate_that_other_items_count_toward():
    rebates = [{"supplier": "S1", "min_spend": 350, "rate": 0.1}]
    offers = [offer("S1", 10, item, capacity=12) for item in "ABC"]
    program, layout = compiled(Case({item: [10] for item in "ABC"}, offers, rebates=rebates).tables)
    structure = Structure(program, layout)
    draft = Draft(structure, program, program.lower)
    guess = np.where(layout.size > 0, 10, np.where(structure.link & structure.switch, 1, np.nan))
    assert complete(draft, Neighbourhoods(structure), guess, Deadline())
    [broken], around = draft.state.broken, Neighbourhoods(structure)
    columns = around.around_row(draft, Reach(1, 1, np.random.default_rng(0)), broken)
    assert len(set(layout.part[columns[layout.size[columns] > 0]])) == 1
    draft.revise(columns, [Give(structure.elastic, 100 * draft.penalty)], 0, 100, Deadline())
    assert (len(draft.state.broken), draft.state.cost) == (0, pytest.approx(300))


def test_a_solve_that_ignores_its_deadline_is_left_behind(monkeypatch):
    program, _ = drawn("lots")
    solver, released = Solver(program), threading.Event()
    with monkeypatch.context() as patched:
        patched.setattr("ssoa.solver.solver._LONG_GRACE", 0.01)
        patched.setattr(watch.highspy.Highs, "run", lambda _: released.wait())
        assert solver.minimize(program.costs[0], time_limit=0.01).status == "time_limit"
    released.set()
    assert solver.minimize(program.costs[0], time_limit=600).status == "optimal"
