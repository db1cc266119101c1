"""The scoring stage with the ANP."""

import numpy as np
import pytest

from tests.scoring.cases import case, clustered, dense, problems, score, scores, weights

CRITERIA = clustered(Planet=["Air", "Water"], People=["Pay"])
LINKS = [("Air", "Water", 1), ("Air", "Pay", 1), ("Water", "Air", 1), ("Pay", "Air", 3), ("Pay", "Water", 1)]


def rated(*criteria):
    return [("S1", name, 1) for name in criteria]


def test_the_three_supermatrices_are_published():
    given = case(criteria=CRITERIA, priorities=LINKS, comparisons=[("Planet", "Planet", "People", 4)])
    outcome = score(given, method="anp")
    unweighted, weighted, limit = (
        dense(outcome.tables[f"{name}_supermatrix"], ["Air", "Water", "Pay"])
        for name in ("unweighted", "weighted", "limit")
    )
    assert unweighted == pytest.approx(np.array([[0, 1, 0.75], [1, 0, 0.25], [1, 0, 0]]))
    assert weighted == pytest.approx(np.array([[0, 1, 0.75], [0.8, 0, 0.25], [0.2, 0, 0]]))
    assert limit == pytest.approx(np.linalg.matrix_power(weighted, 1000))


def test_weights_are_rescaled_over_the_rated_criteria_and_a_forgotten_one_is_named():
    given = case(
        criteria=CRITERIA,
        priorities=[*LINKS, ("Planet", "Planet", 4), ("Planet", "People", 1)],
        ratings=rated("Air", "Pay"),
    )
    outcome = score(given, method="anp")
    assert weights(outcome) == pytest.approx({"Air": 5 / 6, "Pay": 1 / 6})
    assert "No supplier is rated on 'Water'" in outcome.problems[0].message


def test_clusters_without_weights_count_the_same_with_a_warning():
    outcome = score(case(criteria=CRITERIA, priorities=LINKS, ratings=rated("Air", "Water", "Pay")), method="anp")
    assert outcome.tables["weighted_supermatrix"].filter(context="Air")["priority"].to_list() == [0.5, 0.5]
    assert "No clusters are weighed under 'Planet'" in outcome.problems[0].message


def test_the_goal_may_weigh_clusters_and_each_cluster_its_criteria():
    rows = [("goal", "Planet", "People", 4), ("Planet", "Air", "Water", 3)]
    assert weights(score(case(criteria=CRITERIA, comparisons=rows), method="anp")) == pytest.approx(
        {"Air": 0.6, "Water": 0.2, "Pay": 0.2}
    )


def test_a_cluster_may_be_called_goal():
    given = case(
        criteria=[*CRITERIA, ("Best supplier", None, "Goal")],
        priorities=[
            ("Goal", "Planet", 4),
            ("Goal", "People", 1),
            *[("Best supplier", name, 1) for name in ("Air", "Water", "Pay")],
        ],
    )
    assert weights(score(given, method="anp")) == pytest.approx({"Air": 0.4, "Water": 0.4, "Pay": 0.2})


def test_suppliers_that_feed_back_are_scored_by_the_limit_of_a_periodic_network():
    rows = [("Air", "S1", "S2", 3), ("Water", "S2", "S1", 1), ("S1", "Air", "Water", 4), ("S2", "Water", "Air", 4)]
    outcome = score(case(criteria=clustered(Planet=["Air", "Water"]), comparisons=rows), method="anp")
    round_trip = np.array([[0.75, 0.5], [0.25, 0.5]]) @ np.array([[0.8, 0.2], [0.2, 0.8]])
    assert list(scores(outcome).values()) == pytest.approx(np.linalg.matrix_power(round_trip, 100)[:, 0])


def test_a_criterion_that_the_limit_starves_is_named_and_the_sink_rule_feeds_it():
    rows = [("goal", "A", 1), ("goal", "B", 1), ("goal", "C", 2), ("A", "B", 1), ("B", "A", 1)]
    given = case(criteria="ABC", priorities=rows, ratings=rated(*"ABC"))
    (warning,) = problems(given, "warning", method="anp")
    assert "no weight to 'C'" in warning.message
    assert weights(score(given, method="anp", sinks="absorb")) == pytest.approx({"A": 0.25, "B": 0.25, "C": 0.5})


def test_a_network_in_two_parts_says_that_it_has_no_single_limit():
    given = case(criteria="ABCD", priorities=[(a, b, 1) for a, b in ["AB", "BA", "CD", "DC"]], ratings=rated(*"ABCD"))
    (warning,) = problems(given, "warning", method="anp")
    assert "depend on where it is entered" in warning.message
