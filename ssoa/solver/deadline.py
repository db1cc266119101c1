"""One time limit, shared by many solves."""

import math
import time
from dataclasses import dataclass


@dataclass(frozen=True)
class Deadline:
    moment: float = math.inf
    """On the wall clock, so that it means the same in another process."""

    @classmethod
    def after(cls, seconds: float | None) -> "Deadline":
        return cls() if seconds is None else cls(time.time() + seconds)

    @property
    def remaining(self) -> float:
        return max(self.moment - time.time(), 0.0)

    @property
    def passed(self) -> bool:
        return self.remaining == 0

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, which leaves the rest of the time to later work."""
        return Deadline.after(self.remaining * fraction)
