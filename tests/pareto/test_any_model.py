"""`front` takes any linear Pyomo model, and says clearly why it cannot take another."""

import io

import numpy as np
import pyomo.environ as pyo
import pytest

from ssoa.errors import InfeasibleError, InputError
from ssoa.pareto import front
from tests.pareto.models import Packing, as_set, menu

CORNERS = [[20, 160], [8, 184]]


def plane(domain=pyo.NonNegativeReals):
    """Mavrotas's (2009) first example."""
    model = pyo.ConcreteModel()
    model.x, model.y = pyo.Var(domain=domain, bounds=(0, 20)), pyo.Var(domain=domain, bounds=(0, 40))
    model.shared = pyo.Constraint(expr=5 * model.x + 4 * model.y <= 200)
    model.first = pyo.Objective(expr=model.x, sense=pyo.maximize)
    model.second = pyo.Objective(expr=3 * model.x + 4 * model.y, sense=pyo.maximize)
    return model


def values(model, **options):
    return front(model, [model.first, model.second], **options).values.round(6).tolist()


def test_mavrotas_2009_first_example():
    assert values(plane()) == CORNERS
    assert values(plane(), points=5) == [[20, 160], [17, 166], [14, 172], [11, 178], [8, 184]]


@pytest.mark.parametrize("given", [lambda model: model.goals, lambda model: [model.goals]])
def test_an_indexed_objective_stands_for_its_members_active_or_not(given):
    model = plane()
    model.goals = pyo.Objective(["a", "b"], rule={"a": model.first.expr, "b": model.second.expr}, sense=pyo.maximize)
    model.goals.deactivate()
    result = front(model, given(model))
    assert result.names == ("goals[a]", "goals[b]")
    assert result.values.round(6).tolist() == CORNERS


def test_blocks_parameters_named_expressions_and_every_kind_of_row():
    model = plane()
    model.shared.deactivate()
    model.rate = pyo.Param(initialize=1, mutable=True)
    model.part = pyo.Block()
    model.part.z, model.part.factor = pyo.Var(), pyo.Var()
    model.part.load = pyo.Expression(expr=model.rate * model.x + model.part.factor * model.y)
    model.part.defined = pyo.Constraint(expr=(model.part.z + 7) / 2 == model.part.load)
    model.part.ranged = pyo.Constraint(expr=(model.rate, model.part.z + 10, 403))
    model.part.always = pyo.Constraint(rule=lambda _: pyo.Constraint.Feasible)
    model.unused = pyo.Block()
    model.unused.never = pyo.Constraint(expr=model.x <= -1)
    model.unused.deactivate()
    model.rate.set_value(5)
    model.part.factor.fix(4)
    assert values(model) == CORNERS


def test_a_fixed_variable_keeps_its_value():
    model = plane(pyo.Integers)
    model.y.fix(30.5)
    assert values(model) == [[15, 167]]


def test_a_huge_constant_merges_no_points():
    packing = Packing.random(1)
    model, objectives = packing.pyomo()
    for objective in objectives:
        objective.expr += 1e11
    assert len(packing.front()) > 2
    assert as_set(front(model, objectives).values - 1e11) == as_set(packing.front())


@pytest.mark.parametrize("points", [None, 5])
@pytest.mark.parametrize("domain", [pyo.Reals, pyo.Integers])
def test_a_constant_objective_or_a_single_one_gives_one_point(domain, points):
    model = plane(domain)
    model.first.expr = 7
    assert values(model, points=points) == [[7, 184]]
    assert front(model, [model.second], points).values.tolist() == [[184]]


def test_objectives_that_equations_define_by_integers_have_a_complete_front():
    packing = Packing.random(1)
    model, objectives = packing.pyomo()
    model.half, model.whole = pyo.Var([0, 1]), pyo.Var([0, 1])
    for index, objective in enumerate(objectives):
        model.rows.add(model.whole[index] == 2 * model.half[index])
        model.rows.add(2 * model.half[index] == objective.expr)
        objective.expr = model.whole[index]
    assert as_set(front(model, objectives).values) == as_set(packing.front())


@pytest.mark.parametrize("flipped", [False, True])
def test_one_continuous_objective_has_a_complete_front_in_either_place(flipped):
    model = plane()
    model.x.domain = pyo.Integers
    order = slice(None, None, -1 if flipped else 1)
    result = front(model, [model.first, model.second][order])
    assert as_set(result.values[:, order]) == [(x, 200 - 2 * x) for x in range(8, 21)]


def test_two_continuous_objectives_with_integers_ask_for_a_number_of_points():
    model = plane()
    model.on = pyo.Var(domain=pyo.Binary)
    model.needs = pyo.Constraint(expr=model.x <= 20 * model.on)
    with pytest.raises(InputError, match=r"first and second vary continuously.*number of points"):
        values(model)
    assert values(model, points=2) == CORNERS


def test_coefficients_that_cannot_be_counted_in_steps_are_refused():
    with pytest.raises(InputError, match="coefficients of score differ too much"):
        front(*menu((np.e, np.pi), (np.pi, 2**0.5), (5**0.5, 3**0.5), (1e9 * np.e, 1e9 * np.pi)))


@pytest.mark.parametrize("points", [None, 3])
def test_the_model_is_left_as_it_was_until_a_point_is_loaded(points):
    model, before, after = plane(pyo.Integers), io.StringIO(), io.StringIO()
    model.first.deactivate()
    model.x.value = 3
    model.pprint(before)
    result = front(model, [model.first, model.second], points)
    model.pprint(after)
    assert after.getvalue() == before.getvalue()
    result.points[-1].load()
    assert (model.x.value, model.y.value) == (8, 40) == (result.points[-1].value(model.x), 40)


@pytest.mark.parametrize("domain", [pyo.Reals, pyo.Integers])
def test_an_unbounded_objective_is_named(domain):
    model = plane(domain)
    model.free = pyo.Var(domain=domain)
    model.second.expr += model.free
    with pytest.raises(InputError, match="second can improve without end"):
        values(model)


@pytest.mark.parametrize(
    "spoil",
    [
        lambda model: model.add_component("row", pyo.Constraint(expr=model.x + model.y >= 100)),
        lambda model: model.add_component("row", pyo.Constraint(expr=2 * model.x == 1)),
        lambda model: model.add_component("row", pyo.Constraint(rule=lambda _: pyo.Constraint.Infeasible)),
        lambda model: model.x.setlb(21),
        lambda model: (model.x.setlb(0.2), model.x.setub(0.8)),
        lambda model: (model.x.fix(20), model.y.fix(40)),
    ],
)
def test_a_model_without_a_solution_is_infeasible(spoil):
    model = plane(pyo.Integers)
    spoil(model)
    with pytest.raises(InfeasibleError):
        values(model)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda model: model.shared.set_value(model.x * model.y <= 4), "shared is not linear"),
        (lambda model: model.second.set_value(pyo.log(model.x)), "second is not linear"),
        (lambda model: model.second.set_value(float("nan") * model.x), "not a finite number"),
        (lambda model: model.shared.set_value(1e16 * model.x <= 1), "too large"),
        (lambda model: model.x.fix(), "x is fixed, but has no value"),
        (lambda model: model.shared.set_value(model.x + STRANGER.y <= 1), "y is used in the model, but is no part"),
    ],
)
def test_what_cannot_be_solved_is_refused_by_name(spoil, message):
    model = plane()
    spoil(model)
    with pytest.raises(InputError, match=message):
        values(model)


STRANGER = plane()


def test_a_special_ordered_set_is_not_silently_dropped():
    model, objectives = menu((1, 1), (2, 2))
    model.at_most_one = pyo.SOSConstraint(var=model.x, sos=1)
    with pytest.raises(InputError, match="at_most_one is a SOSConstraint"):
        front(model, objectives)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda model: front(model, []), "no objective"),
        (lambda model: front(model, [model.x + model.y]), "not a single Pyomo Objective"),
        (lambda model: front(model, [model.first, model.first]), "same name"),
        (lambda model: front(pyo.AbstractModel(), [model.first]), "abstract"),
        (lambda model: values(model, points=0), "whole number from 1 up"),
        (lambda model: values(model, points=2.5), "whole number from 1 up"),
        (lambda model: values(model, gap=5), "share from 0 up to 1"),
        (lambda model: values(model, limits={"third": 1}), "no objective called third"),
    ],
)
def test_wrong_arguments_are_explained(call, message):
    with pytest.raises(InputError, match=message):
        call(plane())
