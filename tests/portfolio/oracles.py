"""Made-up markets full of ties, and ways to judge a portfolio that share no code with the walk."""

import highspy
import numpy as np
from scipy.optimize import linprog, nnls
from scipy.sparse import csc_array

from ssoa.portfolio import Limits, Market

SENSE = np.array([1, -1, -1, 1])


def tied_covariance(rng, size):
    kind = rng.integers(6)
    if kind == 0:
        return np.diag(rng.choice([0, 0.001, 0.001, 0.004], size))
    if kind == 1:
        return np.zeros((size, size))
    if kind == 2:
        return np.atleast_2d(np.cov(rng.choice([0.8, 0.9, 1], (3, size)).T)).round(17)
    factors = rng.integers(-1, 3, (size, rng.integers(1, size + 2))) / 30
    return factors @ factors.T


def tied_case(seed, most=6):
    """Few distinct figures, twins, singular covariances, and limits that some portfolio meets only just."""
    rng = np.random.default_rng(seed)
    size = rng.integers(2, most + 1)
    pick = rng.integers(size, size=size) if rng.random() < 0.3 else np.arange(size)
    price = rng.choice([10, 11, 12], size)[pick]
    service = 0.3 + price / 20 if rng.random() < 0.2 else rng.choice([0.8, 0.85, 0.9], size)[pick]
    max_share = rng.choice([0, 0.25, 1 / 3, 0.5, 1, 1, 1], size)
    if max_share.sum() < 1:
        max_share = np.full(size, 1 / size)
    market = Market.of(
        tied_covariance(rng, size)[np.ix_(pick, pick)],
        price=price,
        service=service,
        sustainability=rng.choice([0.1 + 0.2, 0.3, 0.5, 0.7], size)[pick],
        max_share=max_share,
    )
    order = rng.permutation(size)
    witness = np.zeros(size)
    witness[order] = np.diff(np.minimum(max_share[order].cumsum(), 1), prepend=0)
    if rng.random() < 0.4:
        witness = max_share / max_share.sum()
    return market, Limits(*(float(figure) if rng.random() < 0.4 else None for figure in market.figures(witness)[:3]))


def limit_rows(market, limits):
    limited = np.isfinite(limits.losses)
    return market.losses[limited], limits.losses[limited] + 1e-12


def weighted_loss(market, weights, shares):
    return market.figures(shares) * SENSE @ weights


def direct_optimum(market, limits, weights):
    """The least weighted loss, from HiGHS's QP solver."""
    rows, bounds = limit_rows(market, limits)
    solver = highspy.Highs()
    solver.silent()
    everyone = np.arange(market.size)
    solver.addVars(market.size, np.zeros(market.size), market.max_share)
    solver.changeColsCost(market.size, everyone, weights[:3] @ market.losses)
    solver.addRow(1, 1, market.size, everyone, np.ones(market.size))
    for row, bound in zip(rows, bounds, strict=True):
        solver.addRow(-np.inf, bound, market.size, everyone, row)
    lower = csc_array(np.tril(2 * weights[3] * market.covariance))
    solver.passHessian(
        market.size, lower.nnz, highspy.HessianFormat.kTriangular, lower.indptr, lower.indices, lower.data
    )
    solver.setOptionValue("qp_iteration_limit", 10_000)
    solver.run()
    assert solver.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return weighted_loss(market, weights, np.array(solver.getSolution().col_value))


def least_along(market, limits, slope, also=None):
    rows, bounds = limit_rows(market, limits)
    if also:
        rows, bounds = np.vstack([rows, also[0]]), np.append(bounds, also[1])
    shares = [(0, most) for most in market.max_share]
    return linprog(slope, rows, bounds, np.ones((1, market.size)), [1], shares, options={"presolve": False})


def free_gain(market, limits, shares):
    """The most that the linear objectives can gain together, with none worse and the same exposure to risk."""
    exposure = market.covariance / (market.covariance.max() or 1)
    rows = np.vstack([market.losses, exposure, -exposure])
    total = market.losses.sum(axis=0)
    return total @ shares - least_along(market, limits, total, (rows, rows @ shares + 1e-10)).fun


def distance_from_surface(surface, shares):
    """How far these shares are from the nearest mix of one region's turning portfolios."""
    return min(nnls(surface.shares[list(region)].T, shares)[1] for region in surface.regions)
