"""The walk through all stability regions (Kellner 3.4), along the edges that neighbouring regions share.

In a region the same suppliers are in use and the same limits bind. At each of its corners three things are about to
change: a pair has both its variables at a bound, or a λ is 0. Letting go of one of them is an edge to the next corner,
and the corner belongs to every region that some choice of sides gives.
"""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from decimal import localcontext
from itertools import product

import numpy as np
from numpy.typing import NDArray

from ssoa.errors import SsoaError
from ssoa.portfolio.market import RISK, Limits
from ssoa.portfolio.program import LARGEST_WEIGHT, PRECISION, Program
from ssoa.portfolio.tableau import Basis, Optima, Tableau, reading
from ssoa.progress import report_progress

PROGRESS_EVERY = 500


class SurfaceTooLargeError(SsoaError):
    """The stability regions have more corners than allowed."""


@dataclass(frozen=True, eq=False)
class Walk:
    corners: Optima
    unweighted: NDArray[np.bool_]
    """For each corner, which λ are 0."""
    edges: set[tuple[int, int]]
    """Each step from one corner to another."""
    regions: dict[Basis, list[int]]
    """The corners of each region."""


def default_max_corners(suppliers: int) -> int:
    """A step costs about the square of the number of suppliers, so this bounds the time as well as the memory."""
    return min(50_000, max(10**8 // suppliers**2, 500))


def walk(program: Program, limits: Limits, max_corners: int) -> Walk:
    origin = np.zeros(RISK)
    with localcontext(PRECISION):
        tableau = Tableau(program, limits, origin)
        numbers = {tableau.basis: 0}
        pending = [tableau.basis]
        readings, edges, regions = {}, set(), defaultdict(list)
        while pending:
            # Last in, first out: the next corner is mostly a single pivot away.
            tableau.move_to(pending.pop())
            here = numbers[tableau.basis]
            readings[here] = reading(tableau)
            for region in _regions_around(tableau):
                regions[region].append(here)
            for basis in _neighbours(tableau):
                if basis not in numbers:
                    numbers[basis] = len(numbers)
                    pending.append(basis)
                edges.add((here, numbers[basis]))
            _mind_size(len(readings), len(numbers), max_corners)
    return Walk(
        Optima.at(tableau, [readings[number] for number in range(len(numbers))], origin),
        np.array([[basis.resting >> variable & 1 for variable in tableau.weight_variables] for basis in numbers], bool),
        edges,
        dict(regions),
    )


def _tight_pairs(tableau: Tableau) -> list[int]:
    both = tableau.basis.resting & tableau.basis.resting >> tableau.pairs
    return [pair for pair in range(tableau.pairs) if both >> pair & 1]


def _neighbours(tableau: Tableau) -> Iterator[Basis]:
    loose = [variable for pair in _tight_pairs(tableau) for variable in (pair, tableau.pairs + pair)]
    loose += [variable for variable in tableau.weight_variables if tableau.basis.resting >> variable & 1]
    for variable in loose:
        step = tableau.step(variable)
        if step and tableau.weight_after(step) < LARGEST_WEIGHT:
            yield step.basis


def _regions_around(tableau: Tableau) -> Iterator[Basis]:
    """Each region as the basis that holds inside it."""
    resting, full = tableau.basis
    resting |= sum(1 << variable for variable in tableau.weight_variables)
    for sides in product(*((1 << pair, 1 << tableau.pairs + pair) for pair in _tight_pairs(tableau))):
        yield Basis(resting & ~sum(sides), full & ~sum(sides))


def _mind_size(visited: int, found: int, max_corners: int) -> None:
    if found > max_corners:
        raise SurfaceTooLargeError(
            f"The surface is too large: its stability regions have more than {max_corners:,} corners. "
            "Shortlist fewer suppliers, tighten the limits, or raise portfolio.max_corners."
        )
    if visited % PROGRESS_EVERY == 0:
        report_progress("Finding the efficient splits", visited)
