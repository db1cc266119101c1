"""Codes and what they stand for. A file that has only the description is joined to one that has both."""

from collections.abc import Mapping

import polars as pl

from ssoa.case.drafts import empty_table, has
from ssoa.case.names import name_key
from ssoa.case.tidying.aliases import rename
from ssoa.case.tidying.notices import Drafts, about, named
from ssoa.dictionary import INPUTS, SOURCE_COLUMNS, Table
from ssoa.errors import Problem
from ssoa.wording import quoted

_DESCRIBED_BY = {"supplier": "supplier_name", "item": "description"}
_FIRST = ("descriptions", "suppliers", "items")


def join_descriptions(tables: Drafts, definitions: Mapping[str, Table]) -> None:
    for kind in _DESCRIBED_BY:
        if (pairs := _pairs(tables, kind)) is not None:
            rename(tables, _codes_by_description(pairs, kind), (kind,), definitions)


def gather_descriptions(tables: Drafts) -> list[Problem]:
    problems, rows = [], []
    for kind in _DESCRIBED_BY:
        if (pairs := _pairs(tables, kind)) is not None:
            problems += _row_numbers(pairs, kind)
            if joined := rename(tables, _codes_by_description(pairs, kind), (kind,), INPUTS):
                names = quoted(
                    pairs.filter(name_key(pl.col("description")).is_in(joined))["description"].unique().sort()
                )
                problems.append(Problem(f"Read as the {kind}s whose codes they describe: {names}.", "note"))
            rows.append(pairs.unique(kind, keep="first", maintain_order=True).drop("table"))
    if rows:
        own = tables.get("descriptions", empty_table(INPUTS["descriptions"]))
        new = pl.concat([own.clear(), *rows], how="diagonal").join(
            own, on=[*_DESCRIBED_BY], how="anti", nulls_equal=True
        )
        tables["descriptions"] = pl.concat([own, new])
    return problems


def with_units(tables: Drafts, units: pl.DataFrame) -> None:
    """Notes the `unit` that each `item` has come to be planned in."""
    if units.height:
        own = tables.get("descriptions", empty_table(INPUTS["descriptions"]))
        rows = pl.concat([own, units.join(own, on="item", how="anti")], how="diagonal")
        tables["descriptions"] = rows.update(units.select("item", "unit"), on="item")


def _pairs(tables: Drafts, kind: str) -> pl.DataFrame | None:
    """Each code with each of its descriptions, those of the tables that list names first."""
    found = []
    for name in sorted(tables, key=lambda name: name not in _FIRST):
        column = "description" if name == "descriptions" else _DESCRIBED_BY[kind]
        if has(tables[name], column):
            pairs = tables[name].select(kind, *SOURCE_COLUMNS, description=column, table=pl.lit(name))
            distinct = pairs.unique([kind, "description"], keep="first", maintain_order=True)
            found.append(distinct.filter(pl.col(kind) != pl.col("description")))
    return pairs if found and (pairs := pl.concat(found)).height else None


def _codes_by_description(pairs: pl.DataFrame, kind: str) -> dict[str, str]:
    """Only where a description belongs to one code, and is no code with a description of its own."""
    keyed = pairs.select(kind, key=name_key(pl.col("description"))).unique()
    is_clear = pl.col("key").is_unique() & ~pl.col("key").is_in(name_key(pl.col(kind)).implode())
    return dict(keyed.filter(is_clear).select("key", kind).iter_rows())


def _row_numbers(pairs: pl.DataFrame, kind: str) -> list[Problem]:
    """Each supplier may number the rows of its bid in its own way, and then item 1 is no one item."""
    short = pairs.filter(pl.col(kind).str.contains(r"^\d{1,3}$"))
    clashing = short.filter(name_key(pl.col("description")) != name_key(pl.col("description")).first().over(kind))
    message = (
        f"The {kind} {named(clashing[kind])} has another description elsewhere. If these are only the numbers of rows, "
        f"give the description's heading as the {kind} under `columns`."
    )
    return about(clashing, clashing["table"][0], message, "warning", kind) if clashing.height else []
