"""Branch and bound for finding, not proving: a few plunges on a warm relaxation, with no cuts and no presolve.

On a small program with a tight relaxation, it is done before HiGHS's own search has left the root.
"""

import heapq
import itertools
import math
from collections.abc import Mapping
from typing import NamedTuple

import highspy
import numpy as np

from ssoa.solver.program import Program, Vector
from ssoa.solver.request import Request
from ssoa.solver.scaling import typical_size
from ssoa.solver.solver import Option, Solution, pass_program

_DEVEX = 1
_OPTIONS: Mapping[str, Option] = {
    "output_flag": False,
    "presolve": "off",
    "parallel": "off",
    "simplex_dual_edge_weight_strategy": _DEVEX,
}
# Far tighter than the solver's own tolerance, since a sliver of a switch may let a large quantity through.
_WHOLE = 1e-9
# Turning a switch on leaves more ways open than turning it off, so that is tried first from this value on.
_ROUNDS_UP = 0.35
# A plunge that is under way, or a search that has nothing yet, may go on for this many nodes more.
_GRACE = 500


class _Node(NamedTuple):
    bound: float
    number: int
    limits: Vector
    """The lower and the upper bounds of the integers."""
    values: Vector | None = None
    """None until it is solved, and if it has no solution below the cutoff."""


def plunge(program: Program, request: Request, priority: Vector, cutoff: float, nodes: int) -> Solution:
    """The best values found that cost less than `cutoff`. The status is `optimal` if no node is left open.

    Its tolerances are not tested as `Solver`'s are, so the caller checks the values and relies on no bound.
    """
    if not program.width:
        return Solution("optimal", np.zeros(0), 0.0)
    tree = _Tree(program, request, priority, cutoff)
    while tree.is_open and tree.solved < nodes + _GRACE * (tree.cutoff == math.inf):
        node = tree.solve(heapq.heappop(tree.waiting))
        while node.values is not None and node.bound < tree.cutoff - request.absolute_gap:
            if tree.solved >= nodes + _GRACE or request.deadline.passed:
                return Solution("time_limit", tree.best, request.score(tree.best))
            node = tree.descend(node)
    return Solution("time_limit" if tree.is_open else "optimal", tree.best, request.score(tree.best))


class _Tree:
    def __init__(self, program: Program, request: Request, priority: Vector, cutoff: float) -> None:
        self._highs, self._unit = highspy.Highs(), typical_size(request.cost) / 100  # type: ignore[no-untyped-call]
        for name, setting in {**_OPTIONS, "time_limit": request.deadline.remaining}.items():
            self._highs.setOptionValue(name, setting)
        pass_program(self._highs, program.relaxed())
        self._highs.changeColsCost(program.width, np.arange(program.width, dtype=np.int32), request.cost / self._unit)
        self._integers = np.flatnonzero(program.integer).astype(np.int32)
        self._held = np.array([program.lower[self._integers], program.upper[self._integers]])
        self._priority, self._gap, self._numbers = priority[self._integers], request.absolute_gap, itertools.count(1)
        self.waiting, self.solved, self.cutoff = [_Node(-math.inf, 0, self._held)], 0, cutoff
        self.best: Vector | None = None

    @property
    def is_open(self) -> bool:
        return bool(self.waiting) and self.waiting[0].bound < self.cutoff - self._gap

    def solve(self, node: _Node) -> _Node:
        if node.values is not None:
            return node
        highs, changed = self._highs, np.flatnonzero((node.limits != self._held).any(axis=0))
        highs.changeColsBounds(len(changed), self._integers[changed], *node.limits[:, changed])
        highs.setOptionValue("objective_bound", (self.cutoff - self._gap) / self._unit)
        highs.run()
        self._held, self.solved = node.limits, self.solved + 1
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            return node._replace(bound=math.inf)
        return node._replace(
            bound=highs.getObjectiveValue() * self._unit, values=np.array(highs.getSolution().col_value)
        )

    def descend(self, node: _Node) -> _Node:
        """The child to go on with. If the node is whole, it becomes the best, and there is none."""
        assert node.values is not None
        x = np.clip(node.values[self._integers], *node.limits)
        doubt = np.abs(x - np.round(x))
        if doubt.max(initial=0) <= _WHOLE:
            node.values[self._integers] = np.round(x) + 0.0
            self.best, self.cutoff = node.values, node.bound
            return node._replace(values=None)
        at = np.argmax(np.where(doubt > _WHOLE, self._priority + doubt, -math.inf))
        down, up = (_Node(node.bound, next(self._numbers), node.limits.copy()) for _ in range(2))
        down.limits[1, at], up.limits[0, at] = math.floor(x[at]), math.ceil(x[at])
        first, second = (up, down) if x[at] % 1 > _ROUNDS_UP else (down, up)
        first = self.solve(first)
        # Rows that may be broken at a price make no branch infeasible, only dear.
        if first.bound > node.bound + self._gap:
            first, second = sorted([first, self.solve(second)])
        heapq.heappush(self.waiting, second)
        return first
