"""All that the passes have found: the blocks' solutions, and the bounds."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from ssoa.pareto.decomposed.bounds import OuterBound
from ssoa.pareto.decomposed.master import Master
from ssoa.pareto.decomposed.pricing import Pass
from ssoa.solver import Decomposition, Indices, Program, Solver, Vector


@dataclass(frozen=True, eq=False)
class Approximation:
    master: Master
    proved: OuterBound
    explored: OuterBound
    """The bound that the passes would give if each had been solved exactly."""
    sizes: Vector

    def unexplored(self, weights: Vector) -> float:
        """The most that a pass at these weights could gain by their being new."""
        return float(weights @ self.master.totals(self.master.best_at(weights))) - self.explored.least(weights)


class Pool:
    def __init__(self, program: Program, decomposition: Decomposition, link_program: Program) -> None:
        self._program, self._decomposition, self._link_program = program, decomposition, link_program
        self._costs = [program.costs[:, block.own] for block in decomposition.blocks]
        self._seen: set[tuple[int, bytes]] = set()
        self._blocks: list[int] = []
        self._outcomes: list[Vector] = []
        self._values: list[Vector] = []
        self._passes: list[tuple[Vector, float]] = []

    @property
    def covers_every_block(self) -> bool:
        return len(set(self._blocks)) == len(self._costs)

    def add(self, found: Pass) -> None:
        self._passes.append((found.weights, found.bound))
        for block, (solution, costs) in enumerate(zip(found.solutions, self._costs, strict=True)):
            if solution.values is not None:
                outcome = costs @ solution.values[: costs.shape[1]]
                if (key := (block, outcome.tobytes())) not in self._seen:
                    self._seen.add(key)
                    self._blocks.append(block)
                    self._outcomes.append(outcome)
                    self._values.append(solution.values)

    def approximation(self) -> Approximation:
        outcomes, blocks = np.array(self._outcomes), np.array(self._blocks)
        sizes = np.abs(outcomes).sum(axis=0) * len(self._costs) / len(blocks) + np.abs(self._program.offsets)
        sizes[sizes == 0] = 1.0
        # The master does not see the links, so it sets aside what they would come to if all were on.
        reserve = np.maximum(self._link_program.costs, 0).sum(axis=1)
        master = Master(outcomes, blocks, self._program.offsets + reserve, sizes)
        weights, bounds = map(np.array, zip(*self._passes, strict=True))
        reached = np.array([each @ master.totals(master.best_at(each)) for each in weights])
        return Approximation(master, OuterBound(weights, bounds, sizes), OuterBound(weights, reached, sizes), sizes)

    def solutions(self, choice: Indices) -> Sequence[Vector]:
        return [self._values[index] for index in choice]

    def block_sizes(self, choice: Indices, weights: Vector) -> Vector:
        sizes: Vector = np.abs([self._outcomes[index] for index in choice]) @ weights
        return sizes

    def assemble(self, choice: Indices, weights: Vector) -> Vector | None:
        """A solution of the whole program, with every link on that a block needs."""
        values = np.zeros(self._program.width)
        for block, found in zip(self._decomposition.blocks, self.solutions(choice), strict=True):
            values[block.own], needed = np.split(found, [len(block.own)])
            values[block.links] = np.maximum(values[block.links], needed)
        if len(links := self._decomposition.links):
            solver = Solver(self._link_program)
            solver.set_bounds(np.arange(len(links)), values[links], 1)
            if (switched := solver.minimize(weights @ self._link_program.costs).values) is None:
                return None
            values[links] = switched
        return values
