"""What bounds on some weighted sums prove about other weighted sums, with or without caps."""

import math

import numpy as np
from scipy import sparse

from ssoa.solver import Program, Solver, Vector

# Objectives are measured in ten-thousandths of their size, which puts the solver's tolerance at 1e-11 of it.
_UNITS = 1e4


class OuterBound:
    """Every solution's objectives z satisfy `weights @ z >= bounds`. The least over such z is a Lagrangian bound."""

    def __init__(self, weights: Vector, bounds: Vector, sizes: Vector) -> None:
        self._unit = sizes / _UNITS
        proved = np.isfinite(bounds)
        rows = weights[proved] * self._unit
        lengths, count = rows.sum(axis=1), len(sizes)
        free = np.full(count, math.inf)
        program = Program(
            sparse.csr_array(rows / lengths[:, None]),
            bounds[proved] / lengths,
            np.full(len(rows), math.inf),
            -free,
            free,
            np.zeros(count, dtype=bool),
            np.eye(count),
            np.zeros(count),
        )
        self._solver = Solver(program, {"presolve": "off"})

    def least(self, weights: Vector, caps: Vector | float = math.inf) -> float:
        """Infinite where the caps are proved out of reach."""
        self._solver.set_bounds(np.arange(len(weights)), -math.inf, caps / self._unit)
        return self._solver.minimize(weights * self._unit).bound
