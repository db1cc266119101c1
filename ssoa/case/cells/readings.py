"""A cell may have one reading for each convention: `1,234` has two, `1,5` has one. Other cells settle which holds."""

from collections import Counter
from collections.abc import Iterable, Mapping
from datetime import date

Value = float | str | date
Readings = Mapping[str, Value]
"""A cell's value under each convention that can read it."""

ALWAYS = "always"
"""The key of a value that is the same under every convention."""


class CellError(ValueError):
    """Why a cell has no reading, and what to do about it."""


def by_convention(candidates: Mapping[str, Value | None]) -> Readings:
    """The candidates that exist, as one reading if every convention agrees."""
    values = set(candidates.values())
    if len(values) == 1 and (value := values.pop()) is not None:
        return {ALWAYS: value}
    return {convention: value for convention, value in candidates.items() if value is not None}


def evidence(cells: Iterable[Readings]) -> Counter[str]:
    """For each convention, how many cells only it can read."""
    return Counter(next(iter(readings)) for readings in cells if len(readings) == 1 and ALWAYS not in readings)


def settle(stated: str | None, in_column: Counter[str], in_table: Counter[str], usual: str | None) -> str | None:
    """The convention of a column. Exports mix conventions between columns, so its own cells count first."""
    if stated:
        return stated
    if in_column:
        return max(sorted(in_column), key=lambda convention: (in_column[convention], convention == usual))
    return next(iter(in_table)) if len(in_table) == 1 else None
