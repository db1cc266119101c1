import math

import pytest

from ssoa.allocation.data.value import to_buy
from ssoa.allocation.model import build_model, read_sourcing
from ssoa.allocation.tables import complete_tables
from ssoa.errors import InfeasibleError
from tests.allocation.brute_force import MOST
from tests.allocation.brute_force_site_terms import TinySiteDeal
from tests.allocation.brute_force_terms import TERMS, TinyDeal
from tests.allocation.cases import order
from tests.allocation.test_brute_force import all_plans


def seeds(everyday, in_all):
    return [*range(everyday), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(everyday, in_all))]


@pytest.mark.parametrize("seed", seeds(12, 60))
def test_the_plan_is_the_best_of_all_and_any_orders_are_priced_as_by_hand(seed):
    """Every other case has one of the terms, and the rest a mix."""
    terms = None if seed % 2 else [TERMS[seed // 2 % len(TERMS)]]
    tiny = TinyDeal(seed, terms)
    plans, case = all_plans(tiny), tiny.case()
    if not plans:
        with pytest.raises(InfeasibleError) as raised:
            case.solve()
        assert "time ran out" not in raised.value.message
        return
    solved = case.solve()
    judged = tiny.judge({line: int(solved.orders.get(line, 0)) for line in tiny.lines})
    assert solved.cost == pytest.approx(judged["cost"])
    assert judged["planned_cost"] == pytest.approx(min(figures["planned_cost"] for _, figures in plans))
    other = tiny.random.choice(plans)[0] | {tiny.random.choice(tiny.lines): tiny.random.randint(0, MOST)}
    audit = case.audit(*(order(supplier, size, period, item) for (supplier, item, period), size in other.items()))
    judged = tiny.judge(other)
    assert bool(audit.breaches) == (judged is None)
    if judged:
        assert audit.figures["cost"] == pytest.approx(judged["cost"])
        assert audit.figures.get("evaluated_cost", judged["cost"]) == pytest.approx(judged["planned_cost"])


@pytest.mark.parametrize("seed", seeds(4, 30))
def test_the_terms_hold_with_sites_shelf_lives_and_backorders(seed):
    tiny = TinySiteDeal(seed)
    case = tiny.case()
    model = build_model(read_sourcing(complete_tables(case.tables), case.settings))
    ceilings = {(line.supplier.name, line.period): size for line, size in model.ceiling.items()}
    cheapest = tiny.cheapest(ceilings, sum(to_buy(model.sourcing).values()))
    try:
        assert case.solve().plan["evaluated_cost"] == pytest.approx(cheapest)
    except InfeasibleError:
        assert cheapest == math.inf
