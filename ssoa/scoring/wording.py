"""Names and judgements as they appear in messages."""

from collections.abc import Iterable
from difflib import get_close_matches

NAMES_SHOWN = 6


def listed(names: Iterable[str]) -> str:
    """`'A', 'B' and 'C'`, with a long list cut short."""
    quoted = [repr(name) for name in names]
    if len(quoted) > NAMES_SHOWN:
        quoted[NAMES_SHOWN - 1 :] = [f"{len(quoted) - NAMES_SHOWN + 1:,} more"]
    return " and ".join(filter(None, [", ".join(quoted[:-1]), *quoted[-1:]]))


def counted(number: int, noun: str, plural: str | None = None) -> str:
    return f"{number:,} {noun if number == 1 else plural or noun + 's'}"


def did_you_mean(name: str, known: Iterable[str]) -> str:
    """A sentence to append, with its leading space; nothing where no known name is close."""
    by_folded = {candidate.casefold(): candidate for candidate in sorted(known)}
    close = get_close_matches(name.casefold(), by_folded, n=1)
    return f" Did you mean {by_folded[close[0]]!r}?" if close else ""


def judgement_text(value: float) -> str:
    """A judgement as people write it: `3`, or `1/3`."""
    return f"{value:.3g}" if value >= 1 else f"1/{1 / value:.3g}"
