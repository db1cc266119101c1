import pytest

from ssoa.allocation.model import core
from ssoa.allocation.model.ceilings import order_ceilings
from ssoa.errors import InfeasibleError, InputError
from tests.allocation.cases import Solved
from tests.allocation.wild_cases import WildCase

# Far above any demand, lot size or rule of these cases.
GENEROUS = 500


def outcome(case):
    try:
        return case.solve()
    except (InfeasibleError, InputError) as error:
        return error


def least_cost(case):
    result = outcome(case)
    return result.cost if isinstance(result, Solved) else None


@pytest.mark.parametrize("seed", range(16))
def test_any_case_gets_checked_plans_or_reasons_that_point_at_the_input(seed):
    case = WildCase(seed).case()
    result = outcome(case)
    assert "allocation.time_limit" not in [problem.setting for problem in result.problems]
    if isinstance(result, Solved):
        assert sum(result.costs.values()) == pytest.approx(result.cost)
        assert not any(problem.rules_out_any_plan for problem in case.problems())
    else:
        assert result.problems
        assert all(problem.table or problem.setting for problem in result.problems)


@pytest.mark.parametrize("seed", range(20, 28))
def test_the_ceilings_on_orders_cut_off_no_cheaper_plan(seed, monkeypatch):
    def generous(sourcing, *terms):
        """For an item that keeps rests but is not bought ahead, the ceilings are a limit of their own."""
        ceilings, lots = order_ceilings(sourcing, *terms)
        free = (line for line in sourcing.lines if line.item.carried or not line.item.keeps)
        return ceilings | {line: min(line.most, GENEROUS) for line in free}, lots

    wild = WildCase(seed)
    wild.sections["risk"] = {}
    case = wild.case(objectives={"cost": 1}, limits={})
    tight = least_cost(case)
    monkeypatch.setattr(core, "order_ceilings", generous)
    assert least_cost(case) == (tight and pytest.approx(tight))
