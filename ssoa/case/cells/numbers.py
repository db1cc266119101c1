"""Numbers as people write them: `1,234.50`, `1.234,50 €`, `95%`, `(12)`, `1/3`."""

import math
import re
import unicodedata
from functools import lru_cache

from ssoa.case.cells.readings import ALWAYS, CellError, Readings, by_convention
from ssoa.case.formats.survey import NO_RESULT
from ssoa.dictionary import Column
from ssoa.wording import heading_key, quoted

_CODES = "USD|EUR|GBP|JPY|CNY|RMB|CHF|CAD|AUD|NZD|INR|IDR|ZAR|BRL|MXN|SEK|NOK|DKK|PLN|CZK|HUF|TRY|KRW|SGD|HKD|AED|THB"
CURRENCY = re.compile(
    rf"[A-Z]{{0,2}}\$|[£¥\u20a0-\u20c0฿元円]|(?<![A-Za-z])(?:{_CODES}|R[ps]?\.?|kr\.?|zł|Kč|Ft)(?![A-Za-z])"
)
_SAME_CURRENCY = {"EUR": "€", "GBP": "£", "USD": "$", "US$": "$", "INR": "₹", "JPY": "¥"}

_PLAIN = re.compile(r"-?[0-9]+")
_NEVER_GROUPED = re.compile(r"[0-9]{1,15}\.([0-9]{1,2}|[0-9]{4,20})")
_SIGNED = re.compile(
    r"(?P<before>[-+(]?) ?(?P<digits>[0-9.,' ]*[0-9][.,]?)(?:[eE](?P<power>[-+]?[0-9]{1,3}))? ?(?P<after>[-)]?)"
)


def _grouped(separators: str, mark: str) -> re.Pattern[str]:
    """Digits in threes, or in the twos and a three of India, and then any decimals."""
    thousands = rf"[1-9][0-9]{{0,2}}(?P<gap>[{separators}])(?:[0-9]{{3}}(?P=gap))*[0-9]{{3}}"
    lakhs = rf"[1-9][0-9]?(?:[{separators[0]}][0-9]{{2}})+[{separators[0]}][0-9]{{3}}"
    return re.compile(rf"(?P<whole>{thousands}|{lakhs}|[0-9]*)(?:[{mark}](?P<decimals>[0-9]*))?")


_FORMS = {"point": _grouped(",' ", "."), "comma": _grouped(".' ", ",")}


def read_number(text: str, column: Column) -> Readings:
    # The two commonest forms first, because a column may hold a million different prices.
    if _PLAIN.fullmatch(text):
        return {ALWAYS: _finite(float(text))}
    if _NEVER_GROUPED.fullmatch(text):
        return {"point": float(text)}
    if column.words and (word := meaning_of_word(text, column)) is not None:
        return {ALWAYS: word}
    figure = re.sub(r"(?i) ?days?$", "", _tidy(text)) if column.unit == "days" else _tidy(text)
    if not column.unit and (fraction := re.fullmatch(r"([0-9]{1,9}) ?[/⁄] ?([1-9][0-9]{0,8})", figure)):
        return {ALWAYS: int(fraction[1]) / int(fraction[2])}
    figure, percents = re.subn(r"^% ?| ?%$", "", figure, count=1)
    if percents and not column.takes_percent:
        raise CellError(f"This column is in {column.unit or 'whole numbers'}, not percent. Write the figure itself.")
    if not percents and (not column.unit or "money" in column.unit):
        figure = CURRENCY.sub("", figure, count=1).strip()
    # In `12,-` the dash stands for no cents, and is no minus.
    readings = _signed_readings(re.sub(r"(?<=[0-9][.,])[-–]{1,2}$", "00", figure), power=-2 * percents)
    if not readings:
        raise CellError(_why_not(text, column))
    return readings


def meaning_of_word(text: str, column: Column) -> float | None:
    key = re.sub(r"(ly)?(more)?(importance|important|preferred)$", "", heading_key(text))
    return next((float(value) for word, value in column.words.items() if _word_key(word) == key), None)


def currency_of(text: str) -> str | None:
    sign = CURRENCY.search(_tidy(text))
    return _SAME_CURRENCY.get(sign[0], sign[0]) if sign else None


_word_key = lru_cache(heading_key)


def _tidy(text: str) -> str:
    if text.isascii():
        return text
    # Superscripts and fractions would turn into plain digits, and 10² into 102.
    if len(text) > 1 and any(unicodedata.category(character) == "No" for character in text):
        return text
    return unicodedata.normalize("NFKC", text).replace("−", "-").replace("’", "'")


def _signed_readings(figure: str, power: int) -> Readings:
    match = _SIGNED.fullmatch(figure)
    signs = match["before"] + match["after"] if match else None
    if match is None or signs not in ("", "+", "-", "()"):
        return {}
    sign = "-" if signs in ("-", "()") else ""
    power += int(match["power"] or 0)
    candidates: dict[str, float | None] = dict.fromkeys(_FORMS)
    for mark, form in _FORMS.items():
        parts = form.fullmatch(match["digits"])
        # Nobody groups thousands in front of an exponent.
        if parts and not (match["power"] and parts["gap"]):
            # Shifting the exponent keeps 7% at exactly 0.07, which dividing by 100 would not.
            whole = re.sub(r"[.,' ]", "", parts["whole"])
            candidates[mark] = _finite(float(f"{sign}{whole or 0}.{parts['decimals'] or 0}e{power}"))
    return by_convention(candidates)


def _finite(number: float) -> float:
    if not math.isfinite(number):
        raise CellError("This number is too large. For no limit, leave the cell empty.")
    return number


def _why_not(text: str, column: Column) -> str:
    if text == NO_RESULT:
        return "This formula has no saved result. Open the workbook in a spreadsheet program and save it."
    if text.startswith("#"):
        return "The spreadsheet shows an error here. Mend its formula."
    if re.match(r"\d{4}-\d\d-\d\d", text):
        return "This is a date, not a number. Spreadsheets turn 1/3 into one: type =1/3 or 0.333 instead."
    if column.words:
        return f"This is neither a number nor one of {quoted(column.words)}."
    otherwise = "" if column.must_be_filled else ", or leave the cell empty if there is none"
    return f"This is not a number. Write the figure alone{otherwise}."
