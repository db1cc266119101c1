"""Each slip in the scoring tables gets one message that names its cause and its row."""

from contextlib import suppress

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from ssoa.errors import InputError
from tests.scoring.cases import case, clustered, problems, score, weights

TWO = ["Emissions", "Water"]
GOAL = [("goal", "Emissions", "Water", 3)]
RATINGS = [("Acme", "Emissions", 1), ("Acme", "Water", 0), ("Borg", "Emissions", 0.5), ("Borg", "Water", 1)]
SOUND = {"criteria": TWO, "comparisons": GOAL, "ratings": RATINGS}
NETWORK = {
    "criteria": clustered(Planet=TWO, People=["Pay"]),
    "priorities": [("Emissions", "Water", 1), ("Water", "Pay", 1), ("Pay", "Emissions", 1)],
    "ratings": [("Acme", name, 1) for name in [*TWO, "Pay"]],
}


def adding(base, **rows):
    return base | {name: [*base.get(name, ()), *more] for name, more in rows.items()}


HIERARCHY_SLIPS = {
    "the reverse must be 1/3, not 3": adding(SOUND, comparisons=[("goal", "Water", "Emissions", 3)]),
    "compared with itself": adding(SOUND, comparisons=[("goal", "Water", "Water", 2)]),
    "into a date": SOUND | {"comparisons": [("goal", "Emissions", "Water", 46_025)]},
    "none links 'C' and 'D' to 'A' and 'B'": {"comparisons": [("goal", "A", "B", 2), ("goal", "C", "D", 2)]},
    "none links 'Pay' to": {"criteria": [*TWO, "Pay"], "comparisons": GOAL},
    "'Borg' has no rating on 'Water'": SOUND | {"ratings": RATINGS[:3]},
    "No supplier has a rating on 'Water'": SOUND | {"ratings": RATINGS[::2]},
    "outside the scale of 0 to 1": SOUND | {"ratings": [*RATINGS[:3], ("Borg", "Water", 4)]},
    "This and 11 more ratings": {"ratings": [(f"S{n}", "Water", 5) for n in range(12)]},
    "is under 'B' is under": {"criteria": [("A", "B"), ("B", "A")]},
    "'A' is under 'A'": {"criteria": [("A", "A")]},
    "parent 'Emisions' is not a criterion. Did you mean 'Emissions'?": adding(SOUND, criteria=[("CO2", "Emisions")]),
    "context 'water' is unknown. Did you mean 'Water'?": adding(SOUND, priorities=[("water", "Acme", 1)]),
    "under 'goal'. Did you mean 'Water'?": SOUND | {"comparisons": [("goal", "Emissions", "Watter", 3)]},
    "'Watr' is not a criterion. Did you mean 'Water'?": adding(SOUND, ratings=[("Acme", "Watr", 1)]),
    "'Water' is under 'goal', not 'Emissions'": adding(SOUND, priorities=[("Emissions", "Water", 1)]),
    "Rate suppliers on those instead": adding(SOUND, criteria=[("CO2", "Emissions")]),
    "Nothing says how much": SOUND | {"comparisons": []},
    "both comparisons and priorities": adding(SOUND, priorities=[("goal", "Water", 1)]),
    "no priority for 'Emissions'": {"criteria": TWO, "priorities": [("goal", "Water", 1)]},
    "are all 0": {"priorities": [("goal", name, 0) for name in TWO]},
    "both rated on 'Water' and weighed": adding(SOUND, comparisons=[("Water", "Acme", "Borg", 2)]),
    "cannot be put in order": {"ratings": [("Acme", "Water", 1, None, period) for period in ("3", "2027-01")]},
    "No criterion is named": {"priorities": [("Water", "Acme", 1)]},
    "Set the method to anp": NETWORK,
    "not in the suppliers table. Did you mean 'Borg AB'?": SOUND | {"suppliers": ["Acme", "Borg AB"]},
}

NETWORK_SLIPS = {
    "Did you mean 'Emissions'?": adding(NETWORK, priorities=[("Water", "Emisions", 1)]),
    "context 'Peple' is unknown. Did you mean 'People'?": adding(NETWORK, priorities=[("Peple", "Planet", 1)]),
    "'Waste' needs a cluster": adding(NETWORK, criteria=["Waste"]),
    "criteria of one cluster": adding(NETWORK, comparisons=[("Emissions", "Water", "Pay", 2)]),
    "'People', which has no weight under 'Planet'": adding(NETWORK, priorities=[("Planet", "Planet", 1)]),
    "has no links": NETWORK | {"priorities": []},
    "no weight to 'Pay'": NETWORK | {"priorities": [(*TWO, 1), (*TWO[::-1], 1)], "ratings": [("Acme", "Pay", 1)]},
    "both a criterion and a cluster": {"criteria": clustered(A="A", B="B"), "priorities": [("A", "B", 1)]},
    "both under the goal and": adding(NETWORK, priorities=[("goal", "Water", 1), ("Planet", "Emissions", 1)]),
    "cannot be rated too": adding(NETWORK, priorities=[("Acme", "Pay", 1), ("Pay", "Acme", 1)]),
}


@pytest.mark.parametrize("cause", HIERARCHY_SLIPS)
def test_a_slip_in_a_hierarchy_is_one_error(cause):
    assert_one_error(case(**HIERARCHY_SLIPS[cause]), cause)


@pytest.mark.parametrize("cause", NETWORK_SLIPS)
def test_a_slip_in_a_network_is_one_error(cause):
    assert_one_error(case(**NETWORK_SLIPS[cause]), cause, method="anp")


def assert_one_error(tables, cause, **options):
    (error,) = problems(tables, **options)
    assert cause in error.message
    if error.row:
        assert any(error.row.items() <= row.items() for row in tables[error.table].rows(named=True))


def test_best_worst_says_which_comparison_is_missing():
    rows = [("goal", "A", name, 3) for name in "BCD"] + [("goal", "B", "D", 2)]
    assert_one_error(
        case(comparisons=rows), "If 'D' is the worst, add or correct its comparison with 'C'", method="bwm"
    )


def test_ratings_that_are_not_yet_known_are_missing():
    rows = [("Acme", "Emissions", 1, None, "2027-01"), ("Acme", "Water", 1, None, "2027-03")]
    assert_one_error(case(criteria=TWO, comparisons=GOAL, ratings=rows), "on 'Water' up to 2027-02", as_of="2027-02")
    assert_one_error(case(criteria=TWO, comparisons=GOAL, ratings=rows), "Every rating is later", as_of="2026-12")


def test_a_misspelt_supplier_is_matched_with_the_one_that_lacks_its_rating():
    rows = [("Acme", "A", 1), ("Acme", "B", 1), ("Acmee", "C", 1)]
    errors = problems(case(priorities=[("goal", name, 1) for name in "ABC"], ratings=rows))
    assert errors[1].message == "'Acmee' has no rating on 'A' and 'B'. Did you mean 'Acme'?"


def test_all_errors_come_at_once_and_the_stage_raises_them_too():
    tables = case(comparisons=[*GOAL, ("goal", "Water", "Emissions", 3)], ratings=[*RATINGS[:2], ("Borg", "Water", 9)])
    with pytest.raises(InputError) as raised:
        score(tables)
    assert list(raised.value.problems) == problems(tables)
    assert len(raised.value.problems) == 3


def test_sites_may_be_scored_beside_listed_suppliers():
    assert not problems(case(**SOUND, suppliers=["Acme"], sites=["Borg"]))


def test_a_scored_name_that_nearly_matches_an_offer_is_a_warning():
    (warning,) = problems(case(**SOUND, offers=[("Acme", "bolt"), ("Borg AB", "bolt")]), "warning")
    assert "Did you mean 'Borg AB'?" in warning.message


@pytest.mark.parametrize(
    ("table", "row"), [("suppliers", ("Acme", 3)), ("offers", ("Acme", "bolt", 3)), ("sites", ("Acme", 3))]
)
def test_a_typed_score_that_wins_over_a_computed_one_is_a_warning(table, row):
    (warning,) = problems(case(**SOUND, **{table: [row]}), "warning")
    assert (warning.table, warning.column) == (table, "sustainability")


def test_a_value_beyond_saatys_scale_is_used_with_a_warning():
    outcome = score(case(**SOUND | {"comparisons": [("goal", "Emissions", "Water", 19)]}))
    assert weights(outcome)["Water"] == pytest.approx(0.05)
    assert "1/9 to 9 is exceeded" in outcome.problems[0].message


names = st.sampled_from(["goal", "A", "B", "C", "X", "S1", "S2", "suppliers"])


@settings(max_examples=150)
@given(
    criteria=st.lists(st.tuples(names, st.none() | names, st.none() | names), max_size=3, unique_by=lambda row: row[0]),
    comparisons=st.lists(
        st.tuples(names, names, names, st.sampled_from([1, 3])), max_size=2, unique_by=lambda row: row[:3]
    ),
    priorities=st.lists(st.tuples(names, names, st.sampled_from([0, 1])), max_size=3, unique_by=lambda row: row[:2]),
    ratings=st.lists(st.tuples(names, names, st.just(1)), max_size=2, unique=True),
    method=st.sampled_from(["ahp", "anp", "bwm"]),
)
def test_any_jumble_of_names_is_scored_or_refused(method, **rows):
    with suppress(InputError):
        found = weights(score(case(**rows), method=method, trials=2))
        assert sum(found.values()) == pytest.approx(1) or not any(rows.values())
