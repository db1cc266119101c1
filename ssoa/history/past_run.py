"""One published run, read back for questioning."""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import polars as pl

from ssoa.dictionary import INPUTS, TABLES
from ssoa.errors import InputError
from ssoa.report.wording.grid import Grid
from ssoa.store.history import History
from ssoa.store.schema import PUBLISHED, input_name


@dataclass(frozen=True)
class Passage:
    """A part of an answer."""

    title: str
    content: Sequence[str | Grid]


@dataclass(frozen=True)
class PastRun:
    history: History
    facts: Mapping[str, Any]
    """Its row of `runs`."""
    _loaded: dict[str, pl.DataFrame] = field(default_factory=dict)

    @classmethod
    def numbered(cls, history: History, run_id: int) -> "PastRun":
        runs = history.runs()
        found = runs.filter(run_id=run_id)
        if found.is_empty():
            raise InputError(f"There is no run {run_id}. The runs are numbered 1 to {runs.height}.")
        if found["status"].item() != "succeeded":
            raise InputError(f"Run {run_id} failed, and has no results. {found['error'].item()}")
        return cls(history, found.row(0, named=True))

    @classmethod
    def latest(cls, history: History, what_if: str | None = None, as_of: str | None = None) -> "PastRun":
        runs = history.runs().filter(pl.col("what_if").eq_missing(what_if), status="succeeded")
        runs = runs.filter(pl.col("set_aside").ne_missing(True)) if as_of is None else runs.filter(as_of=as_of)
        if runs.is_empty():
            which = (f" of the what-if {what_if}" if what_if else "") + (f" as of {as_of}" if as_of else "")
            raise InputError(f"No run{which} has succeeded yet. Make one with `ssoa run`.")
        return cls(history, runs.row(-1, named=True))

    def __getitem__(self, table: str) -> pl.DataFrame:
        if table not in self._loaded:
            self._loaded[table] = self.history.table(table, self.facts["run_id"])
        return self._loaded[table]

    @property
    def settings(self) -> dict[str, Any]:
        return dict(json.loads(self.facts["settings"]))

    @property
    def label(self) -> str:
        as_of, what_if = self.facts["as_of"], self.facts["what_if"]
        about = [
            f"{self.facts['started_at']:%Y-%m-%d %H:%M} UTC",
            as_of and f"as of {as_of}",
            what_if and f"what if {what_if}",
        ]
        return f"run {self.facts['run_id']} ({', '.join(filter(None, about))})"

    def input(self, table: str) -> pl.DataFrame:
        """An input table as the stages got it: as given, or else as derived from purchases, with no file or line."""
        given = self[input_name(table)]
        if given.is_empty() and f"derived_{table}" in PUBLISHED:
            return PUBLISHED[input_name(table)].frame(self[f"derived_{table}"])
        return given

    def planned_from(self) -> dict[str, pl.DataFrame]:
        """The tables that its plans were checked against."""
        read = self["lineage"].filter(pl.col("stage").is_in(["allocation", "recommendation"]), direction="input")
        datasets = sorted(filter(TABLES.__contains__, set(read["dataset"])))
        tables = {name: self[input_name(name) if name in INPUTS else name] for name in datasets}
        return tables | {name.removeprefix("derived_").removeprefix("valid_"): rows for name, rows in tables.items()}


def lines_of(rows: pl.DataFrame) -> str:
    """Where input rows stand, such as `offers.csv, lines 2-4, 9`."""
    if rows.is_empty():
        return ""
    if rows["source_file"].null_count():
        return "derived from purchases"
    places = []
    for (file,), of_file in rows.sort("source_file").group_by("source_file", maintain_order=True):
        lines = of_file["source_line"].drop_nulls().unique().sort()
        stretches = lines.to_frame().group_by(
            (lines.diff() != 1).fill_null(True).cum_sum().alias("stretch"), maintain_order=True
        )
        spans = [
            "-".join(map(str, dict.fromkeys((run[0], run[-1])))) for run in stretches.all()["source_line"].to_list()
        ]
        shown = ", ".join(spans[:6]) + (f" and more, {len(lines):,} in all" if len(spans) > 6 else "")
        places.append(f"{file}, line{'s' if len(lines) > 1 else ''} {shown}" if spans else str(file))
    return "; ".join(places)


def cell(value: object) -> str:
    """An input cell with all the digits that were typed."""
    if isinstance(value, float):
        return f"{value:,.10g}"
    return "empty" if value is None else str(value)
