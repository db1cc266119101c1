"""Chooses one known solution for each block, so that together they meet the caps at the least weighted sum."""

import math
from dataclasses import dataclass

import numpy as np
from scipy import sparse

from ssoa.pareto.search import noise
from ssoa.solver import Indices, Program, Request, Solver, Vector

# Pairs of exchanges are tried among this many solutions, those nearest to being best at the mix's prices.
_SHORTLIST = 96
_MOST_EXCHANGES = 50


@dataclass(frozen=True, eq=False)
class Mix:
    """The best choice if a block could take a blend of its solutions."""

    shares: Vector
    weights: Vector
    """The goal's weights plus the price of each cap. Without `score`, the direction in which the caps are missed."""
    score: float
    """Infinite if no blend meets the caps."""


class Master:
    def __init__(self, outcomes: Vector, blocks: Indices, base: Vector, sizes: Vector) -> None:
        """`outcomes` has a row for each solution, and `blocks` says whose it is. `base` is added to every total."""
        self._outcomes, self._blocks, self._base, self._sizes = outcomes, blocks, base, sizes
        count, self._block_count = len(blocks), int(blocks.max()) + 1
        # Only differences within a block matter, and the solver tells them apart better without the common part.
        floors = outcomes[np.unique(blocks, return_index=True)[1]]
        self._origin = base + floors.sum(axis=0)
        self._extra = np.column_stack([(outcomes - floors[blocks]).T, np.zeros(len(base))])
        one_each = sparse.csr_array((np.ones(count), (blocks, np.arange(count))), (self._block_count, count + 1))
        ones, zeros = np.ones(self._block_count), np.zeros(count + 1)
        program = Program(one_each, ones, ones, zeros, zeros + math.inf, zeros > 0, self._extra, self._origin)
        self._solver = Solver(program, {"presolve": "off"})
        # The last column is by how many millionths of their sizes the caps are missed.
        self._miss = np.append(zeros[1:], 1.0)
        self._cap_rows = [self._solver.add_row(row) for row in self._extra - np.outer(sizes / 1e6, self._miss)]

    def totals(self, choice: Indices) -> Vector:
        total: Vector = self._base + self._outcomes[choice].sum(axis=0)
        return total

    def best_at(self, weights: Vector) -> Indices:
        return self._least_in_each_block(self._outcomes @ weights)

    def mix(self, weights: Vector, caps: Vector) -> Mix:
        for row, cap in zip(self._cap_rows, caps + noise(caps) / 2 - self._origin, strict=True):
            self._solver.set_row_bounds(row, upper=cap)
        with self._solver.bounded(np.array([len(self._blocks)]), 0, 0):
            found = self._solver.solve(Request(weights @ self._extra, float(weights @ self._origin)))
            if found.values is not None:
                return Mix(found.values[:-1], weights + self._cap_prices(), found.objective)
        self._solver.minimize(self._miss)
        return Mix(np.zeros(0), self._cap_prices(), math.inf)

    def choose(self, mix: Mix, weights: Vector, caps: Vector) -> Indices | None:
        """Round the mix, then exchange up to two blocks' solutions at a time: first to meet the caps, then to gain."""
        choice = self._least_in_each_block(-mix.shares)
        priced = self._outcomes @ mix.weights
        regret = priced - priced[self.best_at(mix.weights)][self._blocks]
        shortlist = np.lexsort((regret, mix.shares == 0, np.isin(np.arange(len(regret)), choice)))[:_SHORTLIST]
        shortlist = np.union1d(shortlist, choice[self._blocks[shortlist]])
        owners, capped = self._blocks[shortlist], np.flatnonzero(np.isfinite(caps))
        together = owners[:, None] != owners
        for _ in range(_MOST_EXCHANGES):
            changes = self._outcomes[shortlist] - self._outcomes[choice[owners]]
            over = self.totals(choice) - caps - noise(np.where(np.isfinite(caps), caps, 0)) * 0.9
            misses = np.where(together, 0.0, math.inf)
            for each in capped:
                misses += np.maximum(over[each] + changes[:, each, None] + changes[:, each], 0) / self._sizes[each]
            gains = changes @ weights
            scores = np.where(misses == misses.min(), gains[:, None] + gains, math.inf)
            missed = float((np.maximum(over[capped], 0) / self._sizes[capped]).sum())
            if (misses.min(), scores.min()) >= (missed, 0):
                break
            pair = shortlist[list(np.unravel_index(np.argmin(scores), scores.shape))]
            choice[self._blocks[pair]] = pair
        totals = self.totals(choice)
        return choice if (totals - noise(totals) <= caps).all() else None

    def _cap_prices(self) -> Vector:
        return np.maximum(-self._solver.row_prices()[self._cap_rows], 0)

    def _least_in_each_block(self, scores: Vector) -> Indices:
        order = np.lexsort((scores, self._blocks))
        return order[np.searchsorted(self._blocks[order], np.arange(self._block_count))]
