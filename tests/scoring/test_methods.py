"""AHP, ANP and BWM on plain arrays, against brute force and their defining properties."""

from itertools import combinations

import numpy as np
import polars as pl
import pytest
from hypothesis import assume, given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from ssoa.errors import InputError
from ssoa.scoring import ahp, anp, bwm
from ssoa.scoring.pairwise import as_meant, consistency, random_index
from ssoa.scoring.revision import SCALE

METHODS = ["eigenvector", "geometric_mean", "column_mean"]
seeds = st.integers(0, 10_000)


def random_matrix(size, generator):
    upper = np.triu(np.log(generator.choice(SCALE, (size, size))), 1)
    return np.exp(upper - upper.T)


def with_cell(matrix, i, j, value):
    changed = np.array(matrix, dtype=float)
    changed[i, j], changed[j, i] = value, 1 / value
    return changed


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.parametrize("size", [1, 2, 3, 16, 40])
def test_a_consistent_matrix_of_any_size_gives_back_its_weights(size, method):
    true = np.random.default_rng(size).uniform(1, 9, size)
    result = ahp(true[:, None] / true, priority=method)
    assert result.weights == pytest.approx(true / true.sum())
    assert result.consistency.ratio == 0
    assert result.revision is None


@pytest.mark.parametrize("size", [5, 11, 16, 30])
def test_the_random_index_is_the_mean_inconsistency_of_random_matrices(size):
    generator = np.random.default_rng(0)
    largest = np.linalg.eigvals([random_matrix(size, generator) for _ in range(400)]).real.max(axis=1)
    assert random_index(size) == pytest.approx((largest.mean() - size) / (size - 1), rel=0.03)


def test_random_matrices_with_gaps_still_have_a_ratio_of_about_one():
    generator = np.random.default_rng(0)
    ratios = []
    for _ in range(60):
        matrix = random_matrix(6, generator)
        for i, j in generator.permutation(list(combinations(range(6), 2)))[:4]:
            matrix = with_cell(matrix, i, j, np.nan)
        ratios.append(consistency(matrix).ratio)
    assert np.mean(ratios) == pytest.approx(1, abs=0.15)


@pytest.mark.parametrize(("typed", "whole"), [(0.1666, 6), (0.1667, 6), (0.17, 6), (0.33, 3), (0.14, 7), (0.111, 9)])
def test_a_rounded_reciprocal_means_the_exact_one(typed, whole):
    exact = pytest.approx([1 / (whole + 1), whole / (whole + 1)], rel=1e-12)
    assert ahp([[1, typed], [None, 1]]).weights == exact
    assert ahp([[1, typed], [whole, 1]]).weights == exact


@pytest.mark.parametrize("value", [0.3, 0.49, 0.16, 0.1672, 0.26, 2.9])
def test_a_measured_ratio_stays_as_it_is(value):
    assert as_meant(value) == value


@pytest.mark.parametrize("method", METHODS)
def test_a_long_chain_of_judgements_is_enough(method):
    matrix = np.full((30, 30), np.nan)
    matrix[range(29), range(1, 30)] = 9
    result = ahp(matrix, priority=method)
    assert result.weights[:-1] / result.weights[1:] == pytest.approx(9)
    assert result.consistency.ratio == 0


@given(seeds)
def test_no_other_value_in_a_gap_is_more_consistent(seed):
    matrix = with_cell(with_cell(random_matrix(5, np.random.default_rng(seed)), 0, 1, np.nan), 1, 3, np.nan)
    result = ahp(matrix)
    for i, j in [(0, 1), (1, 3)]:
        for factor in (0.99, 1.01):
            nudged = with_cell(result.matrix, i, j, result.matrix[i, j] * factor)
            assert np.linalg.eigvals(nudged).real.max() > result.consistency.lambda_max


@given(seeds, st.integers(3, 5))
def test_the_revision_is_the_best_single_change_by_brute_force(seed, size):
    matrix = random_matrix(size, np.random.default_rng(seed))
    changed = [with_cell(matrix, i, j, step) for i, j in combinations(range(size), 2) for step in SCALE]
    least = (np.linalg.eigvals(changed).real.max(axis=1).min() - size) / (size - 1) / random_index(size)
    result = ahp(matrix)
    assert (result.revision or result.consistency).ratio == pytest.approx(least, abs=1e-8)


def test_one_reversed_judgement_in_a_16_by_16_matrix_is_found():
    true = np.array([8, 4, 2, 1] * 4)
    revision = ahp(with_cell(true[:, None] / true, 4, 11, 1 / 8)).revision
    assert (revision.element, revision.other, revision.suggested, revision.ratio) == (4, 11, 8, 0)


def test_a_frame_is_taken_as_a_matrix():
    assert ahp(pl.DataFrame({"a": [1, None], "b": [3, 1]})).weights == pytest.approx([0.75, 0.25])


@settings(max_examples=15)
@given(st.lists(st.tuples(st.integers(2, 9), st.integers(2, 9)), max_size=4), st.integers(2, 9), seeds)
def test_no_weights_deviate_less_than_the_best_worst_weights(middle, span, seed):
    from_best, to_worst = np.minimum([(1, span), *middle, (span, 1)], span).T

    def deviation(w):
        return max(np.abs(w[0] - from_best * w).max(), np.abs(w - to_worst * w[-1]).max())

    result = bwm(from_best, to_worst)
    assert deviation(result.weights) == pytest.approx(result.xi, abs=1e-9)
    nearby = result.weights * np.random.default_rng(seed).uniform(0.95, 1.05, (50, len(from_best)))
    assert min(deviation(w / w.sum()) for w in nearby) >= result.xi - 1e-9


def test_best_worst_with_ties_and_with_one_criterion():
    assert bwm([1, 1, 1], [1, 1, 1]).weights == pytest.approx([1 / 3] * 3)
    assert bwm([1, 1, 4, 4], [4, 4, 1, 1]).weights == pytest.approx([0.4, 0.4, 0.1, 0.1])
    assert bwm([1], [1]).weights == pytest.approx([1])


def test_best_worst_names_the_judgement_that_mends_it():
    revision = bwm([1, 2, 4, 8], [8, 4, 7, 1]).revision
    assert (revision.element, revision.other, revision.suggested, revision.ratio) == (2, 3, 2, 0)


supermatrices = st.integers(2, 6).flatmap(
    lambda n: arrays(float, (n, n), elements=st.sampled_from([0, 0, 0, 1, 2]), fill=st.nothing())
)


@given(supermatrices)
def test_the_limit_is_the_cesaro_mean_of_the_powers(links):
    assume(links.any())
    result = anp(links, sinks="absorb")
    chain = result.weighted + np.diag(~links.any(axis=0))
    far = np.linalg.matrix_power(chain, 2**16)
    # 60 is a multiple of every period that six nodes allow.
    mean = np.mean([far @ np.linalg.matrix_power(chain, step) for step in range(60)], axis=0)
    assert result.limit == pytest.approx(mean, abs=1e-7)


@given(supermatrices)
def test_with_sinks_each_column_is_where_its_rescaled_powers_lead(links):
    assume(links.any())
    result = anp(links)
    powers = [np.linalg.matrix_power(result.weighted, step) for step in range(1, 7)]
    lazy = np.eye(len(links))
    for _ in range(2_000):
        lazy += result.weighted @ lazy
        lazy /= lazy.sum(axis=0)
    summed = sum(powers) / np.maximum(sum(powers).sum(axis=0), 1e-300)
    # Two loops in a row that shrink equally fast settle only as 1 / steps.
    assert result.limit == pytest.approx(np.where(powers[-1].any(axis=0), lazy, summed), abs=5e-3)


def test_a_ring_of_period_three_shares_its_weight_evenly():
    assert anp(np.roll(np.eye(3), 1, axis=0)).limit == pytest.approx(np.full((3, 3), 1 / 3), abs=1e-12)


def test_a_cluster_that_a_node_does_not_link_to_takes_none_of_its_weight():
    result = anp([[0, 1, 1], [1, 0, 0], [0, 1, 0]], ["x", "x", "y"], [[1, 1], [3, 1]])
    assert result.weighted == pytest.approx(np.array([[0, 0.25, 1], [1, 0, 0], [0, 0.75, 0]]))


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: ahp(), "one comparison matrix"),
        (lambda: ahp([[1, 2, 3]]), "square"),
        (lambda: ahp([[1, 2], [1]]), "equal length"),
        (lambda: ahp([[1, 0], [None, 1]]), "lie between"),
        (lambda: ahp([[2, 1], [1, 1]]), "diagonal"),
        (lambda: ahp([[1, 3], [3, 1]]), "reciprocals"),
        (lambda: ahp([[1, None], [None, 1]]), "connects"),
        (lambda: ahp([[1]], priority="mean"), "eigenvector"),
        (lambda: bwm([1, 2], [2, 1, 1]), "same length"),
        (lambda: bwm([1, 0.5], [0.5, 1]), "between 1"),
        (lambda: bwm([1, 2, 8], [7, 3, 1]), "same value"),
        (lambda: anp([[0, -1], [1, 0]]), "0 or more"),
        (lambda: anp([[0, 0], [0, 0]]), "all zeros"),
        (lambda: anp([[0, 1], [1, 0]], ["x"]), "cluster for each"),
        (lambda: anp([[0, 1], [1, 0]], ["x", "y"], [[1]]), "row for each"),
    ],
)
def test_bad_arrays_are_refused_with_the_cause(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
