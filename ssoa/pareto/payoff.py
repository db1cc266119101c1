"""The lexicographic payoff table, and the range of each objective that it implies."""

from dataclasses import dataclass

import numpy as np

from ssoa.pareto.limits import explain_failure
from ssoa.pareto.search import Candidate, Goal, noise
from ssoa.pareto.study import Study
from ssoa.solver import Vector


@dataclass(frozen=True, eq=False)
class Ranges:
    best: Vector
    worst: Vector

    @classmethod
    def of(cls, ends: list[Candidate]) -> "Ranges":
        outcomes = np.array([end.outcome for end in ends])
        best, worst = outcomes.min(axis=0), outcomes.max(axis=0)
        flat = (worst - best <= noise(best)) | (np.arange(len(best)) >= len(ends))
        return cls(best, np.where(flat, best, worst))

    @property
    def spans(self) -> Vector:
        return self.worst - self.best

    @property
    def per_span(self) -> Vector:
        """Weights that make every range count the same. An objective with no range gets none."""
        return np.divide(1.0, self.spans, out=np.zeros(len(self.best)), where=self.spans > 0)


def payoff_table(study: Study, signs: Vector) -> list[Candidate]:
    """For each traded objective its best solution, with ties broken by the objectives after it in turn."""
    return [_lexicographic(study, first, signs) for first in range(study.traded)]


def _lexicographic(study: Study, first: int, signs: Vector) -> Candidate:
    share = 1 / (2 * study.traded - 1)
    goal = Goal(study.unit(first), study.limits, study.gap)
    leading = found = study.solve(goal, share)
    if found.values is None:
        raise explain_failure(study, found, signs)
    values, caps = found.values, study.limits.copy()
    for step in range(1, study.traded):
        settled, following = (first + step - 1) % study.traded, (first + step) % study.traded
        caps[settled] = study.search.program.evaluate(values)[settled]
        found = study.solve(Goal(study.unit(following), caps.copy(), study.gap), share / study.traded)
        values = values if found.values is None else found.values
    return study.candidate(values, goal, leading.bound, goal.weights)
