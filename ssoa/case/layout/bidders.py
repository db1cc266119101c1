"""Bid tabulations: a column or a block of columns for each bidder, and others that only look like one."""

import re
import statistics
from collections.abc import Sequence

from ssoa.case.cells.numbers import figure_in
from ssoa.case.formats.grid import Row
from ssoa.case.layout.headings import named_columns, split_unit, usual_columns
from ssoa.case.names import folded
from ssoa.dictionary import INPUTS
from ssoa.wording import heading_key

_OFFERS = INPUTS["offers"]
_YARDSTICKS = re.compile(
    r"estimated?|est|budget(ed)?|target|benchmark|baseline|should|reference|last|previous|prior|current|old|standard|"
    r"schatzung|kostenschatzung|zielpreis|ziel|estimation|estime|cible|objectif|presupuesto|estimado|objetivo"
)
_SUMS = re.compile(
    r"average|avg|mean|median|min(imum)?|max(imum)?|low(est)?|high(est)?|best|cheapest|savings?|diff(erence)?|delta|"
    r"variance|spread|range|rank|winner|award(ed)?|selected|recommended|totals?|sum|summe|gesamt|count|bids|"
    r"durchschnitt|mittelwert|bestpreis|ersparnis|einsparung|differenz|moyenne|economie|ecart|meilleur|promedio|ahorro"
)
_FILLERS = re.compile(
    r"engineers?|architects?|owners?|buyers?|agency|our|internal|s|unit|prices?|costs?|bid(der)?|offer|quote|rate|paid|"
    r"amount|value|year|vs|to|of|the|no|preis|prix|precio|[0-9]+"
)
_ATTRIBUTES = re.compile(
    r"line|pos(ition)?|nr|lot|annual|yearly|monthly|volume|usage|demand|forecast|qty|quantity|weight|size|length|width|"
    r"height|drawing|rev(ision)?|spec(ification)?|category|group|plant|stock|on|hand|ref|id|menge|jahresbedarf|gewicht"
)
_TERM = re.compile(r"(?i)\b(lead ?time|lieferzeit|moq|min(imum|\.)? order|discount|capacity|(freight|delivery)$)")
_PRICE_WORDS = re.compile(
    r"(?i)[\s:_-]*\b(?:(?:unit |net )?(?:price|cost|rate)|(?:einzel)?preis|prix|precio)\b[\s:_-]*"
)
_TOTAL_WORDS = re.compile(r"(?i)\b(total|amount|extended|extension|ext|gesamt(preis)?|montant|importe)\b")
_LEAST_ROWS_TO_SHOW_A_SUM = 3


def is_yardstick(name: str) -> bool:
    """`Engineer's estimate` and `Target price` are, `Budget Bolts` is not."""
    return _says_only(name, _YARDSTICKS)


def is_no_bidder(name: str) -> bool:
    return _says_only(name, _YARDSTICKS, _SUMS)


def is_about_the_item(heading: str) -> bool:
    """`Annual volume`, or a term of one bidder such as `Alder lead time`."""
    return (
        (_says_only(heading, _ATTRIBUTES) and not re.search(r"\b\d{1,2}$", heading))
        or heading_key(heading) in ("", "no")
        or _TERM.search(split_unit(heading)[0]) is not None
    )


def _says_only(name: str, *kinds: re.Pattern[str]) -> bool:
    words = [word for word in re.findall(r"\w+", folded(split_unit(name)[0])) if not _FILLERS.fullmatch(word)]
    return bool(words) and all(any(kind.fullmatch(word) for kind in kinds) for word in words)


def sums_up_others(position: int, others: Sequence[int], sample: Sequence[Row]) -> bool:
    """Whether a column is the least, the greatest, the sum or the mean of the others in every row."""
    lines = [
        (own, figures)
        for row in sample
        if (own := figure_in(row.cell(position))) is not None
        and len(figures := [figure for p in others if (figure := figure_in(row.cell(p)))]) > 1
    ]
    # A bidder may match another's prices, but not now this one's and now that one's.
    copies = any(all(row.cell(position) == row.cell(other) for row in sample) for other in others)
    sums = (min, max, sum, statistics.fmean)
    fits = any(all(abs(of(figures) - own) <= 1e-6 * abs(own) for own, figures in lines) for of in sums)
    return len(lines) >= _LEAST_ROWS_TO_SHOW_A_SUM and fits and not copies


def with_bidders_as_headings(row: Row, above: Row | None) -> Row:
    """`Unit price` and `Total` under each bidder's name, or after it, become that name and `Total`."""
    named = {**usual_columns(row, _OFFERS), **named_columns(row, _OFFERS, {})}
    if {"supplier", "supplier_name"} & named.keys():
        return row
    prices = sorted(named.get("net_price") or named.get("price") or ())
    names = _names_above(prices, above) if len(prices) > 1 and above else _names_in(row, named)
    if len(set(names.values())) < max(len(names), 2):
        return row
    cells = [
        names.get(p) or ("Total" if p > min(names) and _TOTAL_WORDS.search(text) else text)
        for p, text in enumerate(row.cells)
    ]
    if above:
        cells = [text or (above.cell(p) if p < min(names) else "") for p, text in enumerate(cells)]
    for position in names:
        unit = split_unit(row.cell(position))[1]
        cells[position] += f" ({unit})" if unit else ""
    return Row(row.line, tuple(cells))


def _names_above(prices: list[int], above: Row) -> dict[int, str]:
    """A name that is merged over a block stands in its first column."""
    starts = [max(prices[0] - (prices[1] - prices[0]) + 1, 0), *(position + 1 for position in prices)]
    labels = {
        position: next(filter(None, map(above.cell, range(position, start - 1, -1))), "")
        for start, position in zip(starts, prices, strict=False)
    }
    return labels if all(labels.values()) else {}


def _names_in(row: Row, named: dict[str, list[int]]) -> dict[int, str]:
    taken = {position for positions in named.values() for position in positions}
    headings = {p: split_unit(text)[0] for p, text in enumerate(row.cells) if p not in taken}
    priced = {p: text for p, text in headings.items() if _PRICE_WORDS.search(text) and not _TOTAL_WORDS.search(text)}
    names = {p: _PRICE_WORDS.sub(" ", text).strip() for p, text in priced.items() if not is_no_bidder(text)}
    return {p: name for p, name in names.items() if re.search(r"[^\W\d]", name)}
