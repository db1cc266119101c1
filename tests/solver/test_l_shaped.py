import numpy as np
import pytest
from scipy import sparse

from ssoa.errors import InputError
from ssoa.solver import Program, Request, Solver
from ssoa.solver.l_shaped.descent import Descent
from ssoa.solver.solver import SolverGaveUpError


def step_that_fails(error, cap):
    """The cost is at least 10, and its one row caps it."""

    class Failing(Solver):
        def solve(self, asked):
            raise error

    one = np.ones(1)
    program = Program(
        sparse.csr_array([[1.0]]), -np.inf * one, cap * one, 10 * one, 99 * one, one < 0, one[None], 0 * one
    )
    return Descent(Request(one), None, program, caps=np.array([0])).step(Failing(program))


def test_giving_up_at_a_cap_that_leaves_no_room_is_infeasibility():
    assert step_that_fails(SolverGaveUpError("gave up"), cap=10).status == "infeasible"


@pytest.mark.parametrize(("error", "cap"), [(SolverGaveUpError("gave up"), 11), (InputError("too large"), 10)])
def test_no_other_failure_passes_for_infeasibility(error, cap):
    with pytest.raises(type(error)):
        step_that_fails(error, cap)
