"""Which of a table's columns a heading names, or seems to name."""

import re
from collections.abc import Iterable, Mapping, Set
from functools import cache, lru_cache

from ssoa.case.cells.units import is_unit
from ssoa.case.formats.grid import Row
from ssoa.case.names import folded
from ssoa.dictionary import Table
from ssoa.dictionary.headings import HEADINGS, KEYWORDS
from ssoa.wording import closest, heading_key

KnownNames = Mapping[str, Set[str]]
"""For `supplier`, `criterion` and so on, the heading keys of the names in the tables that were read earlier."""

# Looser than the dictionary's headings: these only prompt a question.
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
_LONGEST_HEADING = 200
_LAST = 1_000
"""The rank of a heading that only has the right words in it."""
_VAGUE_WORDS = {"rate", "cost", "date", "value"}
"""As one word among others in a heading, these say nothing."""
_UNIT = re.compile(r"(?P<name>.+?)\s*(?:[(\[](?P<unit>[^()\[\]]*)[)\]]|(?:\bin )?(?P<percent>%))", re.DOTALL)
_BARE_UNIT = re.compile(
    r"(?P<name>.+?)[\s_,]*(?P<unit>(?:(?<![^\s_])(?:in )?(?:EUR|USD|GBP|CHF|CNY|JPY|CAD|AUD|INR|eur|usd|gbp)|[€£$¥])?"
    r"(?:\s*(?:/|(?<![^\s_])(?i:per|pro|je|par|por)[ _])\s*(?P<per>[\w.,' ]+))?"
    r"|(?<![^\s_])(?i:(?:in[ _])?(?:kg|t|tonnes|pcs|(?:working )?days|weeks|wks|months|tagen?|wochen|jours|semanas)))"
)
# Odoo puts the relation in front: `Order Lines/Product/Name`.
_RELATION = re.compile(r"(?i)^(order[ _]lines?|auftragspositionen|lignes de (la )?commande|líneas del? pedido)/")
_SUMMARIES = {"average", "avg", "mean", "median", "min", "minimum", "max", "maximum", "lowest", "highest"}
_REMARKS = {"note", "notes", "comment", "comments", "remarks", "description", "unit", "uom"}
TOTAL = (
    r"(?i)^((grand|sub|base|bid|net|sous)[ -]?)*(totals?|sum|(gesamt|zwischen)?summe|gesamt(ergebnis)?)"
    r"( (bid|base bid|price|amount|cost|value|spend|général|general|ht))* ?(\(.*\))? ?:?$"
)


@lru_cache(maxsize=10_000)
def split_unit(heading: str) -> tuple[str, str]:
    """`Lead time (days)` as its name and its unit."""
    if len(heading) > _LONGEST_HEADING:
        return heading, ""
    if match := _UNIT.fullmatch(heading):
        return match["name"], (match["unit"] or match["percent"] or "").strip()
    bare = _BARE_UNIT.fullmatch(heading)
    has_unit = bare and (not bare["per"] or is_unit(bare["per"]))
    return (bare["name"], bare["unit"].replace("_", " ").strip()) if bare and has_unit else (heading, "")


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
    own = {name.replace("_", "") for name in table.readable}
    taken = {position for positions in found.values() for position in positions}
    present = {*whole, *without_unit}
    for name in table.readable.keys() - mapping.keys():
        if (key := name.replace("_", "")) not in present:
            continue
        positions = _positions(whole, key) or [
            position
            for position in _positions(without_unit, key)
            if _key(row.cells[position]) not in _usual_keys(table.name) and whole[position] not in own
        ]
        found[name] = [position for position in positions if position not in taken]
    return {name: found[name] for name in table.readable if found.get(name)}


def usual_columns(row: Row, table: Table) -> dict[str, list[int]]:
    """For each column that the row has one of the dictionary's headings for, where, the likeliest first."""
    keys = _usual_keys(table.name)
    ranks: dict[str, list[tuple[int, int]]] = {name: [] for name in HEADINGS.get(table.name, ())}
    for position, heading in enumerate(row.cells):
        plain = _RELATION.sub("", heading)
        name, unit = split_unit(plain)
        # SAP has `Still to be delivered (qty)` beside `Still to be delivered (value)`.
        forms = (plain, "" if heading_key(unit) in ("value", "val", "wert") else name, plain.replace("/", " "))
        meanings = next(filter(None, (keys.get(_key(form)) for form in forms)), [])
        if plain != heading and not meanings:
            meanings = [(column, 0) for column in ranks if _key(column) == _key(name)]
        if not meanings and (patterns := KEYWORDS.get(table.name)):
            words = " ".join(re.findall(r"[^\W_]+", folded(plain[:_LONGEST_HEADING])))
            meanings = [(column, _LAST) for column, pattern in patterns.items() if re.match(pattern, words)][:1]
        for column, rank in meanings:
            ranks[column].append((rank, position))
    return {name: [position for _, position in sorted(found)] for name, found in ranks.items() if found}


@cache
def _usual_keys(table: str) -> dict[str, list[tuple[str, int]]]:
    keys: dict[str, list[tuple[str, int]]] = {}
    for column, headings in HEADINGS.get(table, {}).items():
        for rank, key in enumerate(dict.fromkeys(map(_key, headings))):
            keys.setdefault(key, []).append((column, rank))
    return keys


@lru_cache(maxsize=10_000)
def _key(heading: str) -> str:
    return heading_key(
        folded(heading.replace("#", "no").replace("°", "")).replace("ae", "a").replace("oe", "o").replace("ue", "u")
    )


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
