"""Dates and periods as people and spreadsheets write them: `2027-05-03`, `3/5/27`, `3-May-27`, `May 2027`, `46510`."""

import re
import unicodedata
from calendar import monthrange
from datetime import date, timedelta

from ssoa.case.cells.readings import ALWAYS, CellError, Readings, by_convention
from ssoa.periods import month_of
from ssoa.settings.sources import DateOrder

TIME_OF_DAY = r"(?i)[ T]+\d{1,2}:\d\d(:\d\d([.,]\d+)?)? ?([AP]M)? ?(Z|UTC|[+-]\d\d(:?\d\d)?)?$"

# English, German, French, Spanish, Italian, Dutch and Portuguese, without accents.
_MONTH_NAMES = (
    "january januar janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_WEEKDAY = re.compile(r"^(mon|tues?|wed(nes)?|thu(rs?)?|fri|sat(ur)?|sun)(day)?\b")
_QUARTERS = [
    re.compile(form.format(year="(?P<year>[0-9]{4}|[0-9]{2})", n="(?P<quarter>[1-4])"), re.IGNORECASE)
    for form in (
        r"(?:Q|T|Qtr\.?|Quarter) ?{n}[ /.'’-]+{year}",
        "{year}[ /.-]*Q{n}",
        r"{n}\.? ?(?:Q|Quartal)[ /'-]*{year}",
    )
]

_EXCEL_EPOCH = date(1899, 12, 30)
_EXCEL_SERIALS = range(25_569, 73_051)  # 1970 to 2099
_YEARS = range(1901, 2200)  # outside them lie typing slips and stand-ins such as 1900-01-01 and 9999-12-31
_LAST_SHORT_YEAR = 68  # as in POSIX: 68 is 2068, and 69 is 1969


def read_date(text: str, order: DateOrder | None = None) -> Readings:
    """`order` is what the settings state. Only they can make 27/05/03 the 3rd of May 2027: no file shows that."""
    if re.fullmatch(r"[0-9]{5}([.,][0-9]+)?", text) and (day := day_of_serial(text[:5])):
        return {ALWAYS: day}
    if readings := _days(_parts(text), text, order):
        return readings
    raise CellError("This is not a date. Write it like 2027-05-03.")


def read_period(text: str, order: DateOrder | None = None) -> Readings:
    parts = _parts(text)
    # A spreadsheet takes 2027.10 for a number, and shows it as 2027.1.
    if (month := _month(parts)) and not re.fullmatch(r"\d{4}[.,]1", text):
        return {ALWAYS: month_of(month)}
    if days := _days(parts, text, order):
        return {convention: str(day) for convention, day in days.items()}
    if first_month := quarter_start(text):
        return {ALWAYS: first_month}
    if number := re.fullmatch(r"(?i)(?:(?:period|month|week)[ _]?)?(-?[0-9]{1,9})(?:[.,]00?)?", text):
        return {ALWAYS: str(int(number[1]))}
    if monday := _monday(text):
        return {ALWAYS: str(monday)}
    if len(parts) <= 2 and any(map(_month_number, parts)):
        raise CellError("This month has no year. Write it like 2027-05 or May 2027.")
    raise CellError("This is not a period. Write a whole number, a month (2027-05) or a date (2027-05-03).")


def read_validity(text: str, order: DateOrder | None, is_end: bool) -> Readings:
    """A date, or the first or last day of a month. Systems write "no end" as a day in 9999 or the like."""
    if re.search(r"\b(9999|2999|4712|0000|1753|1900)\b|^(2958465|99991231)$", text):
        return {}
    if (month := _month(_parts(text))) is None:
        return read_date(text, order)
    return {ALWAYS: month.replace(day=monthrange(month.year, month.month)[1]) if is_end else month}


def quarter_start(text: str) -> str | None:
    """The first month of a calendar quarter: `Q2 2027`, `2027-Q2`, `2Q27`."""
    match = next(filter(None, (form.fullmatch(text) for form in _QUARTERS)), None)
    day = match and _day(match["year"], str(3 * int(match["quarter"]) - 2), "1")
    return month_of(day) if day else None


def day_of_serial(period: str) -> date | None:
    """The day that a spreadsheet counts as this number, if it is one that a plan could be about."""
    is_serial = len(period) == 5 and period.isascii() and period.isdigit() and int(period) in _EXCEL_SERIALS
    return _EXCEL_EPOCH + timedelta(days=int(period)) if is_serial else None


def is_date(text: str) -> bool:
    try:
        return bool(read_date(text))
    except CellError:
        return False


def is_period(text: str) -> bool:
    try:
        return bool(read_period(text))
    except CellError:
        return False


def is_month_or_date(text: str) -> bool:
    """A number such as 202705 does not count: it may as well be a part's."""
    return not text.isdigit() and is_period(text) and not str(read_period(text).get(ALWAYS)).lstrip("-").isdigit()


def is_month_name(text: str) -> bool:
    return [bool(_month_number(part)) for part in _parts(text)] == [True]


def _parts(text: str) -> list[str]:
    """The runs of digits and of letters, without the time, the weekday and fillers such as the `rd` of `3rd`."""
    plain = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", re.sub(TIME_OF_DAY, "", text))).lower()
    plain = re.sub(r"(?<=\d)(st|nd|rd|th)\b|\b(of|de)\b|(?<=^\d{4})m(?=\d)|[年月日]", " ", _WEEKDAY.sub("", plain))
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)?", plain):
        return [part for part in compact.groups() if part]
    return re.findall(r"[0-9]{1,9}|[a-z]+", plain) if re.fullmatch(r"[0-9a-z ,./'’-]+", plain) else []


def _month_number(word: str) -> int | None:
    months = [n for n, names in enumerate(_MONTH_NAMES, 1) if any(name.startswith(word) for name in names.split())]
    return months[0] if len(months) == 1 and len(word) >= 3 else None


def _month(parts: list[str]) -> date | None:
    if len(parts) != 2:
        return None
    first, second = parts
    if len(first) == 4 and first.isdigit():
        return _day(first, second, "1")
    # Jan-98 is how Excel shows a month, but 05/27 might be a day.
    return _day(second, first, "1") if len(second) == 4 or first.isalpha() else None


def _monday(text: str) -> date | None:
    """The first day of an ISO week, such as 2027-W05 or KW 5/2027."""
    turned = re.sub(r"(?i)^(?:[KC]?W|wk|week) ?([0-9]{1,2})[ /.-]+([0-9]{4})$", r"\2-W\1", text)
    week = re.fullmatch(r"(?i)((?:19|20)[0-9]{2})[- ]?[KC]?W ?([0-9]{1,2})", turned)
    try:
        return date.fromisocalendar(int(week[1]), int(week[2]), 1) if week else None
    except ValueError:
        return None


def _days(parts: list[str], text: str, order: DateOrder | None) -> Readings:
    if len(parts) != 3:
        return {}
    first, second, third = parts
    if first.isalpha():
        return by_convention({ALWAYS: _day(third, first, second)})
    if len(first) == 4 or (order == "ymd" and len(third) <= 2):
        return by_convention({ALWAYS: _day(first, second, third)})
    # Wherever dates are written with points, the day comes first.
    if second.isalpha() or (order is None and text.count(".") >= 2 and _day(third, second, first)):
        return by_convention({ALWAYS: _day(third, second, first)})
    return by_convention({"dmy": _day(third, second, first), "mdy": _day(third, first, second)})


def _day(year: str, month: str, day: str) -> date | None:
    if not (year.isdigit() and len(year) in (2, 4) and day.isdigit()):
        return None
    century = 0 if len(year) == 4 else 2000 if int(year) <= _LAST_SHORT_YEAR else 1900
    try:
        found = date(century + int(year), int(month) if month.isdigit() else _month_number(month) or 0, int(day))
    except ValueError:
        return None
    return found if found.year in _YEARS else None
