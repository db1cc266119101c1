"""Which country a name stands for."""

from functools import cache

from ssoa.wording import heading_key

_OTHER_NAMES = {"uk": "GB", "greatbritain": "GB", "usa": "US", "unitedstatesofamerica": "US", "prc": "CN"}


def country_code(name: str) -> str | None:
    """The two letters of ISO 3166, for those or a name in English, German, French or Spanish."""
    return _codes().get(heading_key(name))


@cache
def _codes() -> dict[str, str]:
    from babel import Locale

    names = [pair for language in ("es", "fr", "de", "en") for pair in Locale(language).territories.items()]
    codes = {heading_key(word): code for code, name in names if code.isalpha() for word in (name, code)}
    return codes | _OTHER_NAMES
