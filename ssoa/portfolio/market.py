"""One item's suppliers as arrays, and the limits on how it is split among them."""

from dataclasses import astuple, dataclass
from functools import cached_property
from typing import Self

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ssoa.errors import InputError
from ssoa.portfolio.covariance import checked_covariance

Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

# Arrays of objectives are in this order. The three linear ones come first.
OBJECTIVES = ("cost", "service", "sustainability", "risk")
COST, SERVICE, SUSTAINABILITY, RISK = range(4)
SENSE = np.array([1.0, -1.0, -1.0, 1.0])
"""A figure times its sense is a loss: lower is better."""

# Figures that differ by less than this fraction of their size differ only by a float's rounding.
SAME_FIGURE = 1e-12


@dataclass(frozen=True)
class Limits:
    """Bounds on a portfolio's share-weighted figures."""

    max_price: float | None = None
    min_service: float | None = None
    min_sustainability: float | None = None

    @classmethod
    def from_losses(cls, losses: Floats) -> Self:
        return cls(*(float(bound) if np.isfinite(bound) else None for bound in losses * SENSE[:RISK]))

    @property
    def losses(self) -> Floats:
        """The largest loss allowed in each linear objective; infinite without a limit."""
        pairs = zip(astuple(self), SENSE[:RISK], strict=True)
        return np.array([np.inf if bound is None else bound * sense for bound, sense in pairs])


@dataclass(frozen=True, eq=False)
class Market:
    """One entry a supplier. `Market.of` makes one from unchecked figures."""

    price: Floats
    service: Floats
    sustainability: Floats
    covariance: Floats
    max_share: Floats

    @classmethod
    def of(
        cls,
        covariance: ArrayLike,
        *,
        price: ArrayLike = 0,
        service: ArrayLike = 0,
        sustainability: ArrayLike = 0,
        max_share: ArrayLike = 1,
    ) -> Self:
        """A single number holds for every supplier. A covariance that is off by rounding alone is mended."""
        matrix = checked_covariance(covariance)
        given = {"price": price, "service": service, "sustainability": sustainability, "max_share": max_share}
        vectors = {name: _vector(name, values, len(matrix)) for name, values in given.items()}
        if ((vectors["max_share"] < 0) | (vectors["max_share"] > 1)).any():
            raise InputError("Each max_share must lie between 0 and 1.")
        return cls(covariance=matrix, **vectors)

    @property
    def size(self) -> int:
        return len(self.price)

    @cached_property
    def losses(self) -> Floats:
        """One row a linear objective, one column a supplier."""
        return np.array([self.price, -self.service, -self.sustainability])

    @cached_property
    def spreads(self) -> Floats:
        """The size of each objective among the suppliers, for scaling; 0 where they do not differ in it."""
        spread = np.ptp(self.losses, axis=1)
        differ = spread > SAME_FIGURE * np.abs(self.losses).max(axis=1)
        return np.append(np.where(differ, spread, 0), self.covariance.diagonal().max())

    def figures(self, shares: Floats) -> Floats:
        """Cost, service, sustainability and risk, along the last axis (Kellner's eqs. 1-4)."""
        risk = np.maximum(((shares @ self.covariance) * shares).sum(axis=-1, keepdims=True), 0)
        return np.concatenate([shares @ self.losses.T * SENSE[:RISK], risk], axis=-1)


def _vector(name: str, values: ArrayLike, size: int) -> Floats:
    try:
        vector = np.broadcast_to(np.asarray(values, dtype=float), (size,))
    except (TypeError, ValueError):
        raise InputError(f"Give {name} as one number, or one for each of the {size:,} suppliers.") from None
    if not np.isfinite(vector).all():
        raise InputError(f"Each {name} must be a finite number.")
    return vector.copy()
