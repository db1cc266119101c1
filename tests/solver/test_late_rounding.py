import numpy as np
import pyomo.core as pyo

from ssoa.solver import Deadline, Request, compile_model, staged


def test_the_only_solution_is_rounded_even_after_the_deadline(monkeypatch):
    """The spend follows the units, as under a rebate, so plain rounding fails."""
    model = pyo.ConcreteModel()
    model.units, model.spend = pyo.Var(domain=pyo.Integers, bounds=(0, 100)), pyo.Var(bounds=(100, None))
    model.adds_up = pyo.Constraint(expr=model.spend == 3 * model.units)
    model.cost = pyo.Objective(expr=model.spend)
    compiled = compile_model(model, [model.cost])
    relaxed, deadlines = np.zeros(compiled.program.width), []
    relaxed[compiled.columns([model.units, model.spend])] = 100 / 3, 100
    solve_in_parts = staged.solve_in_parts
    monkeypatch.setattr(staged, "solve_in_parts", lambda *args: deadlines.append(args[-1]) or solve_in_parts(*args))
    late = staged._Incumbent(Request(compiled.program.costs[0], deadline=Deadline.after(0)), bound=100)
    whole = staged.StagedSolver(compiled.program)._make_whole(late, relaxed)
    assert whole[compiled.column(model.units)] == 34
    assert deadlines[-1].moment > late.request.deadline.moment + 1
