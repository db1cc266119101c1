"""The quick reading of sums and multiples, against Pyomo's own evaluation."""

import numpy as np
import pyomo.core as pyo
import pytest

from ssoa.solver import compile_model


def expression(model, random, depth):
    if not depth:
        return [model.x[random.integers(4)], float(random.integers(-3, 4)), model.price][random.choice([0, 0, 1, 2])]
    left, right, times = expression(model, random, depth - 1), expression(model, random, depth - 1), random.normal()
    return [left + right, left - right, times * left - right, left * times, -left, left / 4, model.price * left][
        random.integers(7)
    ]


@pytest.mark.parametrize("seed", range(20))
def test_a_row_misses_by_as_much_as_its_constraint(seed):
    random, model = np.random.default_rng(seed), pyo.ConcreteModel()
    model.x, model.price = pyo.Var(range(4)), pyo.Param(initialize=2.5, mutable=True)
    sides = [(expression(model, random, 4) + model.x[0], expression(model, random, 4)) for _ in range(9)]
    relations = [[left <= right, left >= right, left == right][at % 3] for at, (left, right) in enumerate(sides)]
    model.rows = pyo.Constraint(range(9), rule=dict(enumerate(relations)))
    compiled, values = compile_model(model, []), random.normal(size=4)
    compiled.load(values)
    program, activity = compiled.program, compiled.program.matrix @ values
    misses = np.maximum(program.row_lower - activity, activity - program.row_upper)
    differences = [pyo.value(left - right) for left, right in sides]
    assert misses == pytest.approx([[each, -each, abs(each)][at % 3] for at, each in enumerate(differences)])
