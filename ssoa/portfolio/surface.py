"""The exact Pareto surface of cost, service, sustainability and risk."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import astuple, dataclass
from functools import cached_property

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from ssoa.errors import InfeasibleError, InputError
from ssoa.portfolio.market import RISK, SENSE, SERVICE, SUSTAINABILITY, Floats, Indices, Limits, Market
from ssoa.portfolio.program import Program
from ssoa.portfolio.reach import unreachable
from ssoa.portfolio.verify import verify_complete, verify_feasible, verify_optimal
from ssoa.portfolio.walk import Walk, default_max_corners, walk

LABELS = ("min_cost", "max_service", "max_sustainability", "min_risk")
NO_LIMITS = Limits()

# The nudges that break ties move a share by less than these: the first is no share, the second no other portfolio.
NO_SHARE = 1e-9
SAME_SHARE = 1e-7
# As a fraction of an objective's spread: portfolios that are closer than this tie in it.
TIE = 1e-9
# Risk is flat around its minimum, where a tie as wide as that would span portfolios that really differ.
RISK_TIE = 1e-15


@dataclass(frozen=True, eq=False)
class Surface:
    program: Program
    limits: Limits
    shares: Floats
    """The turning portfolios, one a row, from the least risk up."""
    regions: tuple[tuple[int, ...], ...]
    """The turning portfolios of each stability region. The optimum at any preferences is a mix of one region's."""
    edges: Indices
    """The pairs of turning portfolios that an edge of a region joins."""
    cost_service_edges: Indices
    """Those that are optimal with no weight on sustainability."""
    cost_frontier: Indices
    """The turning portfolios that are optimal with weight on cost and risk alone."""

    @property
    def market(self) -> Market:
        return self.program.market

    @cached_property
    def figures(self) -> Floats:
        """Cost, service, sustainability and risk of each turning portfolio."""
        return self.market.figures(self.shares)

    @cached_property
    def ranges(self) -> Floats:
        """How far each objective varies over the surface; infinite if it does not, so that it drops out of ratios."""
        ranges = np.ptp(self.figures, axis=0)
        return np.where((ranges > TIE * self.program.scales) & (self.market.spreads > 0), ranges, np.inf)

    @cached_property
    def extremes(self) -> dict[str, int]:
        return extremes_among(self.program, self.shares)


def pareto_surface(market: Market, limits: Limits = NO_LIMITS, max_corners: int | None = None) -> Surface:
    """Every efficient split of one item, verified before it is returned."""
    if not all(bound is None or np.isfinite(bound) for bound in astuple(limits)):
        raise InputError("Each limit must be a finite number, or None.")
    program = Program(market)
    if problems := unreachable(program, limits):
        raise InfeasibleError("No split meets the limits.", problems)
    found = walk(program, limits, max_corners or default_max_corners(market.size))
    verify_optimal(market, limits, found.corners)
    verify_complete(program, limits, found)
    surface = _surface_of(program, limits, found)
    verify_feasible(market, limits, surface.shares)
    return surface


def extremes_among(program: Program, shares: Floats) -> dict[str, int]:
    """The row that is best in each objective. Ties go to the least risk, and then to the best of the rest."""
    losses = program.market.figures(shares) * SENSE / program.scales
    extremes = {}
    for objective, label in enumerate(LABELS):
        rows = np.arange(len(shares))
        for k in (objective, RISK, *range(RISK)):
            rows = rows[losses[rows, k] <= losses[rows, k].min() + (RISK_TIE if k == RISK else TIE)]
        extremes[label] = int(rows[0])
    return extremes


def tidied(shares: Floats) -> Floats:
    """Without the traces of the nudges."""
    kept = np.where(shares > NO_SHARE, shares, 0)
    tidy: Floats = kept / kept.sum(axis=-1, keepdims=True)
    return tidy


def _surface_of(program: Program, limits: Limits, found: Walk) -> Surface:
    steps = np.array(sorted(found.edges), dtype=np.intp).reshape(-1, 2)
    shares, group = distinct(tidied(found.corners.shares))
    order = np.lexsort(program.market.figures(shares).T)
    portfolio_at = order.argsort()[group]
    indifferent = found.unweighted[:, SUSTAINABILITY]
    return Surface(
        program,
        limits,
        shares[order],
        regions=_largest(frozenset(portfolio_at[corners].tolist()) for corners in found.regions.values()),
        edges=_undirected(portfolio_at[steps]),
        cost_service_edges=_undirected(portfolio_at[steps[indifferent[steps].all(axis=1)]]),
        cost_frontier=np.unique(portfolio_at[indifferent & found.unweighted[:, SERVICE]]),
    )


def distinct(shares: Floats) -> tuple[Floats, Indices]:
    """The portfolios that differ, and which of them each row is. Of near copies, one with fewest suppliers stays."""
    cells, cell = np.unique((shares / SAME_SHARE).round(), axis=0, return_inverse=True)
    near = KDTree(cells).query_pairs(1, p=np.inf, output_type="ndarray")
    graph = coo_array((np.ones(len(near)), (near[:, 0], near[:, 1])), shape=(len(cells), len(cells)))
    group = connected_components(graph, directed=False)[1][cell]
    plainest_first = np.count_nonzero(shares, axis=1).argsort(kind="stable")
    return shares[plainest_first[np.unique(group[plainest_first], return_index=True)[1]]], group.astype(np.intp)


def _undirected(edges: Indices) -> Indices:
    return np.unique(edges[edges[:, 0] < edges[:, 1]], axis=0)


def _largest(regions: Iterable[frozenset[int]]) -> tuple[tuple[int, ...], ...]:
    """Without the regions whose portfolios are only a corner or a side of another's: they add nothing."""
    kept: list[frozenset[int]] = []
    holding = defaultdict[int, list[frozenset[int]]](list)
    for region in sorted(set(regions), key=len, reverse=True):
        if not any(region <= other for other in holding[min(region)]):
            kept.append(region)
            for portfolio in region:
                holding[portfolio].append(region)
    return tuple(sorted(tuple(sorted(region)) for region in kept))
