import itertools

import pytest

from ssoa.selection import analysis
from ssoa.selection.checker import SelectionChecker
from tests.selection.support import PAPER_BUDGETS, feasible_selections, paper_case, random_case, run
from tests.support import tables


@pytest.mark.parametrize("seed", [0, 5, 7])
def test_passes_the_feasible_selections_and_none_of_their_infeasible_neighbours(seed):
    rows, budgets = random_case(seed)
    feasible = feasible_selections(rows, budgets)
    assert feasible
    checker = SelectionChecker(tables(**rows, supplier_scores=[]), budgets)
    for awards, pair in itertools.product(list(feasible)[:25], itertools.product("ABCD", "ijk")):
        assert checker.audit(awards).score == pytest.approx(float(feasible[awards][0]))
        assert (not checker.audit(awards ^ {pair}).broken) == (awards ^ {pair} in feasible)


def test_a_selection_from_a_faulty_model_is_not_published(monkeypatch):
    def without_capacities(case, build=analysis.build_model):
        model = build(case)
        model.item_capacity.deactivate()
        return model

    monkeypatch.setattr(analysis, "build_model", without_capacities)
    with pytest.raises(AssertionError, match="lacks capacity"):
        run(paper_case(), count=30, budgets=PAPER_BUDGETS)
