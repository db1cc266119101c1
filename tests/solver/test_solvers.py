"""Each way to solve a program, against brute force."""

import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from ssoa.solver import Deadline, Program, Request, Solver, StagedSolver, decompose
from ssoa.solver.enumeration import enumerate_near_relaxation
from ssoa.solver.whole_units import solve_in_parts


def program_of(rows, row_lower, row_upper, upper, integer=True, cost=None):
    width = np.shape(rows)[1]
    limits = (np.array(each, dtype=float) for each in (row_lower, row_upper))
    costs = np.zeros((1, width)) + (0 if cost is None else cost)
    bounds = np.zeros(width), np.zeros(width) + upper
    matrix = sparse.csr_array(np.array(rows, dtype=float))
    return Program(matrix, *limits, *bounds, np.zeros(width, dtype=bool) | integer, costs, np.zeros(1))


def random_program(seed, upper):
    """A cap, a floor and a narrow range, which now and then leave no solution."""
    random = np.random.default_rng(seed)
    rows = random.integers(-4, 10, (3, len(upper)))
    middle = rows @ (random.random(len(upper)) * upper)
    limits = middle + np.array([[-np.inf, -2, -0.7], [2, np.inf, 0.7]])
    return program_of(rows, *limits, np.array(upper), cost=random.integers(-30, 30, len(upper)))


def solutions_of(program):
    choices = np.array(list(itertools.product(*(range(int(most) + 1) for most in program.upper))), dtype=float)
    activity = choices @ program.matrix.T
    return choices[((activity >= program.row_lower) & (activity <= program.row_upper)).all(axis=1)]


def assert_true_to(found, program, gap=0.0):
    solutions, cost = solutions_of(program), program.costs[0]
    best = (solutions @ cost).min(initial=np.inf)
    assert found.bound - 1e-6 <= best <= found.objective
    if found.values is not None:
        assert (solutions == found.values).all(axis=1).any()
        assert found.objective == cost @ found.values
    if found.status == "optimal":
        assert found.objective - found.bound <= gap * abs(found.objective) + 1e-6
    assert found.status == "time_limit" or (found.status == "infeasible") == (best == np.inf)


@pytest.mark.parametrize("gap", [0, 0.1])
@pytest.mark.parametrize("solver", [Solver, StagedSolver])
def test_switches_narrow_and_wide_integers(solver, gap):
    for seed in range(25):
        program = random_program(seed, [1, 1, 3, 24, 24])
        found = solver(program).solve(Request(program.costs[0], gap=gap))
        assert found.status != "time_limit"
        assert_true_to(found, program, gap)


@pytest.mark.parametrize(
    ("lengths", "statuses"), [((4096,), {"optimal", "infeasible"}), ((2, 6), {"optimal", "infeasible", "time_limit"})]
)
def test_enumeration_claims_no_more_than_its_list_proves(monkeypatch, lengths, statuses):
    monkeypatch.setattr("ssoa.solver.enumeration._LIST_LENGTHS", lengths)
    seen = set()
    for seed in range(120):
        program = random_program(seed, [0, *[1] * (3 + seed % 8)])
        start = next(iter(solutions_of(program)), None) if seed % 3 else None
        found = enumerate_near_relaxation(program, program.costs[0], start)
        assert_true_to(found, program)
        seen.add(found.status)
    assert seen == statuses


def test_rows_and_bounds_change_between_solves_and_prices_keep_their_units():
    solver, cost = Solver(program_of([[1, 1]], [10], [10], 10, integer=False)), np.array([2e6, 5e6])
    row = solver.add_row(np.array([1000.0, 0]), upper=4000)
    assert solver.minimize(cost).values.tolist() == [4, 6]
    assert solver.row_prices() == pytest.approx([5e6, -3000])
    with solver.bounded(np.array([1]), 0, 5):
        assert solver.minimize(cost).status == "infeasible"
    solver.set_row_bounds(row)
    assert solver.solve(Request(cost, offset=1)).objective == 2e7 + 1


def test_one_prohibitive_cost_does_not_hide_the_small_ones():
    solver = Solver(program_of([[1, 1, 1, 1]], [1], [1], 1, integer=False))
    assert solver.minimize(np.array([1.0002e-3, 1e-3, 1.0001e-3, 1e6])).values.tolist() == [0, 1, 0, 0]


@pytest.fixture
def two_parts(monkeypatch):
    """Columns 0-1 and 2-3 each have a row, and need the switch in column 4."""
    monkeypatch.setattr("ssoa.solver.blocks._LEAST_COLUMNS", 1)
    rows = [[1, 1, 0, 0, 0], [0, 0, 1, 1, 0], [1, 0, 0, 0, -1], [0, 0, 1, 0, -1]]
    return program_of(rows, [1, 1, -np.inf, -np.inf], [1, 1, 0, 0], 1)


def test_parts_that_share_only_a_switch_are_blocks(two_parts):
    found = decompose(two_parts)
    assert [block.columns.tolist() for block in found.blocks] == [[0, 1, 4], [2, 3, 4]]
    assert [block.rows.tolist() for block in found.blocks] == [[0, 2], [1, 3]]


def test_a_row_ties_blocks_together_only_if_it_can_bind(two_parts):
    def with_total(most):
        return two_parts.with_rows(sparse.csr_array([[0.0, 1, 0, 1, 0]]), np.array([-np.inf]), np.array([most]))

    assert decompose(with_total(2)) is not None
    assert decompose(with_total(1)) is None


def test_a_switch_that_a_block_can_mind_is_no_link(two_parts):
    assert decompose(replace(two_parts, row_lower=np.array([1.0, 1, 0, 0]))) is None


def test_costs_of_very_different_sizes_do_not_stop_the_simplex():
    for seed in range(30):
        random = np.random.default_rng(seed)
        rows = np.vstack([np.eye(3), random.dirichlet([0.3] * 3, 12) + 1e-6])
        floors = rows @ [1e4, -1e4, 7e3] - random.uniform(0, 1e3, len(rows))
        program = program_of(rows, floors, floors + np.inf, [np.inf, -9.9e3, 7.1e3], integer=False)
        cost = np.array([400, 1e-3, 1e-3])
        found = Solver(replace(program, lower=np.full(3, -np.inf)), {"presolve": "off"}).minimize(cost)
        assert found.objective == pytest.approx(
            linprog(cost, -rows, -floors, bounds=[(None, u) for u in program.upper]).fun
        )


@pytest.mark.parametrize(("upper", "expected"), [(9, [3, 0, 0, 2, 0]), (1, None), (0, None)])
def test_unconnected_parts_are_solved_apart_and_fit_together(monkeypatch, upper, expected):
    monkeypatch.setattr("ssoa.solver.whole_units._PART_SIZE", 1)
    rows = [[2, 3, 0, 0, 1], [0, 0, 2, 3, 1], [1, 1, 1, 1, 1]]
    program = program_of(rows, [6, 6, -np.inf], [6, 6, np.inf], np.array([*[upper] * 4, 0]))
    found = solve_in_parts(program, np.array([1.0, 2, 1, 1, 0]), 0, Deadline())
    assert (None if found is None else found.tolist()) == expected
