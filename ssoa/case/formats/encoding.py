"""Which encoding a text file is in."""

import codecs
import re
from itertools import islice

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
_CODE_PAGES = ("cp1252", "cp932", "gb18030", "cp949", "cp950", "cp874", "cp1250", *(f"cp125{n}" for n in "134567"))
_SAMPLE_BYTES = 200_000
_SAMPLE_WORDS = 2_000

# Statistics fail on the few names of a small file, so the commonest code pages are told by the look of their words.
_WESTERN = r"(?!.*[^\x00-\x7f]{3})[\x00-\x7fÀ-ÏÑ-Üß-ïñ-üÿœŒšŠžŽ€£¥°®©™µ²½×–—‘’“”„«»…\xa0]+"
_LOOKS = {
    "cp1252": ("cp1252", _WESTERN),
    "cp1251": ("cp1251", r"[«№]?([А-ЯЁЄІЇ]+|([А-ЯЁЄІЇ]?[а-яёєії]{2,})+|[а-я])?»?"),
    "cp1254": ("cp1254", r"(?!.*[^\x00-\x7f]{4})[A-Za-zÇçĞğİıÖöŞşÜü]+"),
    "cp850": ("cp850", r"[A-Za-zÄÖÜÉäöüßéèêàçñáíóú]*[a-z][A-Za-zÄÖÜÉäöüßéèêàçñáíóú]*"),
    "cp949": ("euc_kr", r"[\x00-\x7f가-힣]+"),
    "gb18030": ("gb2312", r"[\x00-\x7f一-鿿（），、]+"),
}
"""For each code page, the codec of its everyday characters, and what a word in it looks like."""


def find_encoding(data: bytes, stated: str | None, remedy: str) -> tuple[str, list[Problem]]:
    """An encoding that decodes all of `data`, with a warning if it is a guess. `remedy` says how to state it."""
    if marked := _marked_encoding(data):
        return _checked(data, marked, "Save the file again as UTF-8."), []
    is_binary = re.search(rb"[\x01-\x08]", data[:_SAMPLE_BYTES]) and b"\0" in data[:_SAMPLE_BYTES]
    if not is_binary and _first_bad_byte(data, "utf-8") is None:
        return "utf-8", []
    if stated:
        return _checked(data, stated, remedy), []
    if is_binary:
        raise UnreadableError.because("This is not a text file. Save it as CSV in UTF-8, or correct its extension.")
    words = _words_beyond_ascii(data)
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


def _words_beyond_ascii(data: bytes) -> list[bytes]:
    ends = islice(re.finditer(rb"[\x80-\xff][\x40-\xff]*", data), _SAMPLE_WORDS)
    return [re.split(rb"[^A-Za-z]", data[max(end.start() - 30, 0) : end.start()])[-1] + end[0] for end in ends]


def _is_mostly_utf8(words: list[bytes]) -> bool:
    """Text in a code page is valid UTF-8 only by rare accident."""
    return 2 * sum(_first_bad_byte(word, "utf-8") is None for word in words) >= len(words) > 0


def _guess_code_page(words: list[bytes]) -> str:
    for code_page, (codec, look) in _LOOKS.items():
        parts = (part for word in words for part in word.decode(codec, "replace").split("|") if not part.isascii())
        if all(re.fullmatch(look, part) for part in parts):
            return code_page
    from charset_normalizer import from_bytes

    sample = b" ".join(words)
    possible = [page for page in _CODE_PAGES if _first_bad_byte(sample, page) is None]
    match = from_bytes(sample, cp_isolation=possible).best() if possible else None
    return match.encoding if match else next(iter(possible), "cp1252")
