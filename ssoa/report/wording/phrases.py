"""Numbers, lists and the names of measures, as a buyer would write them."""

import math
from collections.abc import Sequence

from ssoa import periods

MISSING = "–"

_MEASURES = {
    "co2": "CO₂",
    "late": "late units",
    "defects": "defective units",
    "quantity": "units ordered",
    "risk": "supplier risk",
}


def number(value: float | None, *, signed: bool = False) -> str:
    """Whole from 100 up, three significant digits below, and never an exponent."""
    if value is None:
        return MISSING
    value = round(value, 9)  # below this is a solver's noise
    if value == 0:
        return "0"
    text = f"{value:{'+' if signed else ''},.{max(0, 2 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def money(value: float | None, *, signed: bool = False) -> str:
    """Whole from 1,000 up, with cents below, and with more digits where cents would hide a small price."""
    if value is None or abs(value) >= 1000 or round(value, 4) == 0:
        return number(value and round(value), signed=signed)
    return f"{value:{'+' if signed else ''},.{2 if abs(value) >= 0.1 else 4}f}"


def score(value: float | None) -> str:
    """A fixed number of digits, so that scores line up and close ones can be told apart."""
    return MISSING if value is None else f"{value:,.{3 if abs(value) < 10 else 1}f}"


def percent(fraction: float | None, *, signed: bool = False) -> str:
    """With one decimal, or two where that would show something as nothing."""
    if fraction is None:
        return MISSING
    if round(fraction, 9) == 0:
        return "0%"
    if abs(fraction) < 0.00005 and not signed:
        return "under 0.01%"
    return f"{fraction:{'+' if signed else ''},.{2 if abs(fraction) < 0.001 else 1}%}"


def ratio(part: float | None, whole: float | None) -> float | None:
    return part / abs(whole) if part is not None and whole else None


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{number(count)} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Sequence[str], most: int = 4) -> str:
    """`A, B and C`, or `A, B, C and 9 others`."""
    shown = list(names) if len(names) <= most else [*names[: most - 1], f"{len(names) - most + 1:,} others"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def measure(name: str) -> str:
    return _MEASURES.get(name, name)


def heading(name: str) -> str:
    """A measure's name at the start of a line."""
    text = measure(name)
    return text[:1].upper() + text[1:]


def amount(name: str, value: float | None, *, signed: bool = False) -> str:
    """A value of the named measure."""
    return (money if name.endswith("cost") else number)(value, signed=signed)


def period(name: str) -> str:
    """`May 2027`, `3 May 2027` or `period 7`."""
    day = periods.first_day(name)
    if day is None:
        return f"period {name}"
    return f"{day:%b %Y}" if periods.kind_of(name) == "month" else f"{day.day} {day:%b %Y}"


def span(names: Sequence[str]) -> str:
    """From the earliest of some periods to the latest."""
    ordered = periods.in_order(names)
    return " to ".join(dict.fromkeys(period(name) for name in ordered[:1] + ordered[-1:]))
