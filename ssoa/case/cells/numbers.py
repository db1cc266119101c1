"""Numbers as people write them: `1,234.50`, `1.234,50 €`, `95%`, `(12)`, `1/3`, `12 kg`."""

import math
import re
import unicodedata
from contextlib import suppress
from functools import lru_cache

from ssoa.case.cells.marks import UNMARKED, Marks, read_marks
from ssoa.case.cells.readings import ALWAYS, CellError, Readings, by_convention
from ssoa.case.cells.tiers import read_tier
from ssoa.case.formats.sheet_facts import NO_RESULT
from ssoa.dictionary import Column
from ssoa.wording import heading_key, quoted

_FIGURE = r"[0-9.,]*[0-9](?:[.,' ]?[0-9])*(?:[eE][-+]?[0-9]{1,3})?[.,]?"
_MARKED = re.compile(
    rf"(?P<sign>[-+(]?) ?(?P<before>[^0-9()+-]*?) ?(?P<figure>[-+(]? ?{_FIGURE} ?[-)]?)(?P<after>.*?)(?P<end>\)?)"
)
_ANY_FIGURE = [Column("figure", "number", "", unit=unit) for unit in ("money a unit", "units")]
_LONGEST = 400
"""No number is written with more characters."""

_PLAIN = re.compile(r"-?[0-9]+")
_NEVER_GROUPED = re.compile(r"[0-9]{1,15}\.([0-9]{1,2}|[0-9]{4,20})")
PLAIN_FIGURE = rf"^(-?[0-9]{{1,15}}|{_NEVER_GROUPED.pattern})$"
_PLAIN_PRICE = re.compile(r"(?P<whole>[0-9]{1,15})(?P<mark>[.,])(?P<cents>[0-9]{2}) ?(?P<sign>[€£$]?)")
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
    return read_marked_number(text, column)[0]


def is_readable(text: str, column: Column) -> bool:
    try:
        return bool(read_number(text, column))
    except CellError:
        return False


def figure_in(text: str) -> float | None:
    """A rough reading of any figure, for telling what a column holds."""
    for column in _ANY_FIGURE:
        with suppress(CellError):
            return _numbers(read_number(text, column))[0][1]
    return None


def read_marked_number(text: str, column: Column) -> tuple[Readings, Marks]:
    """The figure, at the scale that the cell names, and the currency and unit beside it."""
    # The commonest forms first.
    if _PLAIN.fullmatch(text):
        return {ALWAYS: _finite(float(text))}, UNMARKED
    if _NEVER_GROUPED.fullmatch(text):
        return {"point": float(text)}, UNMARKED
    if column.is_money and (priced := _PLAIN_PRICE.fullmatch(text)):
        convention = "comma" if priced["mark"] == "," else "point"
        return {convention: float(f"{priced['whole']}.{priced['cents']}")}, read_marks(
            priced["sign"], column
        ) or UNMARKED
    if column.words and (word := meaning_of_word(text, column)) is not None:
        return {ALWAYS: word}, UNMARKED
    # An asterisk points to a footnote.
    figure = _tidy(text).rstrip("*† ") if len(text) <= _LONGEST else ""
    if column.name == "min_quantity" and (tier := read_tier(figure)):
        start, marks = _marked(f"{tier[0]} {tier[2]}", text, column)
        return {convention: float(value) + tier[1] for convention, value in _numbers(start)}, marks
    if column.name == "lead_time":
        figure = re.sub(r"^[0-9]{1,3} ?(?:-|–|to) ?(?=[0-9]{1,3} ?[A-Za-z])", "", figure)  # the longer of `4-6 weeks`
    if column.name == "payment_days":
        figure = re.sub(r"(?i)^(?:net(?:to)?|nt?) ?(?=[0-9])| net(?:to)?$", "", figure)
    if not column.unit and (fraction := re.fullmatch(r"([0-9]{1,9}) ?[/⁄] ?([1-9][0-9]{0,8})", figure)):
        return {ALWAYS: int(fraction[1]) / int(fraction[2])}, UNMARKED
    figure, percents = re.subn(r"^% ?| ?%$", "", figure, count=1)
    if not percents:
        return _marked(figure, text, column)
    if not column.takes_percent:
        raise CellError(f"This column is in {column.unit or 'whole numbers'}, not percent. Write the figure itself.")
    if readings := _signed_readings(figure, power=-2):
        return readings, UNMARKED
    raise CellError(_why_not(text, column))


def _marked(figure: str, text: str, column: Column) -> tuple[Readings, Marks]:
    # In `12,-` the dash stands for no cents, and is no minus.
    figure = re.sub(r"(?<=[0-9][.,])[-–]{1,2}(?![0-9])", "00", figure)
    if readings := _signed_readings(figure.strip(), power=0):
        return readings, UNMARKED
    parts = _MARKED.fullmatch(figure)
    if parts and _may_be_marks(parts["before"], parts["after"].strip(), column):
        marks = read_marks(f"{parts['before']} {parts['after']}", column)
        bare = f"{parts['sign']}{parts['figure'].strip()}{parts['end']}"
        if marks and (readings := _signed_readings(bare, power=0)):
            if marks.scale != 1:
                readings = {convention: _finite(value * marks.scale) for convention, value in _numbers(readings)}
            return readings, marks
    raise CellError(_why_not(text, column))


def _may_be_marks(before: str, after: str, column: Column) -> bool:
    """What follows the first figure of `5-7`, `1_000` or `10²` is no unit, and only money has a sign in front."""
    if column.is_money or not column.unit:
        return not after[:1].isdigit()
    return not before and after[:1].isalpha()


def _numbers(readings: Readings) -> list[tuple[str, float]]:
    return [(convention, value) for convention, value in readings.items() if isinstance(value, float)]


def meaning_of_word(text: str, column: Column) -> float | None:
    key = re.sub(r"(ly)?(more)?(importance|important|preferred)$", "", heading_key(text))
    return next((float(value) for word, value in column.words.items() if _word_key(word) == key), None)


_word_key = lru_cache(heading_key)


def _tidy(text: str) -> str:
    if text.replace("€", "").replace("£", "").isascii():
        return text
    # Superscripts and fractions would turn into plain digits, and 10² into 102.
    text = re.sub("(?<=m)[²³]", lambda power: str(unicodedata.digit(power[0])), text)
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
