"""A solver that adds cuts only where solutions turn out to need them."""

from dataclasses import replace

import numpy as np

from ssoa.solver.l_shaped.branching import BranchAndCut, Leeway
from ssoa.solver.l_shaped.cuts import CutPool, SecondStage
from ssoa.solver.l_shaped.descent import Descent
from ssoa.solver.program import Indices, Program, Vector
from ssoa.solver.request import Request
from ssoa.solver.solver import Solution, Solver

# Cost is flat near its optimum, so a solution within the gap can be well off the best quantities. Where there are this
# few of them, the exact optimum takes no longer.
_FEW_QUANTITIES = 30
# With more, branch and bound over the cuts can take minutes to gain next to nothing. After a few rounds of it, a
# solution is kept if it is proved within ten times the gap, and within 1%.
_ROUNDS, _LENIENCE, _WIDEST = 2, 10, 0.01
# With this many, such a solution is kept at once.
_MANY_QUANTITIES = 500


class LShapedSolver(Solver):
    """Every solution that it returns holds its true second-stage cost, and keeps every row with it."""

    def __init__(self, program: Program, stage: SecondStage, gap: float) -> None:
        super().__init__(program)
        self.pool, self._stage, self._own, self._gap = CutPool(stage), stage, program, gap

    def solve(self, asked: Request, *, nearby: bool = False) -> Solution:
        """`nearby` says that the pool holds the cuts of a solution close to the one sought."""
        self.pool = self.pool.in_use()
        if len(self._stage.quantities) <= _FEW_QUANTITIES:
            asked = replace(asked, gap=0.0, absolute_gap=0.0)
        found = self._search(Descent(asked, self.pool, self.program, self._cost_caps()), nearby)
        if found.values is None:
            return found
        values = self._balanced(found.values)
        return Solution(found.status, values, asked.score(values), min(found.bound, asked.score(values)))

    def _search(self, descent: Descent, nearby: bool) -> Solution:
        quantities, start, capped = self._stage.quantities, descent.request.start, len(descent.caps) > 0
        few, many = len(quantities) <= _FEW_QUANTITIES, len(quantities) >= _MANY_QUANTITIES
        tolerances = max(min(_LENIENCE, _WIDEST / self._gap), 1) if self._gap and not few else 1
        leeway = Leeway(tolerances, 0 if many else _ROUNDS)
        if many and nearby and (not capped or descent.request.good_enough == np.inf):
            return BranchAndCut(descent, self.program, quantities, leeway, start).sketch()
        if capped and self._gap and not few:
            # Cuts reach the true cost from below, so aiming under a cap on it by the gap gets within it much sooner.
            upper = self.program.row_upper.copy()
            upper[descent.caps] -= self._gap * np.abs(upper[descent.caps])
            found = BranchAndCut(descent, replace(self.program, row_upper=upper), quantities, leeway, start).solve()
            if many and found.values is not None:
                return replace(found, bound=descent.sketch(self.program).bound)
            start = found.values
        return BranchAndCut(descent, self.program, quantities, leeway, start).solve()

    def _cost_caps(self) -> Indices:
        added, on_cost = (
            np.arange(self.program.height) >= self._own.height,
            abs(self.program.matrix) @ self._stage.priced,
        )
        return np.flatnonzero(added & np.isfinite(self.program.row_upper) & (on_cost > 0))

    def _balanced(self, values: Vector) -> Vector:
        """Slack that is left too high would make the solution look worse than it is in other objectives."""
        involved = abs(self._own.matrix) @ self._stage.slack > 0
        program = replace(
            self._own.relaxed(),
            row_lower=np.where(involved, self._own.row_lower, -np.inf),
            row_upper=np.where(involved, self._own.row_upper, np.inf),
            lower=np.where(self._stage.slack, self._own.lower, values),
            upper=np.where(self._stage.slack, self._own.upper, values),
        )
        found = Solver(program).minimize(self._stage.slack.astype(float))
        return values if found.values is None else found.values
