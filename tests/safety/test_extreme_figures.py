"""The solver's tolerances are absolute. Very small and very large figures give the right answer, or are refused."""

import math

import numpy as np
import pyomo.environ as pyo
import pytest
from scipy import sparse

import ssoa
from ssoa.pareto import front
from ssoa.solver import Program, Solver
from tests.support import write_case


def one_row(coefficients, most, upper, *, integer=False):
    """`coefficients @ x <= most`, with x from 0 to `upper`."""
    width, row = len(upper), sparse.csr_array(np.array([coefficients], dtype=float))
    bounds = np.zeros(width), np.array(upper, dtype=float), np.full(width, integer)
    return Program(row, np.array([-np.inf]), np.array([float(most)]), *bounds, np.zeros((1, width)), np.zeros(1))


@pytest.mark.parametrize("added_later", [False, True])
@pytest.mark.parametrize("integer", [False, True])
@pytest.mark.parametrize(
    ("coefficients", "most", "upper", "best"),
    [
        ([1e-9, 0], 5e-9, [10, 0], 5),
        ([1e-12, 2e-12], 4e-6, [math.inf, math.inf], 4e6),
        ([1e-7, 0], 5e-7, [10, 0], 5),
        ([1e-10, 1], 0.01, [1e9, 1], 1e8),
        ([1e-10, -1], 0, [1e9, 0], 0),
    ],
)
def test_a_tiny_coefficient_still_limits(coefficients, most, upper, best, integer, added_later):
    solver = Solver(one_row([0, 0] if added_later else coefficients, most, upper, integer=integer))
    if added_later:
        solver.add_row(np.array(coefficients, dtype=float), upper=most)
    assert solver.minimize(-np.ones(2)).objective == pytest.approx(-best)


def test_a_scaled_row_keeps_its_own_units_for_bounds_and_prices():
    solver = Solver(one_row([1e-10], 5e-10, [10]))
    solver.set_row_bounds(0, upper=7e-10)
    assert solver.minimize(-np.ones(1)).objective == pytest.approx(-7)
    assert solver.row_prices() == pytest.approx([-1e10])


def test_the_remains_of_rounding_are_no_limit():
    assert Solver(one_row([0.1 + 0.2 - 0.3], 0, [1e6])).minimize(-np.ones(1)).objective == -1e6


def test_a_row_that_no_scale_fits_is_refused():
    with pytest.raises(ssoa.InputError, match="differ too much"):
        Solver(one_row([1e-14, 1e9], 1, [1e15, 1]))
    solver = Solver(one_row([1e-17, 1], 0.01, [math.inf, 1]))
    solver.add_row(np.array([1.0, 0]), upper=1e17)
    with pytest.raises(ssoa.InputError, match="differ too much"):
        solver.minimize(-np.ones(2))


@pytest.mark.parametrize("unit", [1, 1e-10])
def test_a_front_is_the_same_in_any_unit_of_a_row(unit):
    model = pyo.ConcreteModel()
    model.x = pyo.Var([0, 1], bounds=(0, 5), domain=pyo.Integers)
    model.room = pyo.Constraint(expr=unit * model.x[0] + unit * model.x[1] <= 3 * unit)
    model.goal = pyo.Objective([0, 1], rule=lambda model, at: model.x[at], sense=pyo.maximize)
    assert front(model, model.goal).values.tolist() == [[3, 0], [2, 1], [1, 2], [0, 3]]


@pytest.mark.parametrize(
    ("rival", "orders"), [("", [("Alder", 2e9)]), ("Birch,Bolt,2,", [("Alder", 1e9), ("Birch", 3)])]
)
def test_a_huge_pack_is_ordered_whole(tmp_path, rival, orders):
    offers = f"supplier,item,price,order_multiple\nAlder,Bolt,1,1000000000\n{rival}"
    demand, settings = "item,period,quantity\nBolt,1,1000000003", "allocation: {gap: 0}"
    run = ssoa.run(write_case(tmp_path, offers=offers, demand=demand, case=settings))
    assert sorted(run["orders"].select("supplier", "quantity").rows()) == orders


def test_the_cheapest_of_huge_packs_is_found_and_one_beyond_the_solver_is_refused(tmp_path):
    offers = "supplier,item,price,order_multiple,delivery_cost\nA,Bolt,1,1e9,100\nB,Bolt,2,1e9,\nC,Bolt,1,2e9,100"
    case = write_case(tmp_path, offers=offers, demand="item,period,quantity\nBolt,1,999999999")
    assert ssoa.run(case)["orders"].select("supplier", "quantity").rows() == [("A", 1e9)]
    with pytest.raises(ssoa.InputError, match=r"offers\.csv, line 4, column order_multiple"):
        ssoa.run(write_case(tmp_path, offers=offers.replace("2e9", "1e12")))
