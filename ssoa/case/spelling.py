"""One spelling for each name and period, across all the tables of a case."""

from collections.abc import Iterator, Mapping

import polars as pl

from ssoa.case.cells.dates import day_of_serial
from ssoa.case.names import name_key
from ssoa.dictionary import INPUTS, Column, Table, Tables
from ssoa.errors import Problem
from ssoa.periods import kind_of
from ssoa.wording import quoted

PLANNING_TABLES = ("demand", "demand_history", "offers", "open_orders")
"""The tables whose periods lie on the one time line that is planned on."""

# Judgements name criteria, clusters, suppliers and sites in the same columns, so these share their spellings.
_JUDGED = ("supplier", "site", "context", "element", "other", "parent", "cluster", "criterion")


def unify_names(
    tables: Tables, definitions: Mapping[str, Table] = INPUTS
) -> tuple[dict[str, pl.DataFrame], list[Problem]]:
    """Names that differ only in case or spacing get the spelling of the table that lists them, or the commonest."""
    uses = [
        _uses(tables[name], definitions[name], column)
        for name in tables
        for column in definitions[name].columns
        if column.kind == "text" and not (column.choices or column.passive) and tables[name][column.name].count()
    ]
    unified, problems = dict(tables), []
    for (name, column), changes in _respellings(pl.concat(uses)).items() if uses else ():
        unified[name] = unified[name].with_columns(pl.col(column).replace(changes["name"], changes["chosen"]))
        written, chosen = quoted(changes["name"], 4), quoted(changes["chosen"], 4)
        message = f"Names that differ only in case or spacing are one: {written} read as {chosen}."
        problems.append(Problem(message, "note", table=name, column=column, file=tables[name]["source_file"][0]))
    return unified, problems


def _uses(frame: pl.DataFrame, table: Table, column: Column) -> pl.DataFrame:
    """How often the column holds each name, and what authority it has over the spelling."""
    kind = INPUTS[column.refers_to].key[0] if column.refers_to else column.name
    authority = 0 if table.name not in INPUTS else 2 if table.key == (column.name,) else 1
    return (
        frame.group_by(name=column.name)
        .len()
        .drop_nulls()
        .with_columns(
            table=pl.lit(table.name),
            column=pl.lit(column.name),
            kind=pl.lit("judged" if kind in _JUDGED else kind),
            authority=authority,
        )
    )


def _respellings(uses: pl.DataFrame) -> dict[tuple[str, ...], pl.DataFrame]:
    """For each table and column, the names to change and what to."""
    key = name_key(pl.col("name"))
    is_goal = (pl.col("kind") == "judged") & (key == "goal")
    return (
        uses.with_columns(pl.col("len").sum().over("kind", "name"), key=key)
        .sort("authority", "len", "name", descending=[True, True, False])
        .with_columns(chosen=pl.when(is_goal).then(key).otherwise(pl.col("name").first().over("kind", "key")))
        .filter(pl.col("name") != pl.col("chosen"))
        .sort("table", "column", "name")
        .partition_by("table", "column", as_dict=True)
    )


def unify_periods(tables: Tables) -> dict[str, pl.DataFrame]:
    """A spreadsheet stores May 2027 as the 1st of May. Where every date on a time line is a 1st, they are months."""
    unified = dict(tables)
    for names in time_lines(tables):
        periods = {period for name in names for period in tables[name]["period"].drop_nulls().unique()}
        # A date that has lost its format is a number such as 46400, and nobody counts periods from there.
        numbers = [period for period in periods if kind_of(period) == "number"]
        days = {number: str(day_of_serial(number)) for number in numbers} if all(map(day_of_serial, numbers)) else {}
        months = {period: _as_month(days.get(period, period)) for period in periods}
        if changes := months if all(months.values()) else days:
            unified |= {name: tables[name].with_columns(pl.col("period").replace(changes)) for name in names}
    return unified


def time_lines(tables: Tables) -> Iterator[list[str]]:
    """Groups of tables whose periods must be of one kind."""
    yield [name for name in PLANNING_TABLES if name in tables]
    yield from ([name] for name, frame in tables.items() if "period" in frame.columns and name not in PLANNING_TABLES)


def _as_month(period: str) -> str | None:
    month, day = period[:7], period[7:]
    return month if month[4:5] == "-" and day in ("", "-01") else None
