"""One spelling for each name and period, across all the tables of a case."""

from collections.abc import Iterator, Mapping

import polars as pl

from ssoa.case.cells.dates import month_of_serial
from ssoa.case.names import listed, name_key
from ssoa.dictionary import INPUTS, Column, Table, Tables
from ssoa.errors import Problem

PLANNING_TABLES = ("demand", "demand_history", "offers", "open_orders")
"""The tables whose periods lie on the one time line that is planned on."""

# Judgements name criteria, clusters and suppliers in the same columns.
_JUDGED = ("context", "element", "other", "parent", "cluster", "criterion")


def kind_of_name(column: Column) -> str:
    """What a text column's names stand for: `lanes.source` and `sites.site` both hold a `site`."""
    name = INPUTS[column.refers_to].key[0] if column.refers_to else column.name
    return "criterion" if name in _JUDGED else name


def unify_names(
    tables: Tables, definitions: Mapping[str, Table] = INPUTS
) -> tuple[dict[str, pl.DataFrame], list[Problem]]:
    """Names that differ only in case get the spelling of the table that lists them, or else the commonest."""
    columns = [
        (name, column.name, kind_of_name(column))
        for name in tables
        for column in definitions[name].columns
        if column.kind == "text" and not column.choices and tables[name][column.name].count()
    ]
    if not columns:
        return dict(tables), []
    spellings = _spellings(tables, definitions, columns)
    unified, problems = dict(tables), []
    for name, column, kind in columns:
        changes = spellings.filter(pl.col("kind") == kind, pl.col("name") != pl.col("chosen"))
        changes = changes.filter(pl.col("name").is_in(tables[name][column].implode())) if changes.height else changes
        if changes.height:
            unified[name] = unified[name].with_columns(pl.col(column).replace(changes["name"], changes["chosen"]))
            message = f"Read as the same names in another case: {listed(changes['name'], 4)} as {listed(changes['chosen'], 4)}."
            problems.append(Problem(message, "note", table=name, column=column, file=tables[name]["source_file"][0]))
    return unified, problems


def _spellings(tables: Tables, definitions: Mapping[str, Table], columns: list[tuple[str, str, str]]) -> pl.DataFrame:
    uses = pl.concat(
        tables[name]
        .group_by(name=column)
        .len()
        .drop_nulls()
        .with_columns(kind=pl.lit(kind), defines=definitions[name].key == (column,), is_case=name in INPUTS)
        for name, column, kind in columns
    )
    goal = pl.DataFrame([("goal", 0, "criterion", True, True)], uses.schema, orient="row")
    judged = uses.filter(kind="supplier").with_columns(kind=pl.lit("criterion"))
    ranked = (
        pl.concat([uses, goal, judged])
        .group_by("kind", "name")
        .agg(pl.col("defines", "is_case").any(), pl.col("len").sum())
        .sort("is_case", "defines", "len", "name", descending=[True, True, True, False])
        .with_columns(key=name_key(pl.col("name")))
        .with_columns(chosen=pl.col("name").first().over("kind", "key"))
    )
    # A supplier that is judged is spelt as it is where it supplies.
    suppliers = ranked.filter(kind="supplier").unique("key")
    as_supplier = pl.col("key").replace_strict(suppliers["key"], suppliers["chosen"], default=pl.col("chosen"))
    return ranked.with_columns(chosen=pl.when(kind="criterion").then(as_supplier).otherwise("chosen")).sort("name")


def unify_periods(tables: Tables) -> dict[str, pl.DataFrame]:
    """A spreadsheet stores May 2027 as the 1st of May. Where every date on a time line is a 1st, they are months."""
    unified = dict(tables)
    for names in time_lines(tables):
        months = as_months({period for name in names for period in tables[name]["period"].drop_nulls().unique()})
        unified |= {name: tables[name].with_columns(pl.col("period").replace(months)) for name in names if months}
    return unified


def time_lines(tables: Tables) -> Iterator[list[str]]:
    """Groups of tables whose periods must be of one kind."""
    yield [name for name in PLANNING_TABLES if name in tables]
    yield from ([name] for name, frame in tables.items() if "period" in frame.columns and name not in PLANNING_TABLES)


def as_months(periods: set[str]) -> dict[str, str]:
    """The month that each period stands for, if all stand for one."""
    months = {p: p[:7] if p[7:] in ("", "-01") and p[4:5] == "-" else month_of_serial(p) for p in periods}
    return {period: month for period, month in months.items() if month} if all(months.values()) else {}
