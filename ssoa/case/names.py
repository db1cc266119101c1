"""When two spellings mean the same, and which name a misspelt one was meant to be."""

import difflib
import re
import unicodedata
from collections.abc import Iterable

import polars as pl

# difflib's ratio for one wrong letter in a word of four.
_SIMILAR = 0.75

# Fixed-width exports pad with NUL, and old ones end with Ctrl-Z.
OUTER_SPACE = " \t\r\n\x00\x1a\u00a0\u2007\u2009\u200b\u202f\u3000\ufeff"


def heading_key(text: str) -> str:
    """A heading, file name or keyword without its case, spacing and punctuation: `On-Time Rate` is `ontimerate`."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def name_key(names: pl.Expr) -> pl.Expr:
    """Names without their case and outer spaces. Punctuation counts: `A-1` and `A1` are two items."""
    return names.str.strip_chars(OUTER_SPACE).str.normalize("NFC").str.to_lowercase()


def is_one_of(names: pl.Expr, wanted: Iterable[str | None]) -> pl.Expr:
    """Whether each name is one of `wanted`, in which None stands for an empty cell."""
    keys = pl.DataFrame({"name": list(wanted)}, schema={"name": pl.String}).select(name_key(pl.col("name")))
    return name_key(names).fill_null("").is_in(keys.to_series().fill_null("").to_list())


def closest(name: str, candidates: Iterable[str], similarity: float = _SIMILAR) -> str | None:
    # Leading zeros go, because a spreadsheet drops them from part numbers.
    by_key = {heading_key(candidate).lstrip("0"): candidate for candidate in sorted(candidates, reverse=True)}
    matches = difflib.get_close_matches(heading_key(name).lstrip("0"), by_key, n=1, cutoff=similarity)
    return by_key[matches[0]] if matches else None


def suggestion(name: str, candidates: Iterable[str]) -> str:
    """A sentence that offers the closest candidate, or else some of them."""
    known = list(candidates)
    if match := closest(name, known):
        return f"Did you mean {match!r}?"
    return f"Choose from {listed(known)}." if known else "There is none to choose from."


def listed(names: Iterable[str], most: int = 12) -> str:
    every = list(names)
    shown = ", ".join(repr(name) for name in every[:most])
    return shown if len(every) <= most else f"{shown} and {len(every) - most:,} more"


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
