"""Currencies as people write them: `EUR`, `€`, `CA$`, `US Dollar`."""

import re
import unicodedata
from functools import cache

from ssoa.case.names import folded

_COMMON = "USD|EUR|GBP|JPY|CNY|RMB|CHF|CAD|AUD|NZD|INR|IDR|ZAR|BRL|MXN|SEK|NOK|DKK|PLN|CZK|HUF|TRY|KRW|SGD|HKD|AED|THB"
_SIGN = re.compile(
    r"[A-Z]{0,2}[$¥]|[£\u20a0-\u20c0฿元円]|(?<![A-Za-z])(?:[A-Z]{3}|R[ps]?\.?|kr\.?|S?Fr\.|zł|Kč|Ft|[Ee]uros?|eur|usd|gbp)"
    r"(?![A-Za-z])"
)
# Babel's English symbols lack these, which are written at home.
_AT_HOME = {
    "€": "EUR",
    "£": "GBP",
    "US$": "USD",
    "C$": "CAD",
    "AU$": "AUD",
    "S$": "SGD",
    "RMB": "CNY",
    "元": "CNY",
    "円": "JPY",
    "฿": "THB",
    "₺": "TRY",
    "₽": "RUB",
    "₴": "UAH",
    "zł": "PLN",
    "Kč": "CZK",
    "Ft": "HUF",
    "R": "ZAR",
    "Rp": "IDR",
    "Fr": "CHF",
    "SFr": "CHF",
    "Euros": "EUR",
    "euros": "EUR",
}
SHARED_SIGNS = {"$": "dollar|peso", "¥": "yen|yuan", "kr": "kron|krón", "Rs": "rupee"}
"""Signs that several currencies use, with a word from the names of those."""


def find_currency(text: str) -> re.Match[str] | None:
    """The first sign or code in a cell or heading."""
    return next((sign for sign in _SIGN.finditer(text) if not _is_other_word(sign[0])), None)


@cache
def currency_named(text: str) -> str:
    """The code of a currency. A sign that several share, and a name that nobody knows, stay as they are."""
    name = unicodedata.normalize("NFKC", text).strip().rstrip(".")
    if name in _AT_HOME or name in SHARED_SIGNS:
        return _AT_HOME.get(name, name)
    if re.fullmatch(_COMMON, name.upper()) or _is_code(name.upper()):
        return name.upper()
    return _by_symbol_or_name().get(name) or _by_symbol_or_name().get(folded(name), name.upper())


def may_stand_for(sign: str, code: str) -> bool:
    """Whether `$` may be `CAD`."""
    if sign not in SHARED_SIGNS or sign == code:
        return sign == code
    from babel.numbers import get_currency_name

    return re.search(SHARED_SIGNS[sign], get_currency_name(code, locale="en").lower()) is not None


def _is_other_word(sign: str) -> bool:
    is_like_a_code = len(sign) == 3 and sign.isalpha() and sign.isupper()
    return is_like_a_code and not re.fullmatch(_COMMON, sign) and not _is_code(sign)


@cache
def _is_code(text: str) -> bool:
    """Of a currency that is in use somewhere. The codes of former ones are too often other words."""
    return text in _codes_in_use()


@cache
def _codes_in_use() -> frozenset[str]:
    from babel.core import get_global

    spells = (spell for territory in get_global("territory_currencies").values() for spell in territory)
    return frozenset(code for code, _, end, is_tender in spells if is_tender and end is None)


@cache
def _by_symbol_or_name() -> dict[str, str]:
    from babel import Locale

    names = {
        folded(name): code
        for language in ("es", "fr", "de", "en")
        for code, name in Locale(language).currencies.items()
    }
    return names | {symbol: code for code, symbol in Locale("en").currency_symbols.items()}
