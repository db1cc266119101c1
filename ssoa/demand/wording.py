"""One message for many items."""

from collections.abc import Sequence
from typing import Literal

from ssoa.errors import Problem
from ssoa.wording import counted

_NAMED = 3


def about_items(
    items: Sequence[str], finding: str, severity: Literal["warning", "note"], remedy: str = ""
) -> list[Problem]:
    """A problem that counts the items and names the first few; none if there are no items."""
    if not items:
        return []
    names = ", ".join(f"'{item}'" for item in items[:_NAMED])
    more = f" and {len(items) - _NAMED:,} more" if len(items) > _NAMED else ""
    return [Problem(f"{finding}, for {counted(len(items), 'item')}: {names}{more}. {remedy}".strip(), severity)]
