import itertools

import pyomo.environ as pyo
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssoa.solver import ClashFinder, Deadline


def find_clashes(model, negotiable, most=1):
    return list(itertools.islice(ClashFinder(model, negotiable, Deadline()).clashes(), most))


def short_of_capacity(items):
    model = pyo.ConcreteModel()
    model.x = pyo.Var(list(items), ["S1", "S2"], domain=pyo.NonNegativeReals)
    model.demand = pyo.Constraint(list(items), rule=lambda m, i: m.x[i, "S1"] + m.x[i, "S2"] == items[i])
    model.capacity = pyo.Constraint(list(items), ["S1", "S2"], rule=lambda m, i, s: m.x[i, s] <= 100)
    groups = {("demand", i): [model.demand[i]] for i in items}
    return model, groups | {("capacity", *key): [row] for key, row in model.capacity.items()}


def test_a_clash_names_only_the_limits_at_fault_and_how_far_each_must_give():
    model, groups = short_of_capacity({"A": 150, "B": 260})
    (clash,) = find_clashes(model, groups, most=5)
    assert clash.members == (("demand", "B"), ("capacity", "B", "S1"), ("capacity", "B", "S2"))
    assert clash.irreducible
    assert [shifts[0].amount for shifts in clash.mends.values()] == pytest.approx([-60, 60, 60])
    assert clash.mends["demand", "B"][0].constraint is model.demand["B"]


def test_separate_clashes_are_all_found():
    clashes = find_clashes(*short_of_capacity({"A": 210, "B": 150, "C": 260}), most=5)
    assert [clash.members[0] for clash in clashes] == [("demand", "A"), ("demand", "C")]


def test_a_model_with_a_solution_has_no_clash():
    assert find_clashes(*short_of_capacity({"A": 150})) == []


def test_nothing_is_blamed_when_the_fixed_constraints_clash_by_themselves():
    model, groups = short_of_capacity({"A": 150, "B": 260})
    (clash,) = find_clashes(model, {"A": groups["demand", "A"]}, most=3)
    assert clash.members == ()


rows = st.tuples(st.lists(st.integers(-3, 3), min_size=3, max_size=3).filter(any), st.integers(-3, 4))


@given(st.lists(rows, min_size=2, max_size=7))
def test_integer_clashes_are_irreducible_by_brute_force(limits):
    def holds(members, x):
        return all(2 * sum(a * b for a, b in zip(limits[m][0], x, strict=True)) <= limits[m][1] for m in members)

    def feasible(members):
        return any(holds(members, x) for x in itertools.product(range(3), repeat=3))

    model = pyo.ConcreteModel()
    model.x = pyo.Var(range(3), domain=pyo.Integers, bounds=(0, 2))
    model.rows = pyo.Constraint(
        range(len(limits)), rule=lambda m, r: sum(2 * a * m.x[j] for j, a in enumerate(limits[r][0])) <= limits[r][1]
    )
    clashes = find_clashes(model, {r: [row] for r, row in model.rows.items()})
    assert bool(clashes) != feasible(range(len(limits)))
    for clash in clashes:
        assert not feasible(clash.members)
        assert all(feasible(set(clash.members) - {member}) for member in clash.members)
        assert set(clash.mends) == set(clash.members)
