"""The solver's tolerances are absolute, so costs and rows reach it in units of their own size."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from ssoa.errors import InputError
from ssoa.solver.program import FEASIBILITY, Program, Vector

# The solver drops coefficients under 1e-9 and struggles with those over 1e9.
_WIDEST_SPREAD = 1e6
_MANTISSA = 2.0**40

DROPPED = 1e-9
"""HiGHS leaves out each coefficient of this size or less, and only warns."""
# A row with no larger coefficient holds within the tolerance when it is wrong by a hundredth of a unit.
_FAINT = 1e-4
# What is left of a difference of two equal figures. Scaled up, it would be a limit that nobody set.
_NOISE = 1e-13
_LARGEST_COEFFICIENT = 1e12
_ENDLESS = 1e20  # HiGHS takes a bound from here on for none
_UNBOUNDED_REACH = 1e9
# The solver takes 1.000001 for whole, which is a whole unit off at a step of a million.
_COARSE_STEP = 1e5
# Against brute force, steps of 1e12 gave wrong optima even without presolve.
LARGEST_STEP = 1e10
TOO_WIDE = "The model has a limit whose figures differ too much in size to be solved. Use units of a similar size."


def typical_size(coefficients: Vector) -> float:
    """The median size, so that one prohibitive penalty does not push every real cost under the tolerances."""
    sizes = np.abs(coefficients[coefficients != 0])
    return max(float(np.median(sizes)), float(sizes.max()) / _WIDEST_SPREAD) if len(sizes) else 1.0


def without_noise(numbers: Vector) -> Vector:
    """Twelve significant digits: the same prices in another currency then break ties the same way."""
    mantissa, exponent = np.frexp(numbers)
    rounded: Vector = np.ldexp(np.round(mantissa * _MANTISSA) / _MANTISSA, exponent)
    return rounded


def row_lifts(program: Program) -> Vector:
    """For each row, the power of two to multiply it by so that the solver sees all of it that matters. Mostly 1."""
    lifts, matrix = np.ones(program.height), program.matrix
    small = np.flatnonzero((np.abs(matrix.data) < _FAINT) & (matrix.data != 0))
    if not len(small):
        return lifts
    rows = np.unique(np.searchsorted(matrix.indptr, small, side="right") - 1)
    part = abs(matrix[rows])
    sizes, starts, counts = part.data, part.indptr[:-1], np.diff(part.indptr)
    reach = np.nan_to_num(np.maximum(-program.lower, program.upper), posinf=_UNBOUNDED_REACH)[part.indices]
    largest = np.maximum.reduceat(sizes, starts)
    to_one = np.where((largest < _FAINT) & (largest > _NOISE), 1 / largest, 1.0)
    # Coefficients may be dropped if together they cannot move the row by more than the tolerance.
    matters = sizes * reach * np.repeat(to_one * counts, counts) > FEASIBILITY
    smallest = np.minimum.reduceat(np.where(matters, sizes, np.inf), starts)
    needed = np.where(smallest * to_one <= DROPPED, np.maximum(10 * DROPPED / smallest, 1 / largest), to_one)
    lifts[rows] = 2.0 ** np.ceil(np.log2(needed))
    limits = np.nan_to_num(np.abs([program.row_lower[rows], program.row_upper[rows]]), posinf=0).max(axis=0)
    if ((needed > 1) & ((largest * needed > _LARGEST_COEFFICIENT) | (limits * lifts[rows] >= _ENDLESS))).any():
        raise InputError(TOO_WIDE)
    return lifts


def lifted(program: Program, lifts: Vector) -> Program:
    """The same program, with each row multiplied by its lift."""
    if (lifts == 1).all():
        return program
    matrix = program.matrix
    entries = matrix.data * np.repeat(lifts, np.diff(matrix.indptr))
    return replace(
        program,
        matrix=sparse.csr_array((entries, matrix.indices, matrix.indptr), shape=matrix.shape),
        row_lower=program.row_lower * lifts,
        row_upper=program.row_upper * lifts,
    )


def has_coarse_steps(program: Program) -> bool:
    """Whether a column moves in huge whole steps, as in `x = step × n`. Presolve then stalls, or misses the optimum."""
    matrix = program.matrix
    firsts = matrix.indptr[:-1][(np.diff(matrix.indptr) == 2) & (program.row_lower == program.row_upper)]
    own, other = np.concatenate([firsts, firsts + 1]), np.concatenate([firsts + 1, firsts])
    whole = program.integer[matrix.indices[own]] & (matrix.data[other] != 0)
    step = np.abs(matrix.data[own[whole]] / matrix.data[other[whole]]).max(initial=0)
    if step > LARGEST_STEP:
        raise InputError(
            f"A quantity comes in multiples of {step:,.0f}, and the solver can count in multiples of up to "
            f"{LARGEST_STEP:,.0f}. Use larger units."
        )
    return bool(step >= _COARSE_STEP)
