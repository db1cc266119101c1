"""The quantities from which a price holds, as price lists write them: `100+`, `1-99`, `≥ 500`, `up to 99`."""

import re

from ssoa.case.names import folded

_FIGURE = r"[0-9](?:[0-9.,' ]{0,18}[0-9])?"
_UNIT = r"(?: ?(?P<unit>[a-z]+[23]?)\.?)??"
_FORMS = (
    rf"(?P<start>{_FIGURE}) ?(?:-|–|—|to|bis|a|\.\.+) ?{_FIGURE}{_UNIT}",
    rf"(?P<start>{_FIGURE}) ?\+{_UNIT}",
    rf"(?P<start>{_FIGURE}){_UNIT} ?(?:\+|(?:and|or|&) (?:up|more|above|over)|und mehr|et plus|[oy] mas)",
    rf"(?:>=|≥|@|from|at|ab|des|desde|a partir de) ?(?P<start>{_FIGURE}){_UNIT}",
    rf"(?P<above>>|over|above|more than|uber|plus de|mas de) ?(?P<start>{_FIGURE}){_UNIT}",
    rf"(?:<=?|≤|up to|under|below|bis|jusqu'a|hasta) ?{_FIGURE}{_UNIT}",
)
_TIER = [re.compile(form) for form in _FORMS]


def read_tier(text: str) -> tuple[str, bool, str] | None:
    """The figure at which a tier starts, whether it starts only above that, and its unit."""
    plain = " ".join(folded(text).split())
    for form in _TIER:
        if match := form.fullmatch(plain):
            parts = match.groupdict()
            return parts.get("start", "0"), "above" in parts, parts["unit"] or ""
    return None
