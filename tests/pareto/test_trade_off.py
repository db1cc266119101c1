import pickle

import numpy as np
import pyomo.environ as pyo
import pytest

from ssoa.errors import InputError
from ssoa.pareto import UnreachableLimitsError, front, trade_off
from tests.pareto.models import menu

# (120, 6) is efficient, but under the line between its neighbours. The last two only tie with an end.
CHOICES = (100, 0), (104, 3), (110, 5.5), (120, 6), (130, 9), (200, 10), (100, -1), (210, 10)


def pair(point):
    return tuple(point.objectives.values())


def weighed(**options):
    return trade_off(*menu(*CHOICES), **options)


def test_tvsp_is_the_weighted_membership_between_the_ends():
    result = weighed(weights={"cost": 1, "score": 3})
    assert result.bounds == {"cost": (100, 200), "score": (10, 0)}
    assert pair(result.recommended) == (130, 9)
    assert result.tvsp(result.recommended.objectives) == pytest.approx(0.25 * 0.7 + 0.75 * 0.9)
    assert result.tvsp({"cost": 500, "score": 11}) == 0.75


def test_bounds_replace_the_payoff_table_in_the_weights_the_levels_and_tvsp():
    result = weighed(bounds={"cost": (100, 110), "score": (6, 0)}, points=3)
    assert pair(result.recommended) == (104, 3)
    assert result.tvsp(result.recommended.objectives) == pytest.approx(0.5 * 0.6 + 0.5 * 0.5)
    assert list(map(pair, result.front.points)) == [(100, 0), (104, 3), (120, 6), (200, 10)]
    with pytest.raises(InputError, match="the first must be the higher one"):
        weighed(bounds={"score": (0, 6)})


@pytest.mark.parametrize("points", [None, 20])
def test_limits_cut_the_front_at_both_ends(points):
    result = front(*menu(*CHOICES), points, limits={"cost": 120, "score": 1})
    assert result.values.tolist() == [[104, 3], [110, 5.5], [120, 6]]


def test_limits_that_clash_say_what_can_be_reached():
    with pytest.raises(UnreachableLimitsError) as raised:
        weighed(limits={"cost": 105, "score": 6})
    assert pickle.loads(pickle.dumps(raised.value)).reachable == {"cost": 120, "score": 3}
    with pytest.raises(UnreachableLimitsError) as raised:
        weighed(limits={"cost": 500, "score": 11})
    assert (raised.value.limits, raised.value.reachable) == ({"score": 11}, {"score": 10})


@pytest.mark.parametrize(("extra", "chosen"), [(0, (100, 0)), (0.04, (104, 3)), (0.25, (120, 6)), (9, (200, 10))])
def test_max_extra_recommends_the_most_that_it_can_buy(extra, chosen):
    result = weighed(max_extra=("cost", extra))
    assert (pair(result.weighted_sum), pair(result.recommended)) == ((130, 9), chosen)


def test_an_objective_that_is_not_traded_is_still_measured_and_bounded():
    result = weighed(weights={"score": 1}, max_extra=("cost", 0.2))
    assert result.front.names == ("score",)
    assert result.recommended.objectives == {"score": 6, "cost": 120}


def test_an_objective_without_weight_still_breaks_ties():
    result = weighed(weights={"cost": 1, "score": 0}, mixes=[{"cost": 0, "score": 1}])
    assert (pair(result.recommended), pair(result.mixes[0])) == ((100, 0), (200, 10))


@pytest.mark.parametrize("weights", [{"cost": 0}, {"cost": -1, "score": 2}, {"cost": float("nan")}])
def test_weights_that_say_nothing_are_refused(weights):
    with pytest.raises(InputError, match="weights"):
        weighed(weights=weights)


@pytest.mark.parametrize("points", [None, 20])
def test_one_choice_that_is_best_at_everything_is_the_whole_front(points):
    result = trade_off(*menu((5, 1), (3, 9), (4, 9)), points=points)
    assert result.front.values.tolist() == [[3, 9]]
    assert result.tvsp(result.recommended.objectives) == 1


@pytest.mark.parametrize("copies", [1, 200])
@pytest.mark.parametrize("domain", [pyo.NonNegativeReals, pyo.NonNegativeIntegers])
def test_a_capacity_of_a_billion_still_pays_its_fixed_cost(domain, copies):
    model = pyo.ConcreteModel()
    each = range(copies)
    model.cheap, model.dear = pyo.Var(each, domain=domain), pyo.Var(each, domain=domain)
    model.open = pyo.Var(each, domain=pyo.Binary)
    model.demand = pyo.Constraint(each, rule=lambda m, i: m.cheap[i] + m.dear[i] == 10)
    model.capacity = pyo.Constraint(each, rule=lambda m, i: m.cheap[i] <= 1e9 * m.open[i])
    model.cost = pyo.Objective(expr=sum(model.cheap[i] + 2 * model.dear[i] + 500 * model.open[i] for i in each))
    model.score = pyo.Objective(expr=sum(model.cheap.values()), sense=pyo.maximize)
    result = front(model, [model.cost, model.score], points=2, gap=1e-4)
    assert result.values / copies == pytest.approx(np.array([[20, 0], [510, 10]]), abs=0.01)
