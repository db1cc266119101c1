"""One item's stock at one site, and the step by which it moves through a period."""

from collections import deque
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from ssoa.settings.allocation import AllocationSettings


class Movement(NamedTuple):
    opening: float
    used: float
    unmet: float
    written_off: float
    closing: float


@dataclass
class Shelf:
    balance: float = 0.0
    """Below zero, units that are owed."""
    backorders: bool = False
    """Demand that finds no stock waits. Otherwise it is lost."""
    life: int | None = None
    """The periods that a unit serves, from the one it arrives in."""
    kept: float = 0.0
    """A reserve that is never written off."""
    _arrivals: deque[float] = field(default_factory=deque)

    @classmethod
    def of(cls, item: Mapping[str, Any], settings: AllocationSettings, balance: float = 0.0) -> "Shelf":
        """From the item's row of `items`, which may be empty."""
        backorders = item.get("backorder_cost") is not None
        if settings.carry_stock:
            return cls(balance, backorders, item.get("shelf_life"))
        return cls(balance, backorders, 1, item.get("safety_stock") or 0.0)

    def pass_period(self, delivered: float, demand: float, overdue: float = 0.0) -> Movement:
        """What is owed is served first, and the oldest units go first. Demand waits for what is `overdue`."""
        opening, held = self.balance, self.balance + delivered
        left = held - demand if self.backorders else max(held - demand, min(held, -overdue))
        self._arrivals.append(delivered if self._arrivals else delivered + max(opening, 0.0))
        self.balance = left
        if self.life is not None and len(self._arrivals) >= self.life:
            self.balance = min(left, max(sum(list(self._arrivals)[len(self._arrivals) - self.life + 1 :]), self.kept))
        return Movement(opening, held - left, demand - (held - left), left - self.balance, self.balance)
