"""The scoring stage with AHP and BWM: weights, experts, ratings and sensitivity."""

import numpy as np
import polars as pl
import pytest
from polars.testing import assert_frame_equal

from tests.scoring.cases import case, compared, problems, score, scores, weights

GOAL = [("goal", "Air", "Water", 3)]
RATINGS = [("S1", "Air", 1), ("S1", "Water", 0), ("S2", "Air", 0.5), ("S2", "Water", 1)]


@pytest.mark.parametrize("method", ["ahp", "anp", "bwm"])
def test_a_leafs_weight_is_the_product_along_its_branch_at_any_depth(method):
    given = case(
        criteria=["Planet", "People", ("Air", "Planet"), ("Water", "Planet"), ("CO2", "Air")],
        comparisons=[("Goal", "Planet", "People", 4)],
        priorities=[("Planet", "Air", 30), ("Planet", "Water", 10)],
        ratings=[("S1", "CO2", 1), ("S1", "Water", 0.5), ("S1", "People", 0)],
    )
    outcome = score(given, method=method)
    assert weights(outcome) == pytest.approx({"CO2": 0.6, "Water": 0.2, "People": 0.2})
    assert scores(outcome) == pytest.approx({"S1": 0.7})
    assert not outcome.problems


def test_contributions_add_up_to_each_score():
    outcome = score(case(comparisons=GOAL, ratings=RATINGS))
    parts = outcome.tables["score_contributions"]
    assert parts.filter(supplier="S2").select("criterion", "source", "rating", "contribution").rows() == [
        ("Air", "ratings", 0.5, pytest.approx(0.375)),
        ("Water", "ratings", 1, pytest.approx(0.25)),
    ]
    assert dict(parts.group_by("supplier").agg(pl.col("contribution").sum()).rows()) == pytest.approx(scores(outcome))
    assert outcome.summary == "2 suppliers scored on 2 criteria; S1 leads with 0.750"


def test_beside_ratings_the_best_compared_supplier_gets_the_top_rating():
    given = case(comparisons=[*GOAL, ("Water", "S2", "S1", 2)], ratings=[("S1", "Air", 5), ("S2", "Air", 1)])
    assert scores(score(given, rating_scale=(1, 5))) == pytest.approx(
        {"S1": 0.75 * 5 + 0.25 * 3, "S2": 0.75 + 0.25 * 5}
    )


def test_equal_scores_share_a_rank():
    outcome = score(case(comparisons=GOAL, ratings=[*RATINGS, ("S3", "Air", 0.75), ("S3", "Water", 0.75)]))
    assert outcome.tables["supplier_scores"]["rank"].to_list() == [1, 3, 1]
    assert "2 share the lead" in outcome.summary


def test_a_16_by_16_matrix_gets_a_ratio_and_records_its_random_index():
    true = np.arange(1, 17) ** 0.7
    upper = np.where(np.triu(np.ones((16, 16)), 1), 1 / np.round(true / true[:, None]).clip(1), np.nan)
    row = (
        score(case(comparisons=compared("goal", [f"C{n}" for n in range(16)], upper)))
        .tables["consistency"]
        .row(0, named=True)
    )
    assert row["random_index"] == pytest.approx(1.6, abs=0.01)
    assert 0 < row["ratio"] == pytest.approx((row["lambda_max"] - 16) / 15 / row["random_index"])


@pytest.mark.parametrize("method", ["ahp", "bwm"])
def test_the_suggested_value_mends_an_inconsistent_set(method):
    rows = [("goal", "A", "B", 2), ("goal", "A", "C", 4), ("goal", "A", "D", 8), ("goal", "B", "D", 4)]
    limit = {"method": method, "max_consistency_ratio": 0.02}
    (warning,) = problems(case(comparisons=[*rows, ("goal", "D", "C", 1 / 9)]), "warning", **limit)[:1]
    assert "in place of" in warning.message
    row = score(case(comparisons=[*rows, ("goal", "D", "C", 1 / 9)]), **limit).tables["consistency"].row(0, named=True)
    assert (row["acceptable"], row["suggested_ratio"]) == (False, 0)
    judged = {(a, b): value for _, a, b, value in rows} | {("C", "D"): 9}
    judged[row["revisit_element"], row["revisit_other"]] = row["suggested_value"]
    mended = score(case(comparisons=[("goal", *pair, value) for pair, value in judged.items()]), **limit)
    assert mended.tables["consistency"]["ratio"].item() == 0


def test_the_warning_points_at_the_row_to_revisit_the_way_it_was_typed():
    true = np.array([8, 4, 2, 1])
    rows = [row for row in compared("goal", "ABCD", true[:, None] / true, "Ann") if row[1] > row[2]]
    rows[rows.index(("goal", "D", "A", 1 / 8, "Ann"))] = ("goal", "D", "A", 8, "Ann")
    (warning,) = problems(case(comparisons=rows, ratings=[("S1", name, 1) for name in "ABCD"]), "warning")
    assert warning.row == {"context": "goal", "element": "D", "other": "A", "expert": "Ann"}
    assert "'D' over 'A': 1/8 in place of 8 would bring it to 0.000" in warning.message


def test_experts_who_disagree_are_averaged_and_named():
    given = case(comparisons=[("goal", "Air", "Water", 9, "Ann"), ("goal", "Water", "Air", 4, "Bo")], ratings=RATINGS)
    outcome = score(given)
    assert weights(outcome) == pytest.approx({"Air": 0.6, "Water": 0.4})
    disagreement = dict(outcome.tables["consistency"].select("expert", "disagreement").rows())
    assert disagreement == {None: None, "Ann": pytest.approx(0.3), "Bo": pytest.approx(0.4)}
    assert "Bo is far from the group" in outcome.problems[1].message


def test_experts_may_each_judge_only_a_part():
    outcome = score(case(comparisons=[("goal", "A", "B", 2, "Ann"), ("goal", "B", "C", 3)]))
    assert weights(outcome) == pytest.approx({"A": 0.6, "B": 0.3, "C": 0.1})
    assert outcome.tables["filled_comparisons"].select("element", "other", "value").rows() == [
        ("A", "C", pytest.approx(6))
    ]


def test_best_worst_experts_may_differ_on_which_is_best():
    ann = [("goal", "A", "B", 2, "Ann"), ("goal", "A", "C", 4, "Ann"), ("goal", "B", "C", 2, "Ann")]
    bo = [("goal", "C", "B", 2, "Bo"), ("goal", "C", "A", 4, "Bo"), ("goal", "B", "A", 2, "Bo")]
    assert weights(score(case(comparisons=ann + bo), method="bwm")) == pytest.approx(dict.fromkeys("ABC", 1 / 3))


def test_best_worst_says_which_comparisons_it_leaves_out_but_uses_all_of_suppliers():
    true = np.array([8, 4, 2, 1])
    matrix = true[:, None] / true
    (warning, _) = problems(case(comparisons=compared("goal", "ABCD", matrix)), "warning", method="bwm")
    assert "leaves out 1 comparison" in warning.message
    outcome = score(case(criteria=["Air"], comparisons=compared("Air", "WXYZ", matrix)), method="bwm")
    assert outcome.tables["consistency"]["lambda_max"].item() == pytest.approx(4)
    assert not outcome.problems


def test_newer_ratings_count_more_and_later_ones_not_at_all():
    periods = [(None, 0.0), ("9", 0.3), ("10", 0.6), ("11", 1.0)]
    given = case(ratings=[("S1", "Air", rating, None, period) for period, rating in periods])
    assert scores(score(given)) == pytest.approx({"S1": (0.6 + 1.8 + 4) / 10})
    outcome = score(given, as_of="10")
    assert scores(outcome) == pytest.approx({"S1": (0.6 + 1.8) / 6})
    assert [problem.message for problem in outcome.problems] == ["Left out as later than 10: 1 rating."]


def test_a_period_counts_once_however_many_experts_rated_in_it():
    rows = [
        ("S1", "Air", 0, "Ann", "2027-01"),
        ("S1", "Air", 0.6, "Bo", "2027-01"),
        ("S1", "Air", 0.9, "Bo", "2027-02"),
    ]
    part = score(case(ratings=rows)).tables["score_contributions"].row(0, named=True)
    assert (part["rating"], part["spread"]) == pytest.approx((0.7, 0.8))


def test_a_rated_score_does_not_depend_on_the_other_suppliers():
    own = [("S1", "Air", 0.2, None, "1"), ("S1", "Air", 0.8, None, "5")]
    assert (
        scores(score(case(ratings=[*own, ("S2", "Air", 1, None, "3")])))["S1"] == scores(score(case(ratings=own)))["S1"]
    )


def test_sensitivity_is_seeded_and_tells_safe_ranks_from_close_ones():
    given = case(comparisons=GOAL, ratings=[*RATINGS, ("S3", "Air", 0), ("S3", "Water", 0)])
    outcome = score(given, trials=200)
    close, _, last = outcome.tables["rank_stability"].rows(named=True)
    assert (close["best_rank"], close["worst_rank"]) == (1, 2)
    assert 0.75 < close["keeps_rank"] == close["leads"] < 0.95  # exactly 7/8: the log ratio is triangular
    assert (last["keeps_rank"], last["leads"]) == (1, 0)
    air = outcome.tables["criteria_weights"].row(0, named=True)
    assert 3 / (3 + 1.5**2) < air["low"] < 0.75 < air["high"] < 3 / (3 + 1.5**-2)
    assert_frame_equal(outcome.tables["rank_stability"], score(given, trials=200).tables["rank_stability"])
    assert not outcome.tables["rank_stability"].equals(score(given, trials=200, seed=1).tables["rank_stability"])


def test_a_small_spread_moves_no_rank():
    outcome = score(case(comparisons=GOAL, ratings=RATINGS), sensitivity={"spread": 0.1})
    assert outcome.tables["rank_stability"]["keeps_rank"].to_list() == [1, 1]


def test_weights_without_suppliers_and_blank_tables_are_no_error():
    outcome = score(case(comparisons=GOAL), trials=5)
    assert outcome.summary == "2 criteria weighted; no supplier scored"
    assert "no supplier is scored" in outcome.problems[0].message
    assert score(case(criteria=[])).summary == "nothing to score"
