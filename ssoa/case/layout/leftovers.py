"""Columns that are not read. One that could change the answer stops the run, until the settings set it aside."""

import re
from collections.abc import Iterator, Mapping

import polars as pl

from ssoa.case.cells.statuses import State, state_of
from ssoa.case.formats.grid import text_of
from ssoa.case.layout.bidders import is_no_bidder
from ssoa.case.layout.header import Header, how_to_map
from ssoa.case.layout.headings import is_remark, is_summary, named_columns, resembled_column, split_unit, usual_columns
from ssoa.case.names import folded
from ssoa.dictionary import INPUTS, SOURCE_COLUMNS, Table
from ssoa.dictionary.trade import PRICES
from ssoa.dictionary.weighty import HARMLESS, WEIGHTY
from ssoa.errors import Problem
from ssoa.settings.sources import TableSource
from ssoa.wording import closest, heading_key, quoted

_STATUS = re.compile(r"status|\bstate\b|statut|\betat\b|estado")
_FLAG = re.compile(r"cancel|delet|withdr|\bblock|storn|gesperrt|losch|annul")
_OFF = re.compile(r"(is )?(inactive|disabled|discontinued|obsolete|suspended|on hold)( supplier| vendor| flag)?")
_ON = re.compile(r"(is )?(active|aktiv|actif|activo|enabled|approved)( supplier| vendor| flag)?")
_WORDS_NOT_FIGURES = ("currency", "unit")
_ANOTHER_PRICE = r"^(?!.*\b(date|total|list|change|sales|selling|retail)\b).*\b(price|preis|prix|precio)\b"
_SOFT = re.compile(
    r"(?P<incoterms>incoterm|delivery terms|lieferbedingung)|(?P<remarks>^(comment|note|remark|bemerkung))"
)
_OF_TERMS = r"(?i)withdr|cancel|expired|\bper \d|surcharge|discount|rebate|\bmoq\b|minimum|\b(excl|plus|only)\b"
_YEAR_OR_SUM = re.compile(r"(?i)\b(total|sum|ytd|year|fy|h[12]|avg|average|jahr|gesamt)|^\d{4}$")
_SLIP = 0.85
"""Closer than `quantity` is to `quality`."""


def doubtful(header: Header, table: Table, source: TableSource) -> dict[int, str]:
    """The unread columns whose values have to be looked at, each with the column that it may be, if any."""
    given = header.columns | ({"price"} if header.columns & set(PRICES) else set())
    patterns = {name: pattern for name, pattern in WEIGHTY.get(table.name, {}).items() if name not in given}
    if table.name == "offers":
        patterns["price"] = WEIGHTY["offers"]["price"] if "price" not in given else _ANOTHER_PRICE
    headed = (usual_columns(header.row, table), named_columns(header.row, table, {}))
    prices = {position for found in headed for name in PRICES for position in found.get(name, ())}
    slips = [column.name for column in table.columns if column.is_numeric and not column.passive]
    found: dict[int, str] = {}
    for position, heading in _unread(header, source).items():
        words = _words(heading)
        meant = [name for name, pattern in patterns.items() if re.search(pattern, words)]
        meant += filter(None, [closest(words, set(slips) - given, _SLIP)])
        if _kind_of_status(heading):
            meant = ["status"] if table.name in WEIGHTY else []
        elif table.name == "offers" and not header.wide and (soft := _SOFT.search(words)):
            meant = [] if soft.lastgroup == "incoterms" and "freight" in given else [str(soft.lastgroup)]
        elif _is_harmless(heading, words, header) or (position in prices and "price" in given):
            meant = []
        elif header.wide and header.wide.across == "period" and re.search(r"\d", words):
            meant = [] if _YEAR_OR_SUM.search(heading) or position in header.wide.sums else ["period"]
        found |= {position: meant[0]} if meant else {}
    return found


def _words(heading: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", folded(split_unit(heading)[0])))


def _kind_of_status(heading: str) -> str | None:
    """Which of our own columns the heading is like: `status`, `cancelled` or `active`."""
    words = _words(heading)
    if _STATUS.search(words):
        return "status"
    return "cancelled" if _FLAG.search(words) or _OFF.fullmatch(words) else "active" if _ON.fullmatch(words) else None


def _is_harmless(heading: str, words: str, header: Header) -> bool:
    is_in_the_price = "net_price" in header.columns and re.search("discount|rabatt|remise|descuento", words)
    is_a_sum = bool(header.columns & set(PRICES) or header.wide) and (is_summary(heading) or is_no_bidder(heading))
    return bool(re.search(HARMLESS, words) or is_in_the_price or is_a_sum)


def leftovers(
    header: Header, table: Table, source: TableSource, doubts: Mapping[int, str], rows: pl.DataFrame
) -> Iterator[Problem]:
    """`rows` has the cells of the `doubts`."""
    absent = [column.name for column in table.columns if column.name not in header.columns and not column.passive]
    rivals = usual_columns(header.row, table)
    # Whoever mapped a table's columns before `ignore` existed has looked at its headings.
    is_vouched_for = bool(source.columns) and source.ignore is None
    passed = []
    for position, heading in _unread(header, source).items():
        meant = doubts.get(position)
        if meant in _SOFT.groupindex and (warning := _soft_doubt(rows, position, meant)):
            yield warning
        elif meant not in (None, *_SOFT.groupindex) and (
            example := _example(rows[str(position)], heading, str(meant), table)
        ):
            message = _stop(heading, str(meant), example, table)
            yield Problem(message, "warning" if is_vouched_for else "error", column=heading, line=header.line)
        elif meant is None and (name := resembled_column(heading, absent)) and name not in (*PRICES, "freight"):
            message = f"This column is not read. If it is {name}, {how_to_map(table, name)}."
            yield Problem(message, "warning", column=heading, line=header.line)
        elif header.wide and (doubt := _why_passed_over(heading, header, position)):
            yield Problem(doubt, "warning", column=heading, line=header.line)
        elif name := _rival_of(position, rivals, header, table, source):
            message = f"This column is not read: the {name} is {header.heading(name)!r}. If it is this one, "
            yield Problem(f"{message}{how_to_map(table, name)}.", "warning", column=heading, line=header.line)
        else:
            passed.append(heading)
    if passed:
        yield Problem(f"Columns that are not read: {quoted(passed, 6)}.", "note", line=header.line)
    headings = set(map(heading_key, header.row.cells))
    for heading in (heading for heading in source.ignore or () if heading_key(heading) not in headings):
        yield Problem(f"No column is headed {heading!r}.", "warning", setting=f"tables.{table.name}.ignore")


def _unread(header: Header, source: TableSource) -> dict[int, str]:
    expected = {heading_key(name) for name in (*source.exclude, *(source.ignore or ()), *SOURCE_COLUMNS)}
    return {position: text for position, text in header.unused.items() if heading_key(text) not in expected}


def _example(cells: pl.Series, heading: str, meant: str, table: Table) -> str | None:
    """A value that shows that the column matters. An empty one, or one of zeros, does not."""
    texts = cells.struct.field("text").drop_nulls().unique(maintain_order=True)
    if meant == "status":
        if table.name == "items" and texts.str.contains(r"^[\d.,]+$").all() and not texts.is_in(["0", "1"]).all():
            return None  # a quantity, such as blocked stock
        return _first_void(texts, _kind_of_status(heading) or "status")
    if meant == "received":
        return _first_void(texts, "cancelled")
    return next(iter(texts if meant in _WORDS_NOT_FIGURES else texts.filter(texts.str.contains("[1-9]"))), None)


def _soft_doubt(rows: pl.DataFrame, position: int, kind: str | None) -> Problem | None:
    """Free text cannot be understood, and is too common to stop at."""
    texts = rows.select("line", text=text_of(str(position))).drop_nulls()
    if kind == "incoterms":
        terms = pl.col("text").str.to_uppercase().str.head(3)
        odd = texts.filter(terms != terms.first())
        message = "The offers have different terms of delivery, so their prices may not compare. Add a column freight."
    else:
        odd = texts.filter(pl.col("text").str.contains(_OF_TERMS))
        message = f"Remarks are not read, and {odd.height:,} of them speak of terms. Put those into their columns."
    return next((Problem(message, "warning", line=line, value=text[:200]) for line, text in odd.iter_rows()), None)


def _first_void(texts: pl.Series, kind: str) -> str | None:
    return next((text for text in texts.head(10_000) if state_of(text, kind) is State.VOID), None)


def _stop(heading: str, meant: str, example: str, table: Table) -> str:
    doubt = f"This column could change the answer, with values such as {example!r}, but it is not understood."
    if table.name not in INPUTS:  # a buyer's own orders have no settings
        return f"{doubt} Delete the rows that should not count, or else the column."
    if meant == "period":
        advice = "If it is a period, write its heading like May 2027"
    elif meant == "status":
        advice = f"To leave such rows out, name the value under tables.{table.name}.exclude"
        if table.name in ("suppliers", "items"):
            advice = f"To buy nothing there, `drop` the {table.key[0]} in `edits`"
    else:
        advice = f"If it is {meant}, {how_to_map(table, meant)}" if meant else f"If it counts, {_home_for(table)}"
    return f"{doubt} {advice}. To set it aside, add {heading!r} to tables.{table.name}.ignore."


def _home_for(table: Table) -> str:
    homes = {"demand": "put it into items or open_orders", "items": "work it into the stock"}
    return homes.get(
        table.name, "work it into the rate" if table.name == "exchange_rates" else "work it into the prices"
    )


def _why_passed_over(heading: str, header: Header, position: int) -> str | None:
    """For a column of a wide table that may have been meant as data."""
    assert header.wide is not None
    across = header.wide.across
    if across == "supplier" and (is_no_bidder(heading) or position in header.wide.sums):
        message = "This column is taken for a sum or an estimate, and is not read. If it is a supplier, list it in "
        return None if heading == "Total" and header.row.cells.count(heading) > 1 else f"{message}suppliers."
    if is_summary(heading) or is_remark(heading) or across in ("period", "min_quantity"):
        return None
    return f"This column is not read, because it does not look like one {across}'s figures."


def _rival_of(
    position: int, rivals: Mapping[str, list[int]], header: Header, table: Table, source: TableSource
) -> str | None:
    """A second column of prices or of stock, say, where it was ours to choose."""
    chosen = (name for name in header.positions if name not in source.columns and name != "line_total")
    return next((name for name in chosen if position in rivals.get(name, ()) and table.column(name).is_numeric), None)
