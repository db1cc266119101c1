"""What the columns of a program are about, and what follows from that for its rows."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from ssoa.solver.program import Indices, Mask, Program, Vector

NONE = -1
# Sizes pass from row to row, and no column is further than this from one whose size is given.
_SIZING_ROUNDS = 3


@dataclass(frozen=True, eq=False)
class Layout:
    """One entry for each column. Labels count from 0, and `NONE` says that a column has no such label.

    They only guide the search. No choice of them can make a solution or a bound wrong.
    """

    part: Indices
    """Parts would be easy to solve alone. Columns of no part are the links between them."""
    source: Indices
    """One way to supply one part."""
    period: Indices
    size: Vector
    """A typical value of each main quantity. It is NaN for the other columns, whose sizes the rows imply."""
    weight: Vector
    """One entry for each part. The heavier it is, the harder it is to fit in."""


class Structure:
    """A program's matrix, seen through its layout."""

    def __init__(self, program: Program, layout: Layout) -> None:
        self.program, self.layout, self.part = program, layout, layout.part
        self.part_count = int(layout.part.max(initial=NONE)) + 1
        self.link: Mask = layout.part == NONE
        self.links = np.flatnonzero(self.link)
        self.switch: Mask = program.integer & (program.lower >= 0) & (program.upper <= 1) & np.isnan(layout.size)
        self.gate: Mask = self.switch | (layout.size > 0)
        """The columns through which a source is used or not: switches and main quantities."""
        matrix = program.matrix
        self.entries = abs(matrix)
        self.row_part = part_of_rows(matrix, self.part)
        """`NONE` for a row that spans several parts, or has links alone."""
        self.size = self._sizes()
        lengths = np.diff(matrix.indptr)
        self.step: Vector = np.where(lengths, self.entries @ self.size, 1.0) / np.maximum(lengths, 1)
        """For each row, how far one column of typical size moves it."""
        self.counting: Mask = self.entries @ ~self.switch == 0
        """The rows over switches alone."""
        self.defining: Mask = (program.row_lower == program.row_upper) & (
            self.entries @ (self.link & ~program.integer) > 0
        )
        """The rows that say what a total is."""
        self.elastic: Mask = (self.row_part == NONE) & ~self.defining & ~(self.counting & (lengths == 2))
        """The rows that may be broken on the way: those that span parts, but define no total and imply no switch."""
        among_links = self.counting & (self.entries @ ~self.link == 0) & ((matrix < 0).sum(axis=1) == 0)
        self.link_counts = np.flatnonzero(self.elastic & among_links & np.isfinite(program.row_upper))
        """The rows that limit how many of some links are on."""
        self.weight = layout.weight
        self._order = np.argsort(self.part, kind="stable")
        self._starts = np.searchsorted(self.part[self._order], np.arange(self.part_count + 1))
        self.widths = np.diff(self._starts)

    @cached_property
    def by_column(self) -> sparse.csc_array:
        return self.program.matrix.tocsc()

    @cached_property
    def governs(self) -> sparse.csr_array:
        """For each link, the parts' columns that share a firm row with it, or with a link below it that does."""
        links = self.links
        entries = self.entries[:, links]
        firm = np.flatnonzero(~self.elastic & (entries @ self.switch[links] > 0))
        near = sparse.csr_array(entries[firm].T @ self.entries[firm])
        pairs = np.flatnonzero(self.counting & ~self.elastic & (self.row_part == NONE))
        implying = self.program.matrix[pairs[self.program.row_upper[pairs] == 0]][:, links]
        under = (-implying).maximum(0).T @ implying.maximum(0)
        return sparse.csr_array((near + under @ near).multiply(~self.link) > 0, dtype=float)

    @cached_property
    def implied(self) -> sparse.csr_array:
        """For each link, the links that share a firm row with it which is no part's own."""
        rows = self.entries[np.flatnonzero(~self.elastic & (self.row_part == NONE))][:, self.links]
        return sparse.csr_array(rows.T @ rows)

    @cached_property
    def reach(self) -> Vector:
        """For each link, how many gates it governs, or parts if those are more, and at least 1. Others have 0."""
        columns = np.flatnonzero(~self.link)
        parts = sparse.csr_array(
            (np.ones(len(columns)), (columns, self.part[columns])), (len(self.link), self.part_count)
        )
        reach = np.zeros(len(self.link))
        reach[self.links] = np.maximum(self.governs @ self.gate, (self.governs @ parts > 0).sum(axis=1)).clip(1)
        return reach

    @cached_property
    def priority(self) -> Vector:
        """What to branch on first: switches for all periods, those for one, counts, and last the main quantities.

        Among equals, the heavier part goes first, since it is the harder to fit in.
        """
        among_switches = np.where(self.layout.period == NONE, 3 + self.link, 2 - self.link / 2)
        rank = np.append(np.argsort(np.argsort(self.weight)) / max(self.part_count, 1), 0.0)
        priority: Vector = np.where(self.switch, among_switches, np.isnan(self.layout.size)) + rank[self.part] / 2
        return priority

    def idle_links(self, guess: Vector) -> Mask:
        """The links for all periods that govern main quantities, of which the guess uses none."""
        idle = np.zeros_like(self.link)
        idle[self.links] = (self.governs @ (guess == 0) > 0) & (self.governs @ (guess > 0) == 0)
        idle[self.layout.period != NONE] = False
        return idle

    def by_part(self, figures: NDArray[Any]) -> Vector:
        """A figure of each column, added up."""
        return np.bincount(self.part + 1, figures, self.part_count + 1)[1:].astype(float)

    def columns_of(self, parts: Indices) -> Indices:
        return np.concatenate([self._order[self._starts[part] : self._starts[part + 1]] for part in parts])

    def _sizes(self) -> Vector:
        """A column without a size gets one between the largest other term of its rows and their sum."""
        size, entries = np.where(self.switch, np.nan, self.layout.size), self.entries
        rows = np.repeat(np.arange(entries.shape[0]), np.diff(entries.indptr))
        # A row that spans parts says little about any one of them, so a part's column asks those last.
        own = self.row_part[rows] != NONE
        for asked in (*[own] * _SIZING_ROUNDS, np.ones_like(own)):
            if not (unknown := np.isnan(size) & ~self.switch).any():
                break
            terms = entries.data * np.nan_to_num(size)[entries.indices]
            worth = np.sqrt(by_row(np.maximum, entries, terms, 0.0) * by_row(np.add, entries, terms, 0.0))
            known = np.flatnonzero(asked & unknown[entries.indices] & (worth[rows] > 0) & (entries.data > 0))
            np.fmin.at(size, entries.indices[known], worth[rows[known]] / entries.data[known])
        return np.where(np.isnan(size), 1.0, size)


def part_of_rows(matrix: sparse.csr_array, part: Indices) -> Indices:
    """The one part that each row's columns belong to, links aside, or else `NONE`."""
    labels, beyond = part[matrix.indices], part.max(initial=0) + 1
    highest = by_row(np.maximum, matrix, labels, NONE)
    lowest = by_row(np.minimum, matrix, np.where(labels == NONE, beyond, labels), beyond)
    return np.where(lowest == highest, highest, NONE)


def by_row(operation: np.ufunc, matrix: sparse.csr_array, figures: NDArray[Any], empty: float) -> NDArray[Any]:
    """The sum, least or largest of a figure over each row's entries."""
    result, filled = np.full(matrix.shape[0], empty, dtype=figures.dtype), np.diff(matrix.indptr) > 0
    if filled.any():
        result[filled] = operation.reduceat(figures, matrix.indptr[:-1][filled])
    return result
