"""The covariance of suppliers' service: checked where it is given, estimated where there is history."""

from collections.abc import Sequence
from dataclasses import dataclass
from decimal import Decimal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ssoa.errors import InputError
from ssoa.wording import quoted

Matrix = NDArray[np.float64]

# Relative to the largest variance: what a float's rounding can do to an eigenvalue.
FLOAT_NOISE = 1e-13
# A figure typed as 0.01 is taken to mean 0.010: one digit would excuse almost any matrix as rounding.
FEWEST_DIGITS = 2
# With fewer periods than this for each supplier, sample correlations are mostly noise.
PERIODS_A_SUPPLIER = 3


@dataclass(frozen=True)
class Fault:
    """Why a matrix is no covariance, and the entry to look at first."""

    message: str
    row: int
    column: int


def checked_covariance(values: ArrayLike) -> Matrix:
    try:
        matrix = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError("The covariance must be a square matrix of numbers.") from None
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1] or not matrix.size or not np.isfinite(matrix).all():
        raise InputError("The covariance must be a square matrix of finite numbers, with a row for each supplier.")
    if fault := find_fault(matrix, [f"supplier {i + 1}" for i in range(len(matrix))]):
        raise InputError(fault.message)
    return mended(matrix)


def find_fault(matrix: Matrix, names: Sequence[str]) -> Fault | None:
    """What keeps `matrix` from being a covariance, beyond the rounding of its entries."""
    lowest = int(matrix.diagonal().argmin())
    if matrix[lowest, lowest] < -FLOAT_NOISE * np.abs(matrix).max():
        return Fault(f"The variance of {names[lowest]!r} is negative. Give 0 or more.", lowest, lowest)
    return _asymmetry(matrix, names) or _negative_variance((matrix + matrix.T) / 2, names)


def mended(matrix: Matrix) -> Matrix:
    """The nearest symmetric, positive semi-definite matrix."""
    symmetric = (matrix + matrix.T) / 2
    values, vectors = np.linalg.eigh(symmetric)
    negative = values < -FLOAT_NOISE * symmetric.diagonal().max()
    nearest: Matrix = symmetric - (vectors[:, negative] * values[negative]) @ vectors[:, negative].T
    return (nearest + nearest.T) / 2


def estimate_covariance(history: ArrayLike) -> Matrix:
    """From one row a period and one column a supplier, NaN where unknown; each supplier needs two periods.

    Variances are the sample's. Correlations shrink toward 0 where the history is short, and where two suppliers
    share few periods. The result is positive semi-definite whatever the gaps.
    """
    service = np.asarray(history, dtype=float)
    if service.ndim != 2 or not service.size or np.isinf(service).any() or (np.isfinite(service).sum(axis=0) < 2).any():
        raise InputError("The history needs one column a supplier, each with service levels for two periods or more.")
    periods = np.isfinite(service).sum(axis=0)
    # Measured from each supplier's best period first, so that a steady supplier's variance is exactly 0.
    drops = service - np.nanmax(service, axis=0)
    deviations = np.nan_to_num(drops - np.nanmean(drops, axis=0)) / np.sqrt(periods - 1)
    sample: Matrix = deviations.T @ deviations
    kept = correlation_kept(periods.tolist())
    return kept * sample + (1 - kept) * np.diag(sample.diagonal())


def correlation_kept(periods: Sequence[int]) -> float:
    """The part of the sample correlations that is believed, given how many periods each supplier has."""
    return min(1, (float(np.median(periods)) - 1) / (PERIODS_A_SUPPLIER * len(periods) - 1))


def _asymmetry(matrix: Matrix, names: Sequence[str]) -> Fault | None:
    for i, j in np.argwhere(np.triu(np.abs(matrix - matrix.T) > FLOAT_NOISE * np.abs(matrix).max())).tolist():
        one, other = matrix[i, j], matrix[j, i]
        if abs(one - other) > max(_half_unit(value, _digits(value)) for value in (one, other)):
            return Fault(
                f"The covariance is not symmetric: {names[i]!r} with {names[j]!r} is {one:g}, but {names[j]!r} with "
                f"{names[i]!r} is {other:g}. Make them equal, or give only one of them.",
                i,
                j,
            )
    return None


def _negative_variance(matrix: Matrix, names: Sequence[str]) -> Fault | None:
    values, vectors = np.linalg.eigh(matrix)
    noise = FLOAT_NOISE * len(matrix) * np.abs(matrix).max()
    if values[0] >= -noise:
        return None
    excused = (np.abs(vectors) * (_rounding(matrix) @ np.abs(vectors))).sum(axis=0) + noise
    if (values >= -excused).all():
        return None
    direction = vectors[:, np.argmax(values < -excused)]
    i, j = sorted(divmod(int((np.outer(direction, direction) * matrix).argmin()), len(matrix)))
    largest = np.sqrt(max(matrix[i, i] * matrix[j, j], 0))
    if abs(matrix[i, j]) > largest:
        cause = f"the variances of {names[i]!r} and {names[j]!r} allow a covariance of at most ±{largest:.3g}"
    else:
        involved = [name for name, part in zip(names, direction**2, strict=True) if part > 0.1 / len(names)]
        cause = f"the covariances of {quoted(involved)} contradict each other"
    return Fault(
        f"The covariance is not positive semi-definite, by more than rounding explains: {cause}. Check that of "
        f"{names[i]!r} with {names[j]!r} ({matrix[i, j]:g}), or give the service history instead.",
        i,
        j,
    )


def _rounding(matrix: Matrix) -> Matrix:
    """How far each entry may be from its true value, whether all were cut to so many digits or so many decimals."""
    entries = matrix.ravel().tolist()
    digits = max(_digits(value) for value in entries)
    by_digits = np.reshape([_half_unit(value, digits) for value in entries], matrix.shape)
    by_decimals = min(_half_unit(value, _digits(value)) for value in entries if value)
    return by_digits.clip(by_decimals)


def _digits(value: float) -> int:
    return max(len(Decimal(f"{value:.15g}").normalize().as_tuple().digits), FEWEST_DIGITS)


def _half_unit(value: float, digits: int) -> float:
    """Half a unit in the last of so many significant digits."""
    return 5 * 10.0 ** (Decimal(f"{value:.15g}").adjusted() - digits) if value else 0
