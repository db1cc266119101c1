"""What the titles above a table and the footnotes under it say of all its rows: `Supplier: Alder`, `Prices in GBP`."""

import re
from collections.abc import Iterable, Iterator
from functools import reduce
from itertools import pairwise

import polars as pl

from ssoa.case.cells.currencies import currency_named, find_currency
from ssoa.case.cells.dates import is_date
from ssoa.case.cells.units import is_unit
from ssoa.case.formats.grid import Row, text_of
from ssoa.case.layout.headings import named_columns, usual_columns
from ssoa.case.names import folded
from ssoa.dictionary import Table
from ssoa.dictionary.weighty import WEIGHTY
from ssoa.errors import Problem

Statements = dict[str, tuple[int, str]]
"""For each column that a title or a footnote gives a value for, the line and the value."""

_OF_ALL_ROWS = {"supplier": "supplier", "supplier_name": "supplier", "currency": "currency"}
_OF_ALL_ROWS |= {name: name for name in ("valid_from", "valid_to")}
_OF_PRICES = re.compile(r"(?i)\b(?:prices?|amounts|costs|values|preise|beträge|prix|montants|precios|importes)\b(.*)")
_IN = re.compile(r"(?i)\b(?:in|en) (\S{1,5}?)[.,;)]?(?: |/|$)")
_PER = re.compile(r"(?i)(?:\b(?:per|pro|je|par|por) |/)([\d.,]*\d(?: ?[^\W\d]+)?|[^\W\d]+)")
_VALID_TO = re.compile(r"(?i)\b(?:valid (?:until|till|to|through)|gültig bis|valable jusqu'au|válido hasta) (.+?)\.?$")
_FOOTNOTE = r"(?i)^([*†‡¹²³]|\(?\d\) |(notes?|source|hinweis|anmerkung|quelle|remarque|nota|fuente)\s*:|n\.?b\.? )"
_SENTENCE = r"^(\S+\s+){2,}\S+|:|^[-=_]{3,}"
_UNDER_A_QUOTE = re.compile(
    r"(?i)((sub|grand )?-?total|net|gross|vat|tax|freight|shipping|discount|(zwischen)?summe|mwst|tva|iva)\b"
)
_MOST_FOOTNOTES = 30


def stated_in(lines: Iterable[Row], table: Table) -> Statements:
    said = ((name, row.line, value) for row in lines for name, value in _statements(row, table))
    return {name: (line, value) for name, line, value in said if name in table.readable}


def _statements(row: Row, table: Table) -> Iterator[tuple[str, str]]:
    texts = [text for text in row.cells if text]
    labelled = [(label, value.strip()) for label, _, value in (text.partition(":") for text in texts) if value.strip()]
    for label, value in [*labelled, *(pair for pair in pairwise(texts) if len(texts) == 2 or pair[0].endswith(":"))]:
        heading = Row(0, (label,))
        for name in {*named_columns(heading, table, {}), *usual_columns(heading, table)} & _OF_ALL_ROWS.keys():
            if (name != "currency" or find_currency(value)) and (not name.startswith("valid") or is_date(value)):
                yield _OF_ALL_ROWS[name], value
    for text in texts:
        yield from _sentence(text)


def _sentence(text: str) -> Iterator[tuple[str, str]]:
    if (until := _VALID_TO.search(text)) and is_date(until[1]):
        yield "valid_to", until[1]
    if prices := _OF_PRICES.search(text):
        if (money := _IN.search(prices[1])) and (sign := find_currency(money[1])) and sign[0] == money[1]:
            yield "currency", currency_named(sign[0])
        per = _PER.search(prices[1])
        # "Per" also means "as of", and "per unit" is each row's own.
        if per and is_unit(per[1]) and not folded(per[1]).startswith("unit"):
            yield "price_unit", per[1]


def footnotes(rows: pl.DataFrame, table: Table, names: list[str], is_wide: bool) -> list[Row]:
    """The last rows, where each is one lone remark, or a sum with nothing in the columns of `names`.

    In a list of names only a mark tells a remark from a name.
    """
    may_be_a_name = is_wide or sum(column.required for column in table.columns) < 2
    last = rows.tail(_MOST_FOOTNOTES).select("line", *(text_of(name).alias(name) for name in rows.columns[1:]))
    notes: list[Row] = []
    for line, *cells in reversed(last.rows()):
        texts = [text for text in cells if text]
        is_nameless = bool(names) and not any(cells[last.columns.index(name) - 1] for name in names)
        if is_nameless and len(texts) > 1 and any(map(_UNDER_A_QUOTE.match, texts)):
            notes.insert(0, Row(line, tuple(texts)))
            continue
        if len(texts) != 1:
            break
        is_set_off = line - 1 not in last["line"] and line != rows["line"][0]
        pattern = _FOOTNOTE if may_be_a_name and not (is_wide and is_set_off) else f"{_FOOTNOTE}|{_SENTENCE}"
        if re.search(pattern, texts[0]) or (is_wide and _OF_PRICES.search(texts[0])):
            notes.insert(0, Row(line, tuple(texts)))
    return notes


def unheeded(
    lines: Iterable[Row], heeded: Iterable[tuple[int | None, str]], table: Table, *, all_of_them: bool
) -> Iterator[Problem]:
    """A warning for each line that speaks of terms, and else a note if `all_of_them`.

    `heeded` has the line and the text of each value that was taken from them.
    """
    terms, taken = WEIGHTY.get(table.name, {}).get("", "$^") + r"|thousand|million|tausend|\b000s?\b", list(heeded)
    for row in lines:
        text, values = " ".join(filter(None, row.cells)), [value for line, value in taken if line == row.line]
        rest = reduce(lambda left, value: left.replace(value, ""), values, text)
        if re.search(terms, folded(rest)):
            message = "This remark is not read. If it changes the figures, put that into the table."
            yield Problem(message, "warning", line=row.line or None, value=text[:200])
        elif all_of_them and not values:
            yield Problem("This footnote is not read.", "note", line=row.line, value=text[:200])
