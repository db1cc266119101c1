import numpy as np
import pytest

from benchmarks.knapsack import knapsack
from benchmarks.rivals.textbook import knapsack_model
from ssoa.pareto import front
from tests.pareto.published import energy_model, in_order, table

pytestmark = pytest.mark.public


def test_mavrotas_2009_energy_example_payoff_table_and_grid():
    result = front(*energy_model(), points=10)
    assert result.status == "sampled"
    assert result.payoff == pytest.approx(table("mavrotas-energy", "payoff.csv").to_numpy())
    published = table("mavrotas-energy", "pareto_grid10.csv").to_numpy()
    assert in_order(result.values) == pytest.approx(in_order(published), abs=0.011)


@pytest.mark.parametrize("name", ["2kp50", "2kp100", "3kp40"])
def test_mavrotas_and_florios_2013_knapsack_fronts(name):
    model = knapsack_model(**knapsack(name))
    result = front(model, model.obj_list)
    assert result.status == "complete"
    assert np.array_equal(in_order(result.values), in_order(table("mo-knapsack", name, "pareto.csv").to_numpy()))
    assert np.array_equal(result.payoff, table("mo-knapsack", name, "payoff.csv").to_numpy())
