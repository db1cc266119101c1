"""Numbers, lists and the names of measures, as a buyer would write them."""

import math
from collections.abc import Sequence

from ssoa import periods
from ssoa.objectives import OBJECTIVES
from ssoa.report.wording.grid import Row
from ssoa.wording import listed

MISSING = "–"
HALF_A_CENT = 0.005
NO_ANALYSIS = "The input is in order, but its tables call for no analysis."
MAXIMISED = ("jobs", *(name for name, objective in OBJECTIVES.items() if objective.maximized))

_MEASURES = {"quantity": "units ordered", "new_spend": "new orders", "saving": "saving on last year"}
_COMPONENTS = {
    "carbon": "Carbon price",
    "safety_stock": "Safety stock drawn",
    "purchase": "Purchases",
    "rebate": "Rebates",
    "switching": "Switching suppliers",
    "penalty": "Rules that are bent",
    "order": "Ordering",
    "contract": "Contracts",
    "holding": "Holding stock",
    "shortage": "Unmet demand",
    "change": "Changing the last plan",
    "rush": "Rush orders",
    "cvar": "Allowance for the dearest scenarios",
    "fixed": "Keeping sites open",
    "throughput": "Work at sites",
    "distance": "Keeping lanes in use",
}

DETAILS = {
    "supplier_name": "Supplier name",
    "description": "Description",
    "unit": "Unit",
    "currency": "Currency",
    "quoted_quantity": "Quoted quantity",
    "quoted_unit": "Quoted unit",
    "quoted_price": "Quoted price",
    "quoted_currency": "Quoted currency",
    "order_numbers": "Open orders",
    "remark": "Remark",
}
"""The headings of `order_details`, and of what else is said of an order."""


def number(value: float | None, *, signed: bool = False) -> str:
    """Whole from 100 up, three significant digits below, and never an exponent."""
    if value is None:
        return MISSING
    value = round(value, 9)  # below this is a solver's noise
    if value == 0:
        return "0"
    text = f"{value:{'+' if signed else ''},.{max(0, 2 - math.floor(math.log10(abs(value))))}f}"
    return text.rstrip("0").rstrip(".") if "." in text else text


def money(value: float | None, *, signed: bool = False, among: float = 0) -> str:
    """Whole from 1,000 up, with cents below, and with more digits where cents would hide a small price.

    `among` is the largest amount that it stands with, so that a column has cents throughout or not at all.
    """
    if value is None or round(value, 4) == 0:
        return number(value and 0)
    whole = abs(value) >= 1000 or (among >= 1000 and abs(value) >= 1)
    return f"{value:{'+' if signed else ''},.{0 if whole else 2 if abs(value) >= 0.1 else 4}f}"


def short_money(value: float) -> str:
    """`11.3M` for a headline, where every digit would be noise."""
    return f"{value / 1e6:,.{2 if abs(value) < 1e7 else 1}f}M" if abs(value) >= 1e6 else money(value)


def price(value: float | None) -> str:
    """A unit price keeps its cents, however large."""
    return f"{value:,.2f}" if value is not None and value >= 1000 else money(value)


def score(value: float | None, *, among: float = 0) -> str:
    """A fixed number of digits, so that scores line up and close ones can be told apart. `among` is as for money."""
    return MISSING if value is None else f"{value:,.{3 if max(abs(value), abs(among)) < 10 else 2}f}"


def percent(fraction: float | None, *, signed: bool = False) -> str:
    """With one decimal, or two where that would show something as nothing, or nearly all as all."""
    if fraction is None:
        return MISSING
    if round(fraction, 9) == 0:
        return "0%"
    if abs(fraction) < 0.00005:
        return "about 0%" if signed else "under 0.01%"
    if 0.99995 <= round(fraction, 9) < 1 and not signed:
        return "over 99.99%"
    near_an_end = abs(fraction) < 0.001 or 0.999 < round(fraction, 9) < 1
    return f"{fraction:{'+' if signed else ''},.{2 if near_an_end else 1}%}"


def ratio(part: float | None, whole: float | None) -> float | None:
    return part / abs(whole) if part is not None and whole else None


def counted(count: float, noun: str, plural: str = "") -> str:
    return f"{number(count)} {noun if count == 1 else plural or noun + 's'}"


def measure(name: str) -> str:
    return OBJECTIVES[name].label if name in OBJECTIVES else _MEASURES.get(name, name)


def heading(name: str) -> str:
    """A measure's name at the start of a line."""
    text = measure(name)
    return text[:1].upper() + text[1:]


def component(name: str) -> str:
    """A part of a plan's or a design's cost."""
    return _COMPONENTS.get(name, name.replace("_", " ").capitalize())


def amount(name: str, value: float | None, *, signed: bool = False) -> str:
    """A value of the named measure."""
    if name == "spend_score":
        return MISSING if value is None else f"{'+' if signed and value > 0 else ''}{score(value)}"
    return (money if name.endswith(("cost", "spend", "saving")) else number)(value, signed=signed)


def with_change(name: str, value: float | None, base: float | None) -> str:
    """A measure's value and, in brackets, how far it is from `base`."""
    text = amount(name, value)
    if value is None or base is None or round(value - base, 6) == 0:
        return text
    if name == "spend_score":
        return f"{text} ({amount(name, value - base, signed=True)})"
    share = None if name in ("suppliers", "saving") else ratio(value - base, base)
    return f"{text} ({percent(share, signed=True) if share else number(value - base, signed=True)})"


def period(name: str) -> str:
    """`May 2027`, `3 May 2027` or `period 7`."""
    day = periods.first_day(name)
    if day is None:
        return f"period {name}"
    return f"{day:%b %Y}" if periods.kind_of(name) == "month" else f"{day.day} {day:%b %Y}"


def period_heading(name: str) -> str:
    return period(name).replace("period", "Period").replace(" ", "\N{NO-BREAK SPACE}")


def span(names: Sequence[str]) -> str:
    """From the earliest of some periods to the latest."""
    ordered = periods.in_order(names)
    if len(ordered) > 1 and periods.kind_of(ordered[0]) == "number":
        return f"periods {ordered[0]} to {ordered[-1]}"
    return " to ".join(dict.fromkeys(period(name) for name in ordered[:1] + ordered[-1:]))


def price_of(chosen: Row, cheapest: Row, measures: Sequence[str], noun: str) -> str:
    """What a plan or a design costs over the cheapest, and what that buys in each of `measures`."""
    extra = chosen["cost"] - cheapest["cost"]
    if extra < HALF_A_CENT:
        return f"It is the cheapest {noun} found."
    share = ratio(extra, cheapest["cost"])
    size = money(extra, among=chosen["cost"]) + (f" ({percent(share)})" if share else "")
    dearer = f"That is {size} more than the cheapest {noun}"
    gains = [_difference(name, chosen[name], cheapest[name]) for name in measures if name != "cost"]
    bought = listed(list(filter(None, gains)), len(gains))
    return f"{dearer}, for {bought}." if bought else f"{dearer}."


def _difference(name: str, value: float | None, base: float | None) -> str:
    if value is None or base is None or round(value - base, 9) == 0:
        return ""
    if name == "spend_score":
        return f"a score of {score(value)} against {score(base)}"
    up, down = ("more", "fewer") if name in ("late", "defects", "jobs") else ("higher", "lower")
    size = percent(abs(value - base) / abs(base)) if base else number(abs(value))
    return f"{size} {up if value > base else down} {measure(name)}"


def open_gap(noun: str, gap: float | None, asked: float) -> str:
    """Says so if a result is proved less closely than was asked."""
    if gap is None or gap <= asked + 1e-6:  # a solver stops a hair past the gap asked for
        return ""
    if gap >= 1:
        return f"This {noun} keeps every limit, but is not proved to be near the best."
    return f"This {noun} is proved only within {percent(gap)} of the best possible; {percent(asked)} was asked for."
