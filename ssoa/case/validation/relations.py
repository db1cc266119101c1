"""Checks that span rows or tables: repeated keys, unknown names, mixed kinds of period, numbers that are none."""

from collections.abc import Iterator, Sequence

import polars as pl

from ssoa.case import limits
from ssoa.case.names import serial_of
from ssoa.case.rows import Record, problems_at, shown, was_unreadable
from ssoa.case.spelling import time_lines
from ssoa.dictionary import INPUTS, Column, Table, Tables
from ssoa.errors import Problem
from ssoa.periods import kind_of
from ssoa.wording import closest, listed

_KINDS = {"number": "a number", "month": "a month", "date": "a date"}
_TRADING = {
    "supplier": ("offers", "purchases"),
    "item": ("offers", "purchases", "demand", "demand_history"),
}
_NO_GUESS = "Check its spelling, or add it there."
_GUESSING_EFFORT = 50_000
"""How many pairs of names are compared for a column's did-you-means. A thousand names among as many take seconds."""


def check_relations(tables: Tables, errors: Sequence[Problem]) -> list[Problem]:
    problems: list[Problem] = []
    for name, frame in tables.items():
        table = INPUTS[name]
        problems += _repeated_keys(table, frame, errors)
        for column in table.columns:
            problems += _not_finite(table, column, frame)
            if column.refers_to and column.refers_to in tables and not _lacks_names(column.refers_to, errors):
                problems += _unknown_names(table, column, frame, tables)
    for names in time_lines(tables):
        problems += _mixed_periods({name: tables[name] for name in names})
    return problems


def _repeated_keys(table: Table, frame: pl.DataFrame, errors: Sequence[Problem]) -> Iterator[Problem]:
    if not table.key:
        return
    incomplete = [
        pl.col(name).is_null() if table.column(name).must_be_filled else was_unreadable(frame, table.name, name, errors)
        for name in table.key
    ]
    rows = frame.filter(~pl.any_horizontal(incomplete))
    # One bid may follow another. Of two that start on the same day, neither is the later.
    whole_key = [*table.key, *(["valid_from"] if "valid_from" in table.schema else [])]
    if "valid_to" in table.schema:
        rows = rows.with_columns(end=pl.when(pl.col("valid_from").is_null()).then("valid_to"))
        whole_key.append("end")
    if not rows.select(whole_key).is_duplicated().any():
        return
    rows = rows.with_columns(pl.col("source_line", "source_file").first().over(whole_key).name.prefix("first_"))

    def message(row: Record) -> str:
        key = ", ".join(f"{name} {shown(row[name])!r}" for name in table.key if row[name] is not None)
        line, file = row["first_source_line"], row["first_source_file"]
        where = "twice on this line" if line == row["source_line"] else f"on line {line} too"
        where = where if file == row["source_file"] else f"on line {line} of {file} too"
        return f"There is a row for {key} {where}. Keep one, or combine them."

    column = [name for name in table.key if table.column(name).required][-1]
    yield from problems_at(rows.filter(~pl.struct(whole_key).is_first_distinct()), table.name, column, message)


def _not_finite(table: Table, column: Column, frame: pl.DataFrame) -> Iterator[Problem]:
    if frame[column.name].dtype.is_float() and not frame[column.name].is_finite().all():
        rows = frame.filter(~pl.col(column.name).is_finite())
        yield from problems_at(rows, table.name, column.name, lambda _: "This is not a finite number. Write a figure.")


def _lacks_names(table: str, errors: Sequence[Problem]) -> bool:
    """Whether rows of a list were lost in reading, so that a name missing from it proves nothing."""
    required = [None, *(column.name for column in INPUTS[table].columns if column.required)]
    return any(error.table == table and (error.column in required or error.value is None) for error in errors)


def _unknown_names(table: Table, column: Column, frame: pl.DataFrame, tables: Tables) -> Iterator[Problem]:
    assert column.refers_to is not None
    listing, key = tables[column.refers_to], INPUTS[column.refers_to].key[0]
    known = listing[key].drop_nulls()
    rows = frame.filter(~pl.col(column.name).is_in(known.implode()))
    if rows.is_empty():
        return
    rows = rows.with_columns(uses=pl.len().over(column.name)).unique(column.name, keep="first", maintain_order=True)
    place = listing["source_file"].first() or column.refers_to
    guessed = rows[column.name].head(max(_GUESSING_EFFORT // max(known.len(), 1), 1))
    guesses = {name: closest(name, known, similarity=0.5) for name in guessed.head(limits.LISTED_PROBLEMS)}

    # A scorecard or a stock list may cover only some. But a name close to one that it has is a slip.
    traded, families = _traded(tables, key), dict[tuple[str, ...], list[str]]()
    for name in known:
        families.setdefault(serial_of(name), []).append(name)
    slips = {name: closest(name, families.get(serial_of(name), ())) for name in guessed if name in traded}
    is_unlisted = pl.col(column.name).is_in(
        [name for name in rows[column.name] if name in traded and not slips.get(name)]
    )
    if table.name in _TRADING.get(key, ()) and (unlisted := rows.filter(is_unlisted)).height:
        names = listed(unlisted[column.name], 12)
        warning = f"Not in {place!s}, and so without the terms and scores that are given there: {names}."
        yield from problems_at(unlisted.head(1), table.name, column.name, lambda _: warning, "warning")
    rows = rows.filter(~is_unlisted)

    def message(row: Record) -> str:
        guess = slips.get(row[column.name]) or guesses.get(row[column.name])
        uses = f" ({row['uses']:,} rows name it)" if row["uses"] > 1 else ""
        return f"This {key} is not in {place!s}{uses}. " + (f"Did you mean {guess!r}?" if guess else _NO_GUESS)

    yield from problems_at(rows, table.name, column.name, message)


def _traded(tables: Tables, kind: str) -> set[str]:
    return {name for table in _TRADING.get(kind, ()) if table in tables for name in tables[table][kind].unique()}


def _mixed_periods(tables: Tables) -> Iterator[Problem]:
    counts = dict.fromkeys(_KINDS, 0)
    examples: dict[str, str] = {}
    for name, frame in tables.items():
        for period, count in frame["period"].drop_nulls().value_counts().sort("period").iter_rows():
            counts[kind_of(period)] += count
            examples.setdefault(kind_of(period), f"{period} in {frame['source_file'][0] or name}")
    if len(examples) < 2:
        return
    usual = max(counts, key=counts.__getitem__)

    def message(row: Record) -> str:
        kind = _KINDS[kind_of(row["period"])]
        return f"This period is {kind}, but most are {usual}s, such as {examples[usual]}. Use one kind throughout."

    for name, frame in tables.items():
        odd = [period for period in frame["period"].drop_nulls().unique() if kind_of(period) != usual]
        rows = frame.filter(pl.col("period").is_in(odd)).unique("period", keep="first", maintain_order=True)
        yield from problems_at(rows, name, "period", message)
