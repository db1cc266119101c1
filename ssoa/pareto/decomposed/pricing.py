"""Solves every block under the same weights."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from ssoa.parallel import parallel_map
from ssoa.solver import Deadline, Decomposition, Effort, Program, Request, Solution, Solver, StagedSolver, Vector


@dataclass(frozen=True, eq=False)
class Weighting:
    """The weights of a pass, and how well each block is to be solved under them."""

    weights: Vector
    effort: Effort
    gap: float = 0.0
    absolute_gaps: Vector | None = None
    """One for each block."""
    starts: Sequence[Vector] | None = None


@dataclass(frozen=True, eq=False)
class Pass:
    weights: Vector
    solutions: Sequence[Solution]
    """One for each block."""
    bound: float
    """No solution of the whole program has a lower weighted sum."""


@dataclass(frozen=True, eq=False)
class _Task:
    """One block under several weights. It carries all that it needs, so it gives the same result on any worker."""

    index: int
    program: Program
    weightings: Sequence[Weighting]
    link_costs: Sequence[Vector]
    deadline: Deadline


class Pricing:
    """Each block has its own copy of a linking column, and pays a share of its cost.

    Any shares give a valid bound, if what is left of the cost is minimised too. The relaxation's duals give shares
    whose bound is at least the relaxation's.
    """

    def __init__(self, program: Program, decomposition: Decomposition) -> None:
        self._program, self._blocks, self._links = program, decomposition.blocks, decomposition.links
        self._parts = [program.part(block.rows, block.columns) for block in self._blocks]
        self.link_program = program.part(decomposition.link_rows, self._links)
        self._relaxation = Solver(program.relaxed()) if len(self._links) else None

    def run(self, weightings: Sequence[Weighting], deadline: Deadline) -> list[Pass]:
        shares, rests = zip(*(self._share_links(weighting.weights, deadline) for weighting in weightings), strict=True)
        tasks = [
            _Task(
                index, part, [_for_block(each, index) for each in weightings], [own[index] for own in shares], deadline
            )
            for index, part in enumerate(self._parts)
        ]
        passes = []
        by_weighting = zip(*parallel_map(_solve_block, tasks), strict=True)
        for weighting, rest, solutions in zip(weightings, rests, by_weighting, strict=True):
            bound = sum(solution.bound for solution in solutions) + rest + weighting.weights @ self._program.offsets
            passes.append(Pass(weighting.weights, solutions, -math.inf if math.isnan(bound) else float(bound)))
        return passes

    def _share_links(self, weights: Vector, deadline: Deadline) -> tuple[list[Vector], float]:
        """What each block pays for its links, and the least that the rest of their cost can come to."""
        if self._relaxation is None:
            return [np.zeros(0)] * len(self._blocks), 0.0
        cost = weights @ self._program.costs
        solved = self._relaxation.minimize(cost, time_limit=deadline.remaining).status == "optimal"
        prices = self._relaxation.row_prices() if solved else np.zeros(self._program.height)
        shares, sharers = [], np.zeros(len(cost))
        for block, part in zip(self._blocks, self._parts, strict=True):
            shares.append((prices[block.rows] @ part.matrix)[len(block.own) :])
            cost[block.links] -= shares[-1]
            sharers[block.links] += 1
        # A link that the relaxation leaves off is not fully paid for. A block that turns it on should pay the rest.
        unpaid = np.divide(cost, sharers, out=np.zeros(len(cost)), where=(cost > 0) & (sharers > 0))
        rest = Solver(self.link_program).minimize((cost - unpaid * sharers)[self._links])
        return [share + unpaid[block.links] for block, share in zip(self._blocks, shares, strict=True)], rest.bound


def _for_block(weighting: Weighting, index: int) -> Weighting:
    return replace(weighting, starts=weighting.starts and [weighting.starts[index]])


def _solve_block(task: _Task) -> list[Solution]:
    if task.deadline.passed:
        return [Solution("time_limit")] * len(task.weightings)
    solver = StagedSolver(task.program)
    solutions: list[Solution] = []
    for weighting, link_costs in zip(task.weightings, task.link_costs, strict=True):
        cost = weighting.weights @ task.program.costs
        cost[len(cost) - len(link_costs) :] = link_costs
        starts = [*(weighting.starts or ()), *(found.values for found in solutions if found.values is not None)]
        absolute_gap = 0.0 if weighting.absolute_gaps is None else weighting.absolute_gaps[task.index]
        request = Request(
            cost, 0.0, weighting.gap, absolute_gap, task.deadline, min(starts, key=cost.dot, default=None)
        )
        solutions.append(solver.solve(request, effort=weighting.effort))
    return solutions
