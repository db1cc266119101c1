"""What a sustainability floor does to the surface (Kellner 4.4).

A floor only cuts the surface: it keeps the efficient portfolios that meet it, and makes no other one efficient. So one
walk serves every floor.
"""

from dataclasses import dataclass

import numpy as np

from ssoa.portfolio.market import COST, RISK, SERVICE, SUSTAINABILITY, Floats, Indices
from ssoa.portfolio.surface import RISK_TIE, TIE, Surface, distinct, tidied

DEFAULT_FLOORS = 9


@dataclass(frozen=True, eq=False)
class FloorPrice:
    """The figures of each turning portfolio on a floor, and of the cheapest one as safe and as reliable without it."""

    with_floor: Floats
    without_floor: Floats


def default_floors(surface: Surface) -> list[float]:
    """Evenly spaced inside the range of the surface's scores, and rounded to a hundredth of that range or finer."""
    spread = surface.ranges[SUSTAINABILITY]
    if np.isinf(spread):
        return []
    floors = surface.figures[:, SUSTAINABILITY].min() + spread * np.linspace(0, 1, DEFAULT_FLOORS + 2)[1:-1]
    return [round(float(floor), 2 - int(np.floor(np.log10(spread)))) for floor in floors]


def above_floor(surface: Surface, floor: float) -> Floats:
    """The turning portfolios of the surface under a floor; none if the floor is out of reach."""
    above = surface.shares[_excess(surface, SUSTAINABILITY, floor) > 0]
    return np.vstack([above, _on_floor(surface, floor)])


def floor_price(surface: Surface, floor: float) -> FloorPrice:
    figures = surface.market.figures(_on_floor(surface, floor))
    matches = [_cheapest(surface, service, risk) for service, risk in figures[:, [SERVICE, RISK]]]
    return FloorPrice(figures, surface.market.figures(np.reshape(matches, (-1, surface.market.size))))


def _excess(surface: Surface, objective: int, level: float) -> Floats:
    """How far each turning portfolio is above a level; exactly 0 where it ties."""
    excess = surface.figures[:, objective] - level
    return np.where(np.abs(excess) > TIE * surface.program.scales[objective], excess, 0)


def _on_floor(surface: Surface, floor: float) -> Floats:
    excess = _excess(surface, SUSTAINABILITY, floor)
    shares = np.vstack([surface.shares[excess == 0], _crossings(surface, surface.edges, excess)])
    return distinct(tidied(shares))[0] if len(shares) else shares


def _crossings(surface: Surface, edges: Indices, excess: Floats) -> Floats:
    """The shares at which `excess` passes through 0 inside an edge."""
    start, end = edges[excess[edges[:, 0]] * excess[edges[:, 1]] < 0].T
    along = (excess[start] / (excess[start] - excess[end]))[:, None]
    crossings: Floats = (1 - along) * surface.shares[start] + along * surface.shares[end]
    return crossings


def _cheapest(surface: Surface, service: float, risk: float) -> Floats:
    """The cheapest shares with at least this service and at most this risk."""
    path = _cost_risk_path(surface, service)
    risks = surface.market.figures(path)[:, RISK]
    last = np.flatnonzero(risks <= max(risk, risks.min()) + RISK_TIE * surface.program.scales[RISK])[-1]
    start: Floats = path[last]
    if last == len(path) - 1:
        return start
    # Risk is a parabola along the segment. This form of its root stays accurate where the parabola is nearly a line.
    move: Floats = path[last + 1] - start
    room = max(risk - risks[last], 0)
    slope, curve = (np.array([start, move]) @ surface.market.covariance @ move).clip(0)
    along = room / max(slope + np.sqrt(slope**2 + curve * room), room) if room else 0
    return start + move * float(along)


def _cost_risk_path(surface: Surface, service: float) -> Floats:
    """The corners of the frontier of cost against risk under a service floor, from the safest to the cheapest."""
    edges, frontier = surface.cost_service_edges, surface.cost_frontier
    # The best service is among these, but another portfolio's may round a hair above it.
    best = surface.figures[np.append(edges, frontier), SERVICE].max()
    excess = _excess(surface, SERVICE, min(service, best))
    corners = np.union1d(edges[excess[edges] == 0], frontier[excess[frontier] >= 0])
    path = np.vstack([surface.shares[corners], _crossings(surface, edges, excess)])
    figures = surface.market.figures(path)
    return path[np.lexsort((figures[:, RISK], -figures[:, COST]))]
