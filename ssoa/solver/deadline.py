"""One time limit, shared by many solves."""

import math
import threading
import time
from dataclasses import dataclass, field, replace

from ssoa.interruption import is_interrupted


@dataclass(frozen=True)
class Deadline:
    moment: float = math.inf
    """On the wall clock, so that it means the same in another process."""
    halts: tuple[threading.Event, ...] = field(default=(), compare=False)
    """It passes at once if one of these is set. So does any finite deadline when the user interrupts the search."""

    @classmethod
    def after(cls, seconds: float | None) -> "Deadline":
        return cls() if seconds is None else cls(time.time() + seconds)

    @property
    def remaining(self) -> float:
        if (self.moment < math.inf and is_interrupted()) or (self.halts and any(each.is_set() for each in self.halts)):
            return 0.0
        return max(self.moment - time.time(), 0.0)

    @property
    def passed(self) -> bool:
        return self.remaining == 0

    def share(self, fraction: float) -> "Deadline":
        """An earlier deadline, which leaves the rest of the time to later work."""
        return replace(self, moment=time.time() + self.remaining * fraction)

    def within(self, seconds: float) -> "Deadline":
        """This one, or that many seconds from now if that is sooner."""
        return replace(self, moment=min(self.moment, time.time() + seconds))

    def unless(self, halt: threading.Event) -> "Deadline":
        return replace(self, halts=(*self.halts, halt))
