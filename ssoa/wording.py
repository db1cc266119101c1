"""Counts and names as they appear in messages."""

import re
import unicodedata
from collections.abc import Iterable
from difflib import get_close_matches

# difflib's ratio for one wrong letter in a word of four.
_SIMILAR = 0.75


def counted(count: float, noun: str, plural: str = "") -> str:
    """`1 item`, `1,200 items` or `7.5 units`."""
    figure = f"{count:,.2f}".rstrip("0").rstrip(".")
    return f"{figure} {noun if count == 1 else plural or noun + 's'}"


def listed(names: Iterable[str], most: int = 4) -> str:
    """`A, B and C`, or `A, B, C and 9 more`."""
    shown = list(names)
    if len(shown) > most:
        shown[most - 1 :] = [f"{len(shown) - most + 1:,} more"]
    return " and ".join(filter(None, [", ".join(shown[:-1]), *shown[-1:]]))


def quoted(names: Iterable[str], most: int = 6) -> str:
    """`'A', 'B' and 'C'`: for names that may hold commas, or that the user has to type."""
    return listed(map(repr, names), most)


def heading_key(text: str) -> str:
    """A heading, file name or keyword without its case, spacing and punctuation: `On-Time Rate` is `ontimerate`."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", text).casefold())


def closest(name: str, known: Iterable[str], similarity: float = _SIMILAR) -> str | None:
    """The known name that `name` is most likely a slip for."""
    # Leading zeros go, because a spreadsheet drops them from part numbers.
    by_key = {heading_key(candidate).lstrip("0"): candidate for candidate in sorted(known, reverse=True)}
    matches = get_close_matches(heading_key(name).lstrip("0"), by_key, n=1, cutoff=similarity)
    return by_key[matches[0]] if matches else None


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence to append, with its leading space; nothing where no known name is close."""
    match = closest(name, known)
    return f" Did you mean {match!r}?" if match else ""


def suggestion(name: str, known: Iterable[str]) -> str:
    """A sentence that offers the closest known name, or else some of them."""
    choices = list(known)
    fallback = f"Choose from {quoted(choices, 12)}." if choices else "There is none to choose from."
    return did_you_mean(name, choices).lstrip() or fallback
