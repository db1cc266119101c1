"""The lexicographic payoff table, and the range of each objective that it implies."""

from dataclasses import dataclass, replace

import numpy as np

from ssoa.pareto.limits import explain_failure
from ssoa.pareto.search import Candidate, Goal, is_small, noise
from ssoa.pareto.study import Study
from ssoa.solver import Vector

# Of the time that is left, so that hard ends leave some for the points between them.
_SHARE_OF_TIME, _SHARE_WHEN_HARD = 0.5, 0.36
# In a hard model, each other objective counts this much at an end, relative to their sizes.
_REGARD = 0.05


@dataclass(frozen=True, eq=False)
class Ranges:
    best: Vector
    worst: Vector
    traded: int

    @classmethod
    def of(cls, ends: list[Candidate]) -> "Ranges":
        outcomes = np.array([end.outcome for end in ends])
        best, worst = outcomes.min(axis=0), outcomes.max(axis=0)
        flat = (worst - best <= noise(best)) | (np.arange(len(best)) >= len(ends))
        return cls(best, np.where(flat, best, worst), len(ends))

    @property
    def spans(self) -> Vector:
        return self.worst - self.best

    @property
    def per_span(self) -> Vector:
        """Weights that make every traded objective's range count the same.

        One that is the same at every end may still be worse between them or under a budget, so its size stands in.
        """
        scales = np.where(
            self.spans > 0, self.spans, np.where(np.abs(self.best) > noise(self.best), np.abs(self.best), 1)
        )
        return np.where(np.arange(len(scales)) < self.traded, 1 / scales, 0.0)


def payoff_table(study: Study, signs: Vector) -> list[Candidate]:
    """For each traded objective its best solution, with ties broken by the objectives after it in turn."""
    goals = [Goal(study.unit(objective), study.limits, study.gap) for objective in range(study.traded)]
    leaders: list[Vector] = []
    bounds, program = [], study.search.program
    for index, goal in enumerate(goals):
        if study.search.is_hard and leaders:
            goal = goals[index] = _with_regard_to_others(goal, np.abs(program.evaluate(leaders[0])), study.traded)
        found = study.solve(goal, _share_of_an_end(study))
        if found.values is None:
            raise explain_failure(study, found, signs)
        leaders.append(found.values)
        bounds.append(found.bound)
    if study.search.is_hard:
        return [study.candidate(*each, each[1].weights) for each in zip(leaders, goals, bounds, strict=True)]
    sizes = np.abs([program.evaluate(values) for values in leaders]).max(axis=0)
    exactly = study.gap == 0 or is_small(program) or not program.integer.any()
    ends = []
    for first, (goal, values, bound) in enumerate(zip(goals, leaders, bounds, strict=True)):
        if exactly:
            values = _break_ties_in_turn(study, first, values)
        elif study.traded > 1:
            values = _break_ties_by_weight(study, first, values, bound, np.where(sizes > 0, sizes, 1.0))
        ends.append(study.candidate(values, goal, bound, goal.weights))
    return ends


def _share_of_an_end(study: Study) -> float:
    if study.traded == 1:
        return 1.0
    if not study.search.is_hard:
        return _SHARE_OF_TIME / study.traded
    # An end that falls far short would hide much of the trade-off, so it may take the time of the levels.
    needed = study.search.seconds_an_end / max(study.deadline.remaining, 1e-9)
    return max(_SHARE_WHEN_HARD / study.traded, min(needed, _SHARE_OF_TIME / (study.traded - 1)))


def _with_regard_to_others(goal: Goal, sizes: Vector, traded: int) -> Goal:
    """Where no optimum is proved there are no ties to break, but the other objectives must not be left to chance."""
    sizes = np.where(sizes > 0, sizes, 1.0)
    regard = np.where(np.arange(len(sizes)) < traded, _REGARD * float(goal.weights @ sizes) / sizes, 0.0)
    return replace(goal, weights=np.maximum(goal.weights, regard))


def _break_ties_in_turn(study: Study, first: int, values: Vector) -> Vector:
    caps = study.limits.copy()
    for step in range(1, study.traded):
        settled, following = (first + step - 1) % study.traded, (first + step) % study.traded
        caps[settled] = study.search.program.evaluate(values)[settled]
        found = study.solve(Goal(study.unit(following), caps.copy(), study.gap), _SHARE_OF_TIME / study.traded**2)
        values = values if found.values is None else found.values
    return values


def _break_ties_by_weight(study: Study, first: int, values: Vector, bound: float, sizes: Vector) -> Vector:
    """Holding one objective at its best makes a far harder problem than giving the others a small weight."""
    weights = np.where(np.arange(len(sizes)) < study.traded, study.gap * sizes[first] / sizes, 0.0)
    weights[first] = 1.0
    caps = study.limits.copy()
    within_gap = bound + study.gap * abs(bound) / (1 + study.gap) if np.isfinite(bound) else bound
    caps[first] = min(caps[first], max(study.search.program.evaluate(values)[first], within_gap))
    goal = Goal(weights, caps, absolute_gap=study.gap * weights[0] * sizes[0], needs_proof=False)
    found = study.solve(goal, _SHARE_OF_TIME / study.traded**2)
    return values if found.values is None else found.values
