"""Which encoding a text file is in."""

import codecs
import re

from ssoa.case.formats.grid import UnreadableError
from ssoa.case.limits import MEGABYTE
from ssoa.errors import Problem

# UTF-32's mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_WINDOWS_CODE_PAGES = ["cp1252", "cp1250", "cp1251", "cp1253", "cp1254", "cp1255", "cp1256", "cp1257", "cp874"]
_EAST_ASIAN_CODE_PAGES = ["gb18030", "cp932", "cp949", "cp950"]
_SAMPLE_BYTES = 200_000


def find_encoding(data: bytes, stated: str | None, remedy: str) -> tuple[str, list[Problem]]:
    """An encoding that decodes all of `data`, with a warning if it is a guess. `remedy` says how to state it."""
    if marked := _marked_encoding(data):
        return _checked(data, marked, "Save the file again as UTF-8."), []
    if _first_bad_byte(data, "utf-8") is None and b"\0" not in data[:_SAMPLE_BYTES]:
        return "utf-8", []
    if stated:
        return _checked(data, stated, remedy), []
    if b"\0" in data[:_SAMPLE_BYTES]:
        raise UnreadableError.because("This is not a text file. Save it as CSV in UTF-8, or correct its extension.")
    words = re.findall(rb"[A-Za-z]*[\x80-\xff][\x40-\x7a\x80-\xff]*", data[: 50 * MEGABYTE])[:2000]
    if _is_mostly_utf8(words):
        _checked(data, "utf-8", "The rest of the file is UTF-8: type this line again.")
    guess = _checked(data, _guess_code_page(words), remedy)
    sample = f", which gives {words[0].decode(guess, 'replace')!r}" if words else ""
    message = f"The file is not in UTF-8, and was read as {guess}{sample}. If names look wrong: {remedy}"
    return guess, [Problem(message, "warning")]


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero half of each digit, separator and line end.
    even, odd = data[0:2000:2].count(0), data[1:2000:2].count(0)
    if max(even, odd) > len(data[:2000]) / 8 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _first_bad_byte(data: bytes, encoding: str) -> int | None:
    """Decodes piece by piece, so that a large file is not held twice."""
    decoder = codecs.getincrementaldecoder(encoding)()
    for start in range(0, len(data), MEGABYTE):
        try:
            decoder.decode(data[start : start + MEGABYTE], final=start + MEGABYTE >= len(data))
        except UnicodeError as error:
            return start + int(getattr(error, "start", 0))
    return None


def _checked(data: bytes, encoding: str, remedy: str) -> str:
    bad = _first_bad_byte(data, encoding)
    if bad is None:
        return encoding
    line = 1 + len(re.findall(r"\r\n?|\n", data[:bad].decode(encoding, "replace")))
    raise UnreadableError.because(f"A character here is not valid {encoding.removesuffix('-sig')}. {remedy}", line)


def _is_mostly_utf8(words: list[bytes]) -> bool:
    """Text in a code page is valid UTF-8 only by rare accident."""
    return 2 * sum(_first_bad_byte(word, "utf-8") is None for word in words) >= len(words) > 0


def _guess_code_page(words: list[bytes]) -> str:
    sample = b" ".join(words)
    # Statistics fail on the few accented letters of a Western file, so that commonest case is recognised directly:
    # its accents stand alone or in pairs, and are letters or everyday signs.
    western = re.fullmatch(r"[\x00-\x7fÀ-ÿœŒšŠžŽ€£¥°®©™µ²½–—‘’“”„«»…\xa0]*", sample.decode("cp1252", "replace"))
    if western and not re.search(rb"[\x80-\xff]{3}", sample):
        return "cp1252"
    from charset_normalizer import from_bytes

    match = from_bytes(sample, cp_isolation=_WINDOWS_CODE_PAGES + _EAST_ASIAN_CODE_PAGES).best()
    return match.encoding if match else "cp1252"
