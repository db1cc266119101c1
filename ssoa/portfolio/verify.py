"""Checks on what the pivoting found, in plain floats and from the market's own figures. A failure is a bug."""

import numpy as np

from ssoa.portfolio.market import RISK, Floats, Limits, Market
from ssoa.portfolio.program import Program
from ssoa.portfolio.tableau import Optima, solve
from ssoa.portfolio.walk import Walk

# As a fraction of each objective's spread: well above a float's rounding, and far below any data's precision.
TOLERANCE = 1e-8
PROBES = 6


class VerificationError(RuntimeError):
    """What was computed is not what it claims to be, so nothing is published."""


def verify_feasible(market: Market, limits: Limits, shares: Floats) -> None:
    scale = np.abs(market.losses).max(axis=1) + 1
    excess = [
        np.abs(shares.sum(axis=1) - 1),
        -shares,
        shares - market.max_share,
        (shares @ market.losses.T - limits.losses) / scale,
    ]
    if not all((part <= TOLERANCE).all() for part in excess):
        raise VerificationError("a portfolio breaks a limit")


def verify_optimal(market: Market, limits: Limits, optima: Optima) -> None:
    """The problem is convex, so its tangent with the limits priced in bounds how much better any portfolio can be."""
    verify_feasible(market, limits, optima.shares)
    scales = np.where(market.spreads > 0, market.spreads, np.inf)
    best = market.losses.min(axis=1)
    losses = (market.losses - best[:, None]) / scales[:RISK, None]
    prices = optima.weights + np.maximum(optima.multipliers, 0)
    slope = 2 * optima.shares @ market.covariance / scales[RISK] + prices @ losses
    allowed = np.where(np.isfinite(limits.losses), limits.losses - best, 0) / scales[:RISK]
    unused = (np.maximum(optima.multipliers, 0) * (allowed - optima.shares @ losses.T)).sum(axis=1)
    gap = (slope * optima.shares).sum(axis=1) - _least_loss(slope, market.max_share) + unused
    # Where a spread is small beside the figures themselves, their last digits are a larger part of it.
    rounding = 1e-13 * (np.abs(market.losses).max(axis=1) / scales[:RISK]).max()
    if not ((optima.weights > 0).all() and (gap <= (TOLERANCE + rounding) * (1 + prices.sum(axis=1))).all()):
        raise VerificationError("a portfolio is not optimal at its preferences")


def verify_complete(program: Program, limits: Limits, found: Walk) -> None:
    """Every edge leads back, so no region has an open side; and fresh solves land in regions that were found."""
    if any((end, start) not in found.edges for start, end in found.edges):
        raise VerificationError("the stability regions do not close up")
    for weights in 10 ** np.random.default_rng(0).uniform(-3, 2, (PROBES, RISK)):
        solved = solve(program, limits, weights)
        if solved is None or solved[1] not in found.regions:
            raise VerificationError("the stability regions leave a hole")


def _least_loss(slope: Floats, max_share: Floats) -> Floats:
    """For each row, the loss of filling the suppliers in order from the best."""
    order = slope.argsort(axis=1)
    filled = np.diff(np.minimum(max_share[order].cumsum(axis=1), 1), axis=1, prepend=0)
    least: Floats = (np.take_along_axis(slope, order, axis=1) * filled).sum(axis=1)
    return least
