import pytest

from ssoa.pareto import front
from tests.pareto.published import energy_model, in_order, table

pytestmark = pytest.mark.public


def test_mavrotas_2009_energy_example_payoff_table_and_grid():
    result = front(*energy_model(), points=10)
    assert result.status == "sampled"
    assert result.payoff == pytest.approx(table("mavrotas-energy", "payoff.csv").to_numpy())
    published = table("mavrotas-energy", "pareto_grid10.csv").to_numpy()
    assert in_order(result.values) == pytest.approx(in_order(published), abs=0.011)
