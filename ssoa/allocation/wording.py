"""Figures and places as they appear in messages."""

from collections.abc import Iterable


def amount(value: float) -> str:
    """`1,200`, `7.5` or `0.0125`: two decimals at most, unless the figure is small."""
    text = f"{value:,.2f}" if abs(value) >= 1 else f"{value:.4f}"
    return text.rstrip("0").rstrip(".")


def percent(share: float) -> str:
    return f"{amount(100 * share)}%"


def place(supplier: str | None = None, item: str | None = None, period: str | None = None) -> str:
    """`supplier S1, item A, 2027-03`, of the parts that are given."""
    when = period and (f"period {period}" if period.lstrip("-").isdigit() else period)
    return ", ".join(filter(None, [supplier and f"supplier {supplier}", item and f"item {item}", when]))


def in_a_row(names: Iterable[str], most: int = 5) -> str:
    """`A; B; C`, without repeats, and cut short if it is long. Names may hold commas."""
    distinct = list(dict.fromkeys(names))
    more = f" and {len(distinct) - most:,} more" if len(distinct) > most else ""
    return "; ".join(distinct[:most]) + more
