"""The solver's tolerances are absolute, so costs reach it in units of their own typical size."""

import numpy as np

from ssoa.solver.program import Vector

# The solver drops coefficients under 1e-9 and struggles with those over 1e9.
_WIDEST_SPREAD = 1e6
_MANTISSA = 2.0**40


def typical_size(coefficients: Vector) -> float:
    """The median size, so that one prohibitive penalty does not push every real cost under the tolerances."""
    sizes = np.abs(coefficients[coefficients != 0])
    return max(float(np.median(sizes)), float(sizes.max()) / _WIDEST_SPREAD) if len(sizes) else 1.0


def without_noise(numbers: Vector) -> Vector:
    """Twelve significant digits: the same prices in another currency then break ties the same way."""
    mantissa, exponent = np.frexp(numbers)
    rounded: Vector = np.ldexp(np.round(mantissa * _MANTISSA) / _MANTISSA, exponent)
    return rounded
