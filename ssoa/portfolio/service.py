"""What `service_history` and `covariance` say about one item's suppliers."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from statistics import fmean
from typing import Literal

import numpy as np
import polars as pl

from ssoa.errors import InputError, Problem
from ssoa.periods import in_order, position
from ssoa.portfolio.covariance import estimate_covariance, find_fault
from ssoa.portfolio.market import Floats


@dataclass(frozen=True)
class Record:
    """One supplier's service, by period."""

    levels: dict[str, float]
    source: Literal["item_history", "supplier_history"]

    @property
    def expected(self) -> float:
        """Kellner's eq. 2: the t-th oldest period counts t times as much as the oldest."""
        weights = np.argsort([position(period) for period in self.levels]).argsort() + 1
        return float(weights / weights.sum() @ list(self.levels.values()))


class ServiceHistory:
    """The periods before `as_of`."""

    def __init__(self, table: pl.DataFrame, as_of: str | None) -> None:
        self._levels = defaultdict[str, dict[str | None, dict[str, float]]](dict)
        for supplier, item, period, service in table.select("supplier", "item", "period", "service").iter_rows():
            if as_of is None or position(period) < position(as_of):
                self._levels[supplier].setdefault(item, {})[period] = service

    def record(self, supplier: str, item: str) -> Record:
        """The item's rows over those for every item. If that is too little for a variance, other items fill in."""
        by_item = self._levels[supplier]
        levels = by_item.get(None, {}) | by_item.get(item, {})
        if len(levels) < 2:
            pooled = defaultdict(list)
            for other in by_item.values():
                for period, service in other.items():
                    pooled[period].append(service)
            if len(pooled) > len(levels):
                return Record({period: fmean(all_) for period, all_ in pooled.items()} | levels, "supplier_history")
        return Record(levels, "item_history" if item in by_item else "supplier_history")


def covariance_from(records: Sequence[Record]) -> Floats:
    periods = in_order(period for record in records for period in record.levels)
    return estimate_covariance([[record.levels.get(period, np.nan) for record in records] for period in periods])


class GivenCovariance:
    def __init__(self, table: pl.DataFrame) -> None:
        rows = table.select("item", "supplier", "other", "covariance").iter_rows()
        self._values = {(item, supplier, other): value for item, supplier, other, value in rows}

    def among(self, suppliers: Sequence[str], item: str) -> Floats:
        """The matrix as typed, with NaN where it says nothing. Raises if what it says is no covariance."""
        keys = [[self._key(item, supplier, other) for other in suppliers] for supplier in suppliers]
        matrix = np.array([[self._values[key] if key else np.nan for key in row] for row in keys])

        def refusal(message: str, row: int, column: int) -> InputError:
            cells = dict(zip(("item", "supplier", "other"), keys[row][column] or (), strict=False))
            problem = Problem(message, table="covariance", row=cells, column="covariance")
            return InputError("The covariance cannot be used.", [problem])

        for i in np.flatnonzero(np.isnan(matrix.diagonal())).tolist():
            for j in np.flatnonzero(np.nan_to_num(matrix[i])).tolist():
                message = f"{suppliers[i]!r} has a covariance but no variance. Add a row with it in both name columns."
                raise refusal(message, i, j)
        if fault := find_fault(np.nan_to_num(matrix), suppliers):
            raise refusal(fault.message, fault.row, fault.column)
        return matrix

    def _key(self, item: str, supplier: str, other: str) -> tuple[str | None, str, str] | None:
        """The row that holds: the item's own before one for every item, and either triangle."""
        keys = ((scope, *pair) for scope in (item, None) for pair in ((supplier, other), (other, supplier)))
        return next((key for key in keys if key in self._values), None)
