import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from ssoa.errors import InputError
from ssoa.portfolio import Market, estimate_covariance


def test_a_long_history_gives_the_sample_covariance():
    history = np.random.default_rng(0).uniform(0.8, 1, (36, 8))
    assert estimate_covariance(history) == pytest.approx(np.cov(history.T))


def test_a_short_history_keeps_its_variances_and_shrinks_its_correlations():
    history = np.random.default_rng(0).uniform(0.8, 1, (3, 5))
    sample = np.cov(history.T)
    assert estimate_covariance(history) == pytest.approx(np.where(np.eye(5), sample, sample / 7))


def test_a_steady_supplier_has_no_variance_at_all():
    assert not estimate_covariance([[0.9, 0.7], [0.8, 0.7], [1, 0.7]])[1].any()


@given(st.integers(0, 10**6))
def test_gaps_in_the_history_never_spoil_the_estimate(seed):
    rng = np.random.default_rng(seed)
    history = rng.uniform(0.8, 1, (30, 4))
    history[2:][rng.random((28, 4)) < 0.5] = np.nan
    estimate = estimate_covariance(history)
    assert np.linalg.eigvalsh(estimate)[0] >= 0
    assert estimate.diagonal() == pytest.approx(np.nanvar(history, axis=0, ddof=1))


@pytest.mark.parametrize("typed", ["{:.1e}", "{:.5f}", "{:.6e}"])
def test_a_singular_covariance_that_was_rounded_is_mended(typed):
    exact = np.cov(np.random.default_rng(0).uniform(0.7, 1, (3, 6)).T)
    rounded = np.vectorize(lambda value: float(typed.format(value)))(exact)
    assert np.linalg.eigvalsh(rounded)[0] < -1e-12
    used = Market.of(rounded).covariance
    assert np.linalg.eigvalsh(used)[0] > -1e-15
    assert np.linalg.norm(used - exact) <= np.linalg.norm(rounded - exact)


@pytest.mark.parametrize(
    ("matrix", "cause"),
    [
        ([[0.01, 0.0011], [0.0012, 0.01]], "not symmetric"),
        ([[0.01, 0], [0, -0.01]], "variance of 'supplier 2' is negative"),
        ([[0.01, 0.02], [0.02, 0.01]], "allow a covariance of at most ±0.01"),
        ([[0.01, 0.0105], [0.0105, 0.01]], "not positive semi-definite"),
        ([[1, 0.9, 0.9], [0.9, 1, -0.9], [0.9, -0.9, 1]], "contradict each other"),
        ([[1, 0]], "square"),
    ],
)
def test_a_matrix_that_is_no_covariance_is_refused_with_the_cause(matrix, cause):
    with pytest.raises(InputError, match=cause):
        Market.of(matrix)


def test_one_triangle_may_have_more_digits_than_the_other():
    assert Market.of([[0.01, 0.0012], [0.00123, 0.01]]).covariance[0, 1] == pytest.approx(0.001215)
