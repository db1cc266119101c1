"""The portfolio problem, scaled and in general position: min x'Qx + λ'Px over shares x within the limits.

Real data is full of ties, at which a walk from region to region could lose its way. So every tie is broken by a nudge
that is far below the precision of the data, and the arithmetic is done with enough digits to see the nudge. Then each
λ has one optimum, and each step of the walk has one outcome.
"""

from dataclasses import dataclass
from decimal import Context, Decimal
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ssoa.portfolio.market import RISK, Floats, Indices, Limits, Market

Decimals = NDArray[Any]

# With each objective scaled to 1, every constant below is negligible beside the one above it.
LEAST_WEIGHTS = 1e-11 * np.sqrt([2, 3, 5])
"""Added to the three λ, so that no objective is ever ignored and no optimum is dominated. No two can cancel out."""
SLACK = 1e-14
"""Limits and shares give way by about this much, so that a limit which floats can only just meet is met."""
RIDGE = Decimal("1e-20")
"""Added to each variance. Where mixes tie, as those of twin suppliers do, the most even one wins."""
NUDGE = Decimal("1e-36")
"""Added, times a random factor, to each supplier's loss, so that no two events fall on the same λ."""
ZERO = Decimal("1e-66")
"""Anything smaller is the arithmetic's own rounding."""
PRECISION = Context(prec=133)

LARGEST_WEIGHT = 1e11
"""Beyond it, risk is as good as ignored, and only the rounding of the data would still move the optimum."""

# Below this, an eigenvalue or a pivot of the scaled covariance may be a rounded 0.
SINGULAR = 1e-12


@dataclass(frozen=True, eq=False)
class Program:
    market: Market

    @cached_property
    def scales(self) -> Floats:
        return np.where(self.market.spreads > 0, self.market.spreads, 1)

    @cached_property
    def losses(self) -> Decimals:
        """P: each linear objective from 0 for the best supplier to 1 for the worst."""
        scaled = self._scaled(self.market.losses, np.arange(RISK))
        scaled[self.market.spreads[:RISK] == 0] = Decimal(0)
        return scaled

    @cached_property
    def covariance(self) -> Decimals:
        """Q, which is positive definite beyond doubt."""
        scaled = decimals(self.market.covariance)
        scaled /= decimals(self.scales[RISK])
        if np.linalg.eigvalsh(self.market.covariance)[0] < SINGULAR * self.scales[RISK]:
            scaled = _without_noise(scaled)
        scaled[np.diag_indices(self.market.size)] += RIDGE
        return scaled

    @cached_property
    def nudges(self) -> Decimals:
        nudges: Decimals = NUDGE * decimals(_factors(self.market.size, stream=0))
        return nudges

    @cached_property
    def max_share(self) -> Decimals:
        shares = self.market.max_share
        slack = SLACK * _factors(len(shares), stream=1)
        return decimals(shares) + decimals(np.where(shares < 1, slack, np.inf))

    def limit_rows(self, limits: Limits) -> tuple[Indices, Decimals]:
        """The objectives that have a limit, and the largest scaled loss that each allows."""
        limited = np.flatnonzero(np.isfinite(limits.losses))
        size = np.abs(self.market.losses).max(axis=1) / self.scales[:RISK]
        slack = SLACK * _factors(RISK, stream=2) * np.maximum(size, 1)
        return limited, self._scaled(limits.losses[limited, None], limited)[:, 0] + decimals(slack[limited])

    def _scaled(self, losses: Floats, objectives: Indices) -> Decimals:
        best = self.market.losses.min(axis=1)
        excess = decimals(losses) - decimals(best[objectives, None])
        scaled: Decimals = excess / decimals(self.scales[objectives, None])
        return scaled


def decimals(values: NDArray[Any]) -> Decimals:
    """To the 15 digits that a float can vouch for, so that 0.1 + 0.2 ties with 0.3."""
    converted = [Decimal(f"{value:.15g}") for value in np.ravel(values).tolist()]
    return np.array(converted, dtype=object).reshape(np.shape(values))


def _factors(count: int, stream: int) -> Floats:
    return np.random.default_rng(stream).uniform(1, 2, count)


def _without_noise(covariance: Decimals) -> Decimals:
    """The part that a pivoted Cholesky factorisation explains, which is exactly positive semi-definite."""
    rest = covariance
    while rest[pivot := rest.diagonal().argmax(), pivot] > SINGULAR:
        rest = rest - np.outer(rest[pivot], rest[pivot] / rest[pivot, pivot])
    explained: Decimals = covariance - rest
    return explained
