"""The portfolios that are shown for an item: those with enough suppliers, and the ones that the buyer asked for."""

from dataclasses import dataclass

import numpy as np

from ssoa.portfolio.market import SENSE, Floats, Indices
from ssoa.portfolio.picks import nearest, preferred, shortfalls, weights_of
from ssoa.portfolio.surface import NO_SHARE, SAME_SHARE, Surface
from ssoa.settings.portfolio import ItemRequest


@dataclass(frozen=True)
class Headcount:
    """How suppliers are counted, and how many a portfolio needs."""

    least: int = 1
    counted_share: float = 0

    def counts(self, shares: Floats) -> Floats:
        """1 for each share that makes its holder one of the suppliers, else 0."""
        return ((shares > 0) & (shares >= self.counted_share - NO_SHARE)).astype(float)

    def of(self, shares: Floats) -> Indices:
        return np.asarray(self.counts(shares).sum(axis=-1), dtype=np.intp)

    def enough(self, shares: Floats) -> Indices:
        """The rows with enough suppliers. Every portfolio has one, however small its shares."""
        return np.flatnonzero(np.maximum(self.of(shares), 1) >= self.least)


@dataclass(frozen=True, eq=False)
class Shortlist:
    shares: Floats
    turning: Indices
    """The rows that are turning portfolios."""
    regions: list[list[int]]
    picks: dict[str, int]
    replaced: list[str]
    """The picks whose exact answer has too few suppliers, and for which the best row with enough stands in."""


def _with_enough_suppliers(surface: Surface, headcount: Headcount) -> tuple[Floats, list[list[int]], int]:
    """Portfolios, each region's rows among them, and how many of the rows, at the top, are turning portfolios.

    A mix has all the suppliers of its parts. So where no corner of a region has enough, its centre may have.
    """
    kept = headcount.enough(surface.shares).tolist()
    row_of = {portfolio: row for row, portfolio in enumerate(kept)}
    shares, regions = list(surface.shares[kept]), []
    for region in surface.regions:
        if rows := [row_of[portfolio] for portfolio in region if portfolio in row_of]:
            regions.append(rows)
        elif len(headcount.enough(centre := _centre(surface, region)[None])):
            regions.append([len(shares)])
            shares.append(centre[0])
    return np.reshape(shares, (-1, surface.market.size)), regions, len(kept)


def most_suppliers(surface: Surface, headcount: Headcount) -> int:
    centres = [_centre(surface, region) for region in surface.regions]
    return int(headcount.of(np.vstack([surface.shares, *centres])).max(initial=1))


def shortlist(surface: Surface, request: ItemRequest, headcount: Headcount) -> Shortlist:
    """Needs a surface on which `most_suppliers` is enough."""
    shares, regions, turning = _with_enough_suppliers(surface, headcount)
    answers = {}
    if request.preferences:
        losses = surface.market.figures(shares) * SENSE @ weights_of(surface, request.preferences)
        answers["preferences"] = preferred(surface, request.preferences), int(losses.argmin())
    if request.nearest:
        losses = shortfalls(surface, request.nearest, shares)
        answers["nearest"] = nearest(surface, request.nearest), int(losses.argmin())

    picks, replaced = {}, []
    for pick, (exact, runner_up) in answers.items():
        distances = np.abs(shares - exact).max(axis=1)
        if distances.min() < SAME_SHARE:
            picks[pick] = int(distances.argmin())
        elif len(headcount.enough(exact[None])):
            picks[pick], shares = len(shares), np.vstack([shares, exact])
        else:
            picks[pick] = runner_up
            replaced.append(pick)

    order = np.lexsort(surface.market.figures(shares).T)
    moved_to = order.argsort()
    return Shortlist(
        shares[order],
        moved_to[:turning],
        [sorted(moved_to[rows].tolist()) for rows in regions],
        {pick: int(moved_to[row]) for pick, row in picks.items()},
        replaced,
    )


def _centre(surface: Surface, region: tuple[int, ...]) -> Floats:
    centre: Floats = surface.shares[list(region)].mean(axis=0)
    return centre
