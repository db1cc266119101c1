from copy import copy

import pytest

from ssoa.allocation.model import build_model, read_sourcing
from ssoa.allocation.tables import complete_tables
from ssoa.errors import InfeasibleError
from tests.allocation.brute_force import MOST, PER_UNIT, TinyCase
from tests.allocation.cases import order


def all_plans(tiny):
    case = tiny.case()
    model = build_model(read_sourcing(complete_tables(case.tables), case.settings))
    ceilings = {line.place[1:4]: size for line, size in model.ceiling.items()}
    lots = {item.name: size for item, size in model.largest_lot.items()}
    return [(plan, figures) for plan, figures in tiny.feasible_plans() if not tiny.buys_ahead(plan, ceilings, lots)]


@pytest.mark.parametrize("seed", range(40))
def test_the_ends_of_the_front_are_the_best_of_all_plans(seed):
    tiny = TinyCase(seed)
    other = PER_UNIT[seed % len(PER_UNIT)]
    best = max if other == "sustainability" else min
    case = tiny.case(objectives={"cost": 1, other: 1}, points=2)
    figures = [figures for _, figures in all_plans(tiny)]
    if not figures:
        with pytest.raises(InfeasibleError) as raised:
            case.solve()
        assert all(problem.table or problem.setting for problem in raised.value.problems)
        assert "time ran out" not in raised.value.message
        return
    solved = case.solve()
    judged = tiny.judge({line: int(solved.orders.get(line, 0)) for line in tiny.lines})
    planned_cost = judged.pop("planned_cost")
    assert {name: solved.plan[name] for name in judged} == pytest.approx(judged)
    assert best(solved["plans"][other]) == pytest.approx(best(each[other] for each in figures))
    weighed = {
        name: (best, worst)
        for name, best, worst in solved["allocation_objectives"]["objective", "best", "worst"].rows()
    }

    def regret(plan):
        return sum((plan[name] - best) / (worst - best) for name, (best, worst) in weighed.items() if best != worst)

    least = min(regret(each | {"cost": each["planned_cost"]}) for each in figures)
    assert regret(solved.plan | {"cost": planned_cost}) == pytest.approx(least, abs=1e-6)
    assert weighed["cost"][0] == pytest.approx(min(each["planned_cost"] for each in figures))
    if any(each["cost"] != each["planned_cost"] for each in figures):
        return
    for name, cost in solved["rule_costs"]["rule", "cost"].rows():
        freer = copy(tiny)
        freer.rules = [rule for rule in tiny.rules if rule["rule"] != name]
        without = min(each["cost"] for _, each in all_plans(freer))
        assert cost == pytest.approx(solved["plans"]["cost"].min() - without, abs=1e-6)


@pytest.mark.parametrize("seed", range(100, 120))
def test_the_evaluator_judges_any_orders_as_plain_arithmetic_does(seed):
    tiny = TinyCase(seed)
    sound = [plan for plan, _ in tiny.feasible_plans()] or [dict.fromkeys(tiny.lines, 1)]
    plans = [tiny.random.choice(sound) for _ in range(3)]
    for plan in [
        plans[0],
        *(plan | {tiny.random.choice(tiny.lines): tiny.random.randint(0, MOST)} for plan in plans[1:]),
    ]:
        audit = tiny.case().audit(
            *(order(supplier, size, period, item) for (supplier, item, period), size in plan.items())
        )
        judged = tiny.judge(plan)
        assert bool(audit.breaches) == (judged is None)
        if judged:
            del judged["planned_cost"]
            assert {name: audit.figures[name] for name in judged} == pytest.approx(judged)
