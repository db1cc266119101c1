"""Why there is no solution: the model itself, the limits on its objectives, or the clock."""

from collections.abc import Mapping

import numpy as np

from ssoa.errors import InfeasibleError, Problem, SsoaError, TimeLimitError
from ssoa.pareto.search import Goal
from ssoa.pareto.study import Study
from ssoa.solver import Solution, Vector


class UnreachableLimitsError(InfeasibleError):
    """The model has solutions, but none within the limits on its objectives."""

    def __init__(self, limits: Mapping[str, float], reachable: Mapping[str, float]) -> None:
        self.limits = dict(limits)
        """The limits that clash. Without any one of them, the others can be met."""
        self.reachable = dict(reachable)
        """For each of them, the best value found while the others hold."""
        others = " together with the other limits" if len(limits) > 1 else ""
        problems = [
            Problem(f"{name} cannot reach {limits[name]:,.2f}{others}: the best possible is {best:,.2f}.")
            for name, best in reachable.items()
        ]
        super().__init__("No plan meets the limits on the objectives.", problems)

    def __reduce__(self) -> tuple[object, ...]:
        return type(self), (self.limits, self.reachable), vars(self)


def explain_failure(study: Study, failed: Solution, signs: Vector) -> SsoaError:
    if failed.status == "time_limit":
        return TimeLimitError("The time limit passed before any plan was found. Allow more time.")
    caps = study.limits.copy()
    for objective in np.flatnonzero(np.isfinite(caps)).tolist():
        if study.solve(Goal(np.zeros(len(caps)), _without(caps, objective))).status == "infeasible":
            caps[objective] = np.inf
    limits, reachable = {}, {}
    for objective in np.flatnonzero(np.isfinite(caps)).tolist():
        name = study.names[objective]
        limits[name] = float(signs[objective] * caps[objective])
        best = study.solve(Goal(study.unit(objective), _without(caps, objective), study.gap))
        if best.values is not None:
            reachable[name] = float(signs[objective] * best.objective)
    return UnreachableLimitsError(limits, reachable) if limits else InfeasibleError("No plan meets every constraint.")


def _without(caps: Vector, objective: int) -> Vector:
    return np.where(np.arange(len(caps)) == objective, np.inf, caps)
