"""Small made-up models, and their answers by brute force or by a solver that shares no code with ours."""

import itertools
from dataclasses import dataclass

import numpy as np
import pyomo.environ as pyo
from scipy.optimize import Bounds, LinearConstraint, milp


@dataclass
class Packing:
    """Whole x from 0 to `most` with rows @ x <= limits. A sense is 1 to minimise and -1 to maximise."""

    rows: np.ndarray
    limits: np.ndarray
    gains: np.ndarray
    senses: np.ndarray
    most: int = 1

    @classmethod
    def random(cls, seed, objectives=2, size=9, most=1):
        random = np.random.default_rng(seed)
        rows = random.integers(-3, 12, (2, size))
        senses = random.choice([-1, 1], objectives)
        # Few distinct gains make many ties.
        gains = -senses[:, None] * random.integers(-2, random.choice([4, 40]), (objectives, size))
        return cls(rows, np.abs(rows).sum(axis=1) * most / 2.5, gains.astype(float), senses, most)

    def pyomo(self, domain=pyo.Integers):
        model = pyo.ConcreteModel()
        model.x = pyo.Var(range(self.rows.shape[1]), domain=domain, bounds=(0, self.most))
        model.rows, model.goals = pyo.ConstraintList(), pyo.ObjectiveList()
        for row, limit in zip(self.rows, self.limits, strict=True):
            model.rows.add(dot(row, model.x) <= limit)
        for gains, sense in zip(self.gains, self.senses, strict=True):
            model.goals.add(dot(gains, model.x), sense=int(sense))
        return model, list(model.goals.values())

    def outcomes(self):
        """Of every solution, with each objective minimised."""
        choices = np.array(list(itertools.product(range(self.most + 1), repeat=self.rows.shape[1])))
        return choices[(choices @ self.rows.T <= self.limits).all(axis=1)] @ self.gains.T * self.senses

    def front(self):
        return non_dominated(self.outcomes()) * self.senses


def dot(coefficients, variables):
    return sum(float(coefficient) * variables[index] for index, coefficient in enumerate(coefficients))


def non_dominated(outcomes):
    left, kept = np.unique(outcomes, axis=0), []
    while len(left):
        kept = [*(each for each in kept if (each < left[0] - 1e-9).any()), left[0]]
        left = left[(left < left[0] - 1e-9).any(axis=1)]
    return np.array(kept)


def as_set(points, decimals=6):
    return sorted(tuple(round(value, decimals) for value in point) for point in np.asarray(points).tolist())


def menu(*outcomes):
    """Choose exactly one of the given (cost, score) pairs."""
    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(len(outcomes)), domain=pyo.Binary)
    model.one = pyo.Constraint(expr=sum(model.x.values()) == 1)
    costs, scores = zip(*outcomes, strict=True)
    model.cost = pyo.Objective(expr=dot(costs, model.x))
    model.score = pyo.Objective(expr=dot(scores, model.x), sense=pyo.maximize)
    return model, [model.cost, model.score]


def sourcing(seed, *, periods=4, items=3, whole=False, linked=False, objectives=2, currency=1):
    """Periods that only the objectives tie together or, if `linked`, also a fee for using a supplier at all."""
    random, suppliers = np.random.default_rng(seed), range(4)
    lines = list(itertools.product(range(periods), range(items), suppliers))
    demand, fees = random.integers(40, 120, (periods, items)), random.uniform(20, 200, 4)
    prices, scores, co2 = random.uniform(4, 8, (items, 4)), random.uniform(0.2, 1, 4), random.uniform(1, 3, 4)
    model = pyo.ConcreteModel()
    model.q = pyo.Var(lines, domain=pyo.Integers if whole else pyo.Reals, bounds=(0, 80.5))
    model.used = pyo.Var(range(periods), suppliers, domain=pyo.Binary)
    model.rows = pyo.ConstraintList()
    for (t, i), units in np.ndenumerate(demand):
        model.rows.add(sum(model.q[t, i, s] for s in suppliers) == int(units))
        model.rows.add(dot([-0.7, 0.9, -0.3, 0.4], [model.q[t, i, s] for s in suppliers]) <= 0)
    for t, i, s in lines:
        model.rows.add(model.q[t, i, s] <= 80.5 * model.used[t, s])
    cost = sum(prices[i, s] * model.q[t, i, s] for t, i, s in lines)
    cost += sum(fees[s] * used for (_, s), used in model.used.items())
    if linked:
        model.signed = pyo.Var(suppliers, domain=pyo.Binary)
        cost += dot(fees[::-1], model.signed)
        for (_, s), used in model.used.items():
            model.rows.add(used <= model.signed[s])
    model.cost = pyo.Objective(expr=currency * cost + 100 * currency)
    model.score = pyo.Objective(expr=sum(scores[s] * model.q[t, i, s] for t, i, s in lines), sense=pyo.maximize)
    model.co2 = pyo.Objective(expr=sum(co2[s] * model.q[t, i, s] for t, i, s in lines))
    return model, [model.cost, model.score, model.co2][:objectives]


def least(program, weights, caps):
    """The least weighted sum of a program's objectives within the caps, or infinity."""
    rows = [
        LinearConstraint(program.matrix, program.row_lower, program.row_upper),
        LinearConstraint(program.costs, ub=caps - program.offsets),
    ]
    bounds, exact = Bounds(program.lower, program.upper), {"mip_rel_gap": 0}
    found = milp(weights @ program.costs, constraints=rows, bounds=bounds, integrality=program.integer, options=exact)
    return found.fun + weights @ program.offsets if found.success else np.inf


def assert_sound(point):
    """The solution keeps every row, and nothing betters it by more than its gap in every objective."""
    program, values = point.compiled.program, point.solution
    activity = program.matrix @ values
    assert (np.clip(activity, program.row_lower, program.row_upper) - activity).round(5).tolist() == [0] * len(activity)
    assert (np.clip(values, program.lower, program.upper) == values).all()
    assert not (values[program.integer] % 1).any()
    outcome = program.costs @ values + program.offsets
    assert np.allclose(point.compiled.signs * outcome, list(point.objectives.values()))
    assert least(program, np.zeros(len(outcome)), outcome - (point.gap + 1e-6) * np.abs(outcome)) == np.inf
