import pytest

from ssoa.scoring.pillars import without_barred
from tests.scoring.cases import case, problems, score
from tests.support import tables

RATINGS = {"Alder": (0.9, 0.1, 0.3), "Birch": (0.2, 0.8, 0.4)}
TREE = case(
    criteria=[("Planet",), ("People",), ("Work", "People"), ("Age", "Work"), ("Pay", "Work")],
    priorities=[("goal", "Planet", 0.6), ("goal", "People", 0.4), ("Work", "Age", 0.75), ("Work", "Pay", 0.25)],
) | tables(
    ratings=[
        {"supplier": name, "criterion": criterion, "rating": rating}
        for name, own in RATINGS.items()
        for criterion, rating in zip(("Planet", "Age", "Pay"), own, strict=True)
    ]
)


def test_a_pillar_is_the_weighted_mean_of_all_that_is_under_it():
    found = score(TREE, floors={"People": 0.7}).tables
    people = found["supplier_pillars"].filter(pillar="People")
    assert people["score"].to_list() == pytest.approx([0.15, 0.7])
    assert people["weight", "below_floor"].rows() == [(pytest.approx(0.4), True), (pytest.approx(0.4), False)]
    offers = tables(offers=[{"supplier": name, "item": "A"} for name in (*RATINGS, "Unrated")])
    assert without_barred({**found, **offers})["offers"]["supplier"].to_list() == ["Birch"]


@pytest.mark.parametrize("floors", [{"Age": 0.5}, {"Peple": 0.5}, {"People": 50}])
def test_a_floor_that_could_not_work_is_refused(floors):
    assert [problem.setting for problem in problems(TREE, floors=floors)] == [f"scoring.floors.{next(iter(floors))}"]
