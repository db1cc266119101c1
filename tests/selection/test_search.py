import itertools
from fractions import Fraction

import pytest

from ssoa.errors import InfeasibleError, TimeLimitError
from ssoa.selection import search
from ssoa.selection.subproblem import Subproblem
from ssoa.solver import Solution
from tests.selection.support import PAPER_BUDGETS, awards_of, feasible_selections, offer, paper_case, random_case, run


def test_reproduces_trapp_and_sarkis_section_4():
    outcome = run(paper_case(), count=2, budgets=PAPER_BUDGETS)
    assert outcome.tables["selections"]["score", "gap", "diversity", "collective_diversity", "proved"].rows() == [
        (22, 0, None, None, True),
        (21, pytest.approx(1 / 22), 10, 0.5, True),
    ]
    assert awards_of(outcome) == [
        {("S1", "C3"), ("S2", "C1"), ("S2", "C2"), ("S2", "C3"), ("S4", "C1"), ("S4", "C2")},
        {("S1", "C2"), ("S1", "C3"), ("S3", "C1"), ("S3", "C3"), ("S4", "C1"), ("S4", "C2")},
    ]


def test_fewer_selections_than_asked_for_is_a_result():
    outcome = run(paper_case(), count=40, diversity="maxmin", budgets=PAPER_BUDGETS)
    assert len(set(awards_of(outcome))) == len(outcome.tables["selections"]) == 26
    assert [(problem.severity, problem.setting) for problem in outcome.problems] == [("note", "selection.count")]


@pytest.mark.parametrize(("seed", "metric"), list(enumerate(["centroid", "maxmin"] * 12)))
def test_each_next_selection_has_the_best_ratio_by_brute_force(seed, metric):
    rows, budgets = random_case(seed)
    feasible = feasible_selections(rows, budgets)
    if not feasible:
        with pytest.raises(InfeasibleError) as raised:
            run(rows, diversity=metric, budgets=budgets)
        assert raised.value.problems
        return
    outcome = run(rows, count=6, diversity=metric, budgets=budgets)
    found, best = awards_of(outcome), max(score for score, _ in feasible.values())
    assert len(found) == min(6, len(feasible))
    assert feasible[found[0]][0] == best

    def spread(awards, earlier):
        apart = [len(feasible[awards][1] ^ feasible[other][1]) for other in earlier]
        return Fraction(sum(apart), len(apart)) if metric == "centroid" else min(apart)

    def merit(awards, earlier):
        loss = best - feasible[awards][0]
        return loss == 0, spread(awards, earlier) / (loss or 1)

    for place, row in list(enumerate(outcome.tables["selections"].to_dicts()))[1:]:
        earlier = found[:place]
        assert merit(found[place], earlier) == max(merit(other, earlier) for other in set(feasible) - set(earlier))
        assert row["diversity"] == pytest.approx(float(spread(found[place], earlier)))
        pairs = [spread(one, [other]) for one, other in itertools.combinations(found[: place + 1], 2)]
        assert row["collective_diversity"] == pytest.approx(float(sum(pairs)) / len(pairs) / (4 * 3 + 4 * 2))


@pytest.mark.parametrize("scale", [1e-7, 1e9])
def test_the_scale_of_the_scores_changes_nothing(scale):
    rows = paper_case()
    rows["offers"] = [row | {"sustainability": row["sustainability"] * scale} for row in rows["offers"]]
    scaled, plain = (run(case, count=2, budgets=PAPER_BUDGETS) for case in (rows, paper_case()))
    assert awards_of(scaled) == awards_of(plain)


def test_scores_that_differ_by_rounding_error_tie():
    offers = [offer("A", "i", 0.3), offer("B", "i", 0.1 + 0.2), offer("C", "i", 0.2)]
    outcome = run({"offers": offers, "items": [{"item": "i", "max_suppliers": 1}]})
    assert outcome.tables["selections"]["gap"].to_list() == [0, 0, pytest.approx(1 / 3)]


def test_a_large_budget_that_is_short_by_one_unit_holds():
    rows = {
        "offers": [offer("A", "i", 2), offer("B", "i", 1)],
        "components": [{"product": "P", "item": "i"}],
        "trainings": [{"budget": "b", "supplier": name, "product": "P", "cost": 5e8} for name in "AB"],
    }
    assert awards_of(run(rows, budgets={"b": 1e9 - 1})) == [{("A", "i")}, {("B", "i")}]


def test_no_selection_within_the_time_limit_is_not_infeasibility():
    with pytest.raises(TimeLimitError, match="time_limit"):
        run(paper_case(), time_limit=1e-9, budgets=PAPER_BUDGETS)


def test_says_which_selections_are_not_proved_best(monkeypatch):
    class FinishesOnlyTheFirst(Subproblem):
        def __init__(self, program, cost, *rest):
            super().__init__(program, cost, *rest)
            self.is_first = program.upper.max() == 1

        def solve(self):
            found = super().solve()
            return found if self.is_first else Solution("time_limit", found.values)

    monkeypatch.setattr(search, "Subproblem", FinishesOnlyTheFirst)
    outcome = run(paper_case(), count=3, diversity="maxmin", budgets=PAPER_BUDGETS)
    assert outcome.tables["selections"]["proved"].to_list() == [True, False, False]
    assert [(problem.severity, problem.setting) for problem in outcome.problems] == [
        ("warning", "selection.time_limit")
    ]
    assert "not proved" in outcome.summary


def test_a_later_selection_that_beats_an_unproved_first_takes_its_place(monkeypatch):
    class StopsAtTheWorstFirst(Subproblem):
        def __init__(self, program, cost, start, deadline):
            self.is_first = program.upper.max() == 1
            super().__init__(program, -cost if self.is_first else cost, start, deadline)

        def solve(self):
            found = super().solve()
            return Solution("time_limit", found.values) if self.is_first else found

    monkeypatch.setattr(search, "Subproblem", StopsAtTheWorstFirst)
    selections = run(paper_case(), count=4, diversity="maxmin", budgets=PAPER_BUDGETS).tables["selections"]
    assert selections["score"][0] == selections["score"].max() > selections["score"][1]
    assert not selections["proved"].any()
