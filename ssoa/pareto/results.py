"""What a trade-off analysis returns. Every objective is in its own sense and units."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np

from ssoa.solver import CompiledModel, Vector

FrontStatus = Literal["complete", "sampled", "partial"]


@dataclass(frozen=True, eq=False)
class Point:
    objectives: Mapping[str, float]
    """Every objective, traded or not."""
    gap: float
    """Proved: no solution betters this one by more than this share in every traded objective. At most 1."""
    solution: Vector = field(repr=False)
    compiled: CompiledModel = field(repr=False)

    def value(self, variable: Any) -> float:
        return float(self.solution[self.compiled.column(variable)])

    def values(self, variables: Iterable[Any]) -> Vector:
        return self.solution[self.compiled.columns(variables)]

    def load(self) -> None:
        """Put this solution into the model's variables."""
        self.compiled.load(self.solution)


@dataclass(frozen=True, eq=False)
class Front:
    names: tuple[str, ...]
    """The traded objectives."""
    points: tuple[Point, ...]
    """None is dominated or repeated. The best in the first objective comes first."""
    status: FrontStatus
    payoff: Vector
    """Row i holds the objectives of the solution that is best in objective i, ties broken by the others in turn."""

    @property
    def values(self) -> Vector:
        """One row a point, one column a traded objective."""
        return np.array([[point.objectives[name] for name in self.names] for point in self.points])


@dataclass(frozen=True, eq=False)
class TradeOff:
    front: Front
    weighted_sum: Point
    recommended: Point
    """`weighted_sum` itself, or with `max_extra` the best weighted sum of the other objectives within it."""
    mixes: tuple[Point, ...]
    """The best weighted sum for each of the other weightings asked for."""
    weights: Mapping[str, float]
    """Of the traded objectives. They sum to 1."""
    bounds: Mapping[str, tuple[float, float]]
    """The best and worst value of each traded objective: as given, or else from the payoff table."""

    def tvsp(self, objectives: Mapping[str, float]) -> float:
        """Total value of sustainable purchasing: Σ weight × membership, which is 1 at the best and 0 at the worst."""
        return sum(weight * _membership(objectives[name], *self.bounds[name]) for name, weight in self.weights.items())


def _membership(value: float, best: float, worst: float) -> float:
    return 1.0 if best == worst else min(max((worst - value) / (worst - best), 0.0), 1.0)
