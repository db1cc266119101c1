"""The rows and settings that differ between two runs."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any

import polars as pl
import yaml

from ssoa.dictionary import SOURCE_COLUMNS, Table
from ssoa.history.past_run import cell
from ssoa.wording import counted

_OLD = " before"


@dataclass(frozen=True)
class RowChanges:
    """The rows of a table that were added, removed or changed, with the old cells beside the new."""

    table: Table
    rows: pl.DataFrame

    @classmethod
    def between(cls, table: Table, old: pl.DataFrame, new: pl.DataFrame) -> "RowChanges":
        key = list(table.key or table.schema)
        old, new = (_numbered(rows, key) for rows in (old, new))
        both = new.join(old, on=[*key, "copy"], how="full", suffix=_OLD, nulls_equal=True, coalesce=True)
        differs = [pl.col(name).ne_missing(pl.col(name + _OLD)) for name in (*table.schema, "there") if name not in key]
        return cls(table, both.filter(pl.any_horizontal(differs)).sort(key))

    def concerning(self, item: str, suppliers: list[str]) -> "RowChanges":
        """The changes to this item, or to one of its suppliers, or to neither in particular."""
        wanted = {"item": [item], "supplier": suppliers}
        matches = [
            pl.col(name).is_null() | pl.col(name).is_in(names)
            for name, names in wanted.items()
            if name in self.table.schema
        ]
        return RowChanges(self.table, self.rows.filter(matches) if matches else self.rows)

    def beyond(self, column: str, share: float) -> "RowChanges":
        """Without the rows whose figure in this column moved by less than a share of itself."""
        slight = (pl.col(column) - pl.col(column + _OLD)).abs() < share * pl.col(column + _OLD).abs()
        return RowChanges(self.table, self.rows.filter(~slight.fill_null(False)))

    def described(self, most: int) -> list[str]:
        lines = [self._describe(row) for row in self.rows.head(most).iter_rows(named=True)]
        rest = self.rows.height - most
        return [*lines, f"{self.table.name}: {counted(rest, 'more row')}"] if rest > 0 else lines

    def _describe(self, row: Mapping[str, Any]) -> str:
        side = "" if row["there"] else _OLD
        file, line = (row.get(name + side) for name in SOURCE_COLUMNS)
        place = f"{file}, line {line}" if file and line else file or self.table.name
        key = self.table.key or tuple(self.table.schema)
        named = ", ".join(cell(row[name]) for name in key if row[name] is not None)
        if not row["there"]:
            return f"{place}: {named} was removed"
        if not row["there" + _OLD]:
            return f"{place}: {named} is new"
        moved = [name for name in self.table.schema if name not in key and row[name] != row[name + _OLD]]
        return f"{place}: {named}: " + ", ".join(
            f"{name} {cell(row[name + _OLD])} → {cell(row[name])}" for name in moved
        )


def setting_changes(old: Mapping[str, Any], new: Mapping[str, Any]) -> list[str]:
    before, after = dict(_flat(old)), dict(_flat(new))
    return [
        f"setting {name}: {cell(before.get(name))} → {cell(after.get(name))}"
        for name in before | after
        if before.get(name) != after.get(name) and not name.startswith("what_if.")
    ]


def _numbered(rows: pl.DataFrame, key: list[str]) -> pl.DataFrame:
    """Rows that repeat are told apart by a count, so that a second copy of a line shows as new."""
    return rows.with_columns(copy=pl.int_range(pl.len()).over(key), there=True)


def _flat(settings: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, value in settings.items():
        if isinstance(value, dict):
            yield from _flat(value, f"{prefix}{name}.")
        elif name == "edits":
            yield from ((f"{prefix}edit {number}", _as_typed(edit)) for number, edit in enumerate(value, 1))
        else:
            yield prefix + name, value


def _as_typed(edit: Mapping[str, Any]) -> str:
    given = {key: value for key, value in edit.items() if value not in (None, {})}
    return yaml.safe_dump(given, default_flow_style=True, sort_keys=False, allow_unicode=True, width=1000).strip()
