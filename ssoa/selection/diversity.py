"""How far apart selections are. A selection is a vector of zeros and ones; a matrix holds one in each row."""

from typing import Literal

import numpy as np

from ssoa.solver import Vector

Metric = Literal["centroid", "maxmin"]


def distances(candidates: Vector, earlier: Vector) -> Vector:
    """The number of choices in which each candidate (row) differs from each earlier selection (column)."""
    apart: Vector = candidates @ (1 - 2 * earlier).T + earlier.sum(axis=1)
    return apart


def diversity(candidates: Vector, earlier: Vector, metric: Metric) -> Vector:
    """Equations 19 and 20. Between binary vectors, the distance from the centroid is the mean of the distances."""
    apart = distances(candidates, earlier)
    measured: Vector = apart.mean(axis=1) if metric == "centroid" else apart.min(axis=1)
    return measured


def collective_diversity(selections: Vector, choices: int) -> float:
    """Equation 21: the share of `choices` in which two of the selections differ, on average."""
    count = len(selections)
    return float(np.sum(distances(selections, selections))) / (choices * count * (count - 1))
