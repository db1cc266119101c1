"""Which of a table's columns a heading names, or seems to name."""

import re
from collections.abc import Iterable, Mapping

from ssoa.case.formats.grid import Row
from ssoa.dictionary import Table
from ssoa.wording import closest, heading_key

# These only prompt a question. Taking "unit price" for the price would be a guess, and is wrong in some exports.
_OTHER_WORDS = {
    "supplier": ("vendor", "seller", "manufacturer"),
    "item": ("part", "sku", "material", "article", "product", "component"),
    "period": ("month", "week", "date", "year"),
    "quantity": ("qty", "units", "demand", "amount", "volume", "sales"),
    "price": ("cost", "unitcost", "rate"),
    "min_order": ("moq", "minimumorder", "minimumorderquantity"),
    "criterion": ("criteria",),
    "rating": ("score", "value"),
    "likelihood": ("probability",),
    "impact": ("severity",),
    "co2": ("carbon", "emissions"),
}
_VAGUE_WORDS = {"rate", "cost", "date", "value"}
"""As one word among others in a heading, these say nothing."""
_UNIT = re.compile(r"(?P<name>.+?)\s*(?:[(\[](?P<unit>[^()\[\]]*)[)\]]|(?:\bin )?(?P<percent>%))", re.DOTALL)
_SUMMARIES = {"average", "avg", "mean", "median", "min", "minimum", "max", "maximum", "lowest", "highest"}
_REMARKS = {"note", "notes", "comment", "comments", "remarks", "description", "unit", "uom"}
TOTAL = r"(?i)^((grand|sub)[ -]?)?(totals?|sum|summe|gesamt) ?:?$"


def split_unit(heading: str) -> tuple[str, str]:
    """`Lead time (days)` as its name and its unit."""
    match = _UNIT.fullmatch(heading)
    return (match["name"], (match["unit"] or match["percent"] or "").strip()) if match else (heading, "")


def is_total(text: str) -> bool:
    return re.match(TOTAL, text) is not None


def is_summary(heading: str) -> bool:
    return is_total(heading) or heading_key(heading) in _SUMMARIES


def is_remark(heading: str) -> bool:
    return heading_key(heading) in _REMARKS


def named_columns(row: Row, table: Table, mapping: Mapping[str, str]) -> dict[str, list[int]]:
    """For each column that the row names, where. The closest kind of match wins, and several of it are all given."""
    whole = [heading_key(heading) for heading in row.cells]
    without_unit = [heading_key(split_unit(heading)[0]) for heading in row.cells]
    found = {
        name: _positions(row.cells, heading) or _positions(whole, heading_key(heading))
        for name, heading in mapping.items()
    }
    taken = {position for positions in found.values() for position in positions}
    for name in table.schema.keys() - mapping.keys():
        positions = _positions(whole, heading_key(name)) or _positions(without_unit, heading_key(name))
        found[name] = [position for position in positions if position not in taken]
    return {name: found[name] for name in table.schema if found[name]}


def is_other_word_for(heading: str, column: str) -> bool:
    """Whether a heading is the column's name misspelt, or a usual word for it."""
    key = re.sub(r"(name|id|code|no|number)$", "", heading_key(split_unit(heading)[0]))
    is_misspelt = closest(key, [column]) is not None and not re.match(rf"{heading_key(column)}[^s]", key)
    return key in _OTHER_WORDS.get(column, ()) or is_misspelt


def speaks_of(heading: str, column: str) -> bool:
    """Whether a heading is a usual word for the column, or has its name among its words: `MOQ`, `Net price`."""
    name = split_unit(heading)[0]
    return heading_key(name) in _OTHER_WORDS.get(column, ()) or column in name.casefold().split()


def resembled_column(heading: str, columns: Iterable[str]) -> str | None:
    """The column that an unknown heading may have been meant for."""
    names, key = list(columns), heading_key(split_unit(heading)[0])
    words = set(map(heading_key, re.split(r"[\W_]+", heading)))
    guesses = [
        closest(key, names),
        *(name for name in names if is_other_word_for(heading, name)),
        *(name for name in names if name in words or (len(name) > 4 and heading_key(name) in key)),
        *(name for name in names if words & set(_OTHER_WORDS.get(name, ())) - _VAGUE_WORDS),
    ]
    return next(filter(None, guesses), None)


def _positions(headings: Iterable[str], wanted: str) -> list[int]:
    return [position for position, heading in enumerate(headings) if heading == wanted and wanted]
