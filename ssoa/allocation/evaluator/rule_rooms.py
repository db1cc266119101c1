"""The room that rules leave for rush orders, as the futures are played."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np
import polars as pl

from ssoa.allocation.futures import Floats


class RuleRooms:
    def __init__(self, limits: Sequence[Sequence[pl.DataFrame]], futures: int) -> None:
        """`limits` are each plan's `rush_limits`. They differ only in their room."""
        tables = [pl.concat(frames) for frames in limits if frames]
        rows = tables[0].with_row_index("index") if tables else None
        self._rooms = np.column_stack([table["room"] for table in tables]) if tables else np.zeros((0, 0))
        self._limits = {} if rows is None else rows.select("row", "index", "pool", "weight").rows_by_key("row")
        self._uses_left = Counter(() if rows is None else rows["pool"])
        self._pools: dict[str, Floats] = {}
        self._futures = futures

    def of(self, row: int) -> tuple[Floats | float, list[tuple[Floats, float]]]:
        """A line's own room in each plan, and the pools that it draws on. Each line is asked for once."""
        own: Floats | float = math.inf
        shared = []
        for index, pool, weight in self._limits.get(row, ()):
            if pool is None:
                own = np.minimum(own, self._rooms[index])
                continue
            if pool not in self._pools:
                self._pools[pool] = np.outer(self._rooms[index], np.ones(self._futures))
            self._uses_left[pool] -= 1
            # There may be a pool for every line, and all of them together would not fit in memory.
            shared.append((self._pools[pool] if self._uses_left[pool] else self._pools.pop(pool), weight))
        return own, shared
