"""When two spellings of a name mean the same."""

import re
import unicodedata
from collections.abc import Iterable

import polars as pl

# Fixed-width exports pad with NUL, and old ones end with Ctrl-Z.
OUTER_SPACE = " \t\r\n\x00\x1a\u00a0\u2007\u2009\u200b\u202f\u3000\ufeff"


def name_key(names: pl.Expr) -> pl.Expr:
    """Names without their case and spacing. Punctuation counts: `A-1` and `A1` are two items."""
    return names.str.strip_chars(OUTER_SPACE).str.replace_all(r"\s+", " ").str.normalize("NFC").str.to_lowercase()


def folded(text: str) -> str:
    """A word of some language without its case and accents."""
    return re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text)).casefold()


def serial_of(name: str) -> tuple[str, ...]:
    """The numbers and lone letters in a name. Mill 1 and Mill 2, or Plant A and Plant B, are meant to differ."""
    parts = re.findall(r"\d+|[^\W\d_]+", folded(name))
    return tuple(part.lstrip("0") for part in parts if part.isdigit() or len(part) <= 2)


def is_one_of(names: pl.Expr, wanted: Iterable[str | None]) -> pl.Expr:
    """Whether each name is one of `wanted`, in which None stands for an empty cell."""
    keys = pl.DataFrame({"name": list(wanted)}, schema={"name": pl.String}).select(name_key(pl.col("name")))
    return name_key(names).fill_null("").is_in(keys.to_series().fill_null("").to_list())
