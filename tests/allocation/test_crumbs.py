import pytest

from ssoa.allocation.analyses.crumbs import find_crumbs
from ssoa.allocation.solve import solve_front
from ssoa.allocation.tables import complete_tables
from ssoa.errors import InfeasibleError
from ssoa.solver import Deadline
from tests.allocation.brute_force import TinyCase
from tests.allocation.cases import Case, offer, order
from tests.allocation.test_brute_force import all_plans


@pytest.mark.parametrize("seed", range(30))
def test_the_plan_is_the_cheapest_of_all_without_small_parts(seed):
    tiny = TinyCase(seed)
    for terms in tiny.offers.values():
        terms["capacity"] = tiny.random.randint(2, 4)
    tiny.allocation["min_award_value"] = tiny.random.randint(8, 18)
    costs = [figures["planned_cost"] for _, figures in all_plans(tiny)]
    if not costs:
        with pytest.raises(InfeasibleError):
            tiny.case().solve()
        return
    orders = tiny.case().solve().orders
    assert tiny.judge({line: int(orders.get(line, 0)) for line in tiny.lines})["planned_cost"] == pytest.approx(
        min(costs)
    )


def test_a_part_is_raised_to_the_sum_or_dropped_and_a_sole_supplier_is_exempt():
    offers = [offer("S1", 1, capacity=9998), offer("S2", 2), offer("S1", 1, "B"), offer("S2", 2, "B")]
    case = Case({"A": [10_000], "B": [3]}, offers, allocation={"min_award_value": 100})
    assert case.solve().orders == {("S1", "A", "1"): 9950, ("S2", "A", "1"): 50, ("S1", "B", "1"): 3}
    (breach,) = case.audit(order("S1", 9998), order("S2", 2), order("S1", 3, item="B")).breaches
    assert breach.setting == "allocation.min_award_value"


def test_a_sum_that_rules_out_any_plan_is_blamed():
    case = Case([10], [offer("S1", 1, capacity=9), offer("S2", 2, capacity=9)], allocation={"min_award_value": 100})
    with pytest.raises(InfeasibleError) as raised:
        case.solve()
    assert "allocation.min_award_value" in [problem.setting for problem in raised.value.problems]


def test_crumbs_are_counted_and_priced():
    offers = [offer("S1", 1, capacity=2), offer("S2", 4), offer("S1", 1, "B", capacity=9997), offer("S2", 2, "B")]
    case = Case({"A": [10_000], "B": [10_000]}, offers)
    solved = solve_front(complete_tables(case.tables), case.settings)
    crumbs = find_crumbs(solved.planner, solved.weighted, Deadline())
    assert (crumbs.awards["supplier", "item"].rows(), crumbs.needed) == ([("S1", "A"), ("S2", "B")], 1)
    assert crumbs.cost == pytest.approx(2 * (4 - 1))
    assert case.solve().says("2 awards under 0.1%")
    assert not Case({"A": [100], "B": [100]}, offers).solve().says("under 0.1%")
