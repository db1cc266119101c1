"""Choosing one portfolio from the surface: by weights, or by a wished-for point."""

from collections.abc import Callable

import numpy as np

from ssoa.portfolio.market import OBJECTIVES, RISK, SENSE, Floats, Limits
from ssoa.portfolio.program import LARGEST_WEIGHT
from ssoa.portfolio.surface import Surface, tidied
from ssoa.portfolio.tableau import solve
from ssoa.portfolio.verify import verify_optimal
from ssoa.settings.portfolio import Preferences, Wish

# Enough to narrow a range to a part in a trillion.
HALVINGS = 42


def preferred(surface: Surface, preferences: Preferences) -> Floats:
    """The shares that minimise the weighted sum of the objectives."""
    return _optimum(surface, surface.limits, weights_of(surface, preferences))


def weights_of(surface: Surface, preferences: Preferences) -> Floats:
    """The weight of one unit of each objective."""
    weights = np.array([getattr(preferences, objective) for objective in OBJECTIVES], dtype=float)
    return weights / surface.ranges if preferences.normalize else weights


def nearest(surface: Surface, wish: Wish) -> Floats:
    """The efficient shares whose largest shortfall from the wish is least (Wierzbicki's reference point method).

    A wish that leaves objectives out is met if it can be, and the room that remains goes to those objectives.
    """
    wished = _wished_losses(surface, wish)
    named = np.isfinite(wished)
    free = ~named / surface.ranges
    if not named.any():
        return _optimum(surface, surface.limits, free)

    def allowed(shortfall: float) -> Floats:
        return wished + shortfall * np.where(named, surface.ranges, 0)

    def can_meet(shortfall: float) -> bool:
        solved = solve(surface.program, _within(surface, allowed(shortfall)), np.zeros(RISK))
        return solved is not None and surface.market.figures(solved[0].shares[0])[RISK] <= allowed(shortfall)[RISK]

    gaps = (surface.figures * SENSE - wished)[:, named] / surface.ranges[named]
    if free.any() and can_meet(0):
        return _spend_room(surface, wished, free)
    # A whole range beyond the best turning portfolio is safely within reach.
    shortfall = _boundary(can_meet, inside=gaps.max(axis=1).min() + 1, outside=gaps.min(axis=0).max())
    weights = np.eye(len(OBJECTIVES))[RISK] if named[RISK] else free
    return _optimum(surface, _within(surface, allowed(shortfall)), weights)


def shortfalls(surface: Surface, wish: Wish, shares: Floats) -> Floats:
    """Each portfolio's largest shortfall from the wish, as a fraction of that objective's range."""
    wished = _wished_losses(surface, wish)
    named = np.isfinite(wished)
    gaps = (surface.market.figures(shares) * SENSE - wished)[:, named] / surface.ranges[named]
    largest: Floats = gaps.max(axis=1, initial=-np.inf)
    return largest


def _wished_losses(surface: Surface, wish: Wish) -> Floats:
    """Infinite for an objective that the wish leaves out, or in which no choice makes a difference."""
    values = np.array([getattr(wish, objective) for objective in OBJECTIVES], dtype=float)
    return np.where(np.isfinite(values) & np.isfinite(surface.ranges), values * SENSE, np.inf)


def _within(surface: Surface, allowed: Floats) -> Limits:
    return Limits.from_losses(np.minimum(surface.limits.losses, allowed[:RISK]))


def _spend_room(surface: Surface, allowed: Floats, weights: Floats) -> Floats:
    """The best shares at these weights, among those whose losses are all allowed."""
    limits = _within(surface, allowed)
    if np.isinf(allowed[RISK]):
        return _optimum(surface, limits, weights)

    def optimum(exponent: float) -> Floats:
        return _optimum(surface, limits, np.append(weights[:RISK], 10**exponent / surface.program.scales[RISK]))

    def is_safe(exponent: float) -> bool:
        return bool(surface.market.figures(optimum(exponent))[RISK] <= allowed[RISK])

    return optimum(_boundary(is_safe, inside=np.log10(LARGEST_WEIGHT), outside=-np.log10(LARGEST_WEIGHT)))


def _boundary(holds: Callable[[float], bool], inside: float, outside: float) -> float:
    """The point nearest `outside` at which a condition still holds, given that it holds at `inside`."""
    if holds(outside):
        return outside
    for _ in range(HALVINGS):
        middle = (inside + outside) / 2
        inside, outside = (middle, outside) if holds(middle) else (inside, middle)
    return inside


def _optimum(surface: Surface, limits: Limits, weights: Floats) -> Floats:
    scaled = weights * surface.market.spreads
    on_risk = max(scaled[RISK], scaled.max() / LARGEST_WEIGHT) or 1
    solved = solve(surface.program, limits, scaled[:RISK] / on_risk)
    assert solved, "these limits have been met before"
    verify_optimal(surface.market, limits, solved[0])
    return tidied(solved[0].shares[0])
