"""What stands beside a figure or in its heading: a currency, a unit, or a scale such as weeks or thousands."""

import re
from dataclasses import dataclass, replace
from functools import lru_cache

from ssoa.case.cells.currencies import currency_named, find_currency
from ssoa.case.cells.units import is_unit, read_unit
from ssoa.case.names import folded
from ssoa.dictionary import Column

_DAYS = {
    r"days?|d|tagen?|tag|jours?|j|dias?": (1, 1),
    r"calendar days?|kalendertagen?": (1, 5 / 7),
    r"(working|business|work) ?days?|(arbeits|werk)tagen?|jours ouvres|dias (habiles|laborables)": (7 / 5, 1),
    r"weeks?|wks?|w|wochen?|semaines?|semanas?": (7, 5),
    r"months?|monate?n?|mois|mes(es)?": (30, 21),
    r"years?|yrs?|jahre?n?|ans?|anos?": (365, 260),
}
"""Each in calendar days, and in working days."""
_SCALES = {"": 1, r"k|tsd\.?|'?000s?|thousands?": 1e3, r"millions?|mio\.?": 1e6, "cents?|ct|pence": 1e-2}
_PER = re.compile(r"(?i)/|\b(?:per|pro|je|par|por)\b")
_EACH = ("each", "ea")


@dataclass(frozen=True)
class Marks:
    currency: str | None = None
    unit: str | None = None
    """Of a quantity, or that a price is for."""
    scale: float = 1


UNMARKED = Marks()


def in_working_days(column: Column) -> Column:
    """So that a lead time of `2 weeks` is 10 days, and one of `5 working days` is 5."""
    return replace(column, unit="working days") if column.name.endswith("lead_time") else column


def read_marks(text: str, column: Column) -> Marks | None:
    """None if the text says something that a figure of this column cannot have."""
    return _read(text.strip(), column.unit, column.is_money, column.is_quantity)


@lru_cache(maxsize=10_000)
def _read(text: str, measure: str, is_money: bool, is_quantity: bool) -> Marks | None:
    if not text:
        return UNMARKED
    if measure.endswith("days"):
        words, working = folded(text).rstrip(".").removeprefix("in "), measure == "working days"
        scales = (days[working] for pattern, days in _DAYS.items() if re.fullmatch(pattern, words))
        return next((Marks(scale=float(scale)) for scale in scales), None)
    if is_quantity:
        # M and MM are thousands or millions as often as they are lengths.
        return Marks(unit=text) if is_unit(text) and text not in ("M", "MM") else None
    if not is_money and measure:
        return None
    money, *per = _PER.split(re.sub(rf"(?i)\b(?:{'|'.join(_EACH)})\.?$", "/each", text).replace("//", "/"), maxsplit=1)
    unit = per[0].strip(" /") if per else None
    sign = find_currency(re.sub(r"^[kT](?=[A-Z]{3}$)", "", money.strip()))
    rest = (
        folded(re.sub("^T$", "k", money.replace(sign[0], "").strip()) if sign else money)
        .strip(" ,")
        .removeprefix("in")
        .strip()
    )
    scale = next((scale for pattern, scale in _SCALES.items() if re.fullmatch(pattern, rest)), None)
    if scale is None or (rest and not is_money) or (per and not (unit and is_unit(unit))):
        return None
    is_per_unit = measure == "money a unit"
    if unit and not is_per_unit and read_unit(unit) != read_unit("unit"):
        return None
    # A price "per unit" is for whichever unit its row has.
    own = unit if is_per_unit and unit and folded(unit) not in ("unit", "einheit", "unite", "unidad") else None
    return Marks(currency_named(sign[0]) if sign else None, own, float(scale))
