"""Reading past runs back from the warehouse."""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import duckdb
import polars as pl

from ssoa.errors import InputError
from ssoa.store.connection import opened
from ssoa.store.names import DATABASE
from ssoa.store.schema import PUBLISHED, stored_format, stored_name

Row = Mapping[str, Any]


@dataclass(frozen=True)
class History:
    db: duckdb.DuckDBPyConnection

    def runs(self) -> pl.DataFrame:
        """Every run, oldest first, with its `run_id`."""
        stored = pl.DataFrame(self.db.sql("SELECT * FROM history.runs ORDER BY run_id"))
        return _as_declared("runs", stored).with_columns(stored["run_id"])

    def plans(self) -> pl.DataFrame:
        """The runs that succeeded and were no what-if, oldest first."""
        return self.runs().filter(pl.col("status") == "succeeded", pl.col("what_if").is_null())

    def table(self, name: str, run_id: int) -> pl.DataFrame:
        return self._rows(name, f"run_id = {int(run_id)}")

    def current(self) -> Row | None:
        """The row of `runs` that `main` shows."""
        runs = self.plans().filter(pl.col("set_aside").ne_missing(True))
        return runs.row(-1, named=True) if runs.height else None

    def with_order_plans(self) -> pl.DataFrame:
        """Those of `plans()` that made a plan of orders which keeps every limit."""
        # A file from an earlier release has no column breaks_rules.
        marks = self.db.sql("SELECT DISTINCT COLUMNS('^(run_id|breaks_rules)$') FROM history.plans").fetchall()
        return self.plans().filter(pl.col("run_id").is_in([run_id for run_id, *broken in marks if not any(broken)]))

    def approvals(self) -> pl.DataFrame:
        """Oldest first."""
        return self._rows("approvals", "true").sort("approval")

    def of_approvals(self, name: str, approvals: Iterable[int]) -> pl.DataFrame:
        return self._rows(name, f"approval IN ({', '.join(str(int(number)) for number in (0, *approvals))})")

    def _rows(self, name: str, condition: str) -> pl.DataFrame:
        try:
            stored = self.db.sql(f"SELECT * FROM {stored_name(name)} WHERE {condition}")
        except duckdb.CatalogException:  # a table that is newer than the file
            return PUBLISHED[name].frame()
        return _as_declared(name, pl.DataFrame(stored))


@contextmanager
def reading(out: Path) -> Iterator[History]:
    missing = InputError(
        f"There are no results in {out} yet. Make some with `ssoa run`, or name their folder with --out."
    )
    if not (out / DATABASE).exists():
        raise missing
    with opened(out / DATABASE) as db:
        if stored_format(db) is None:
            raise missing
        yield History(db)


def _as_declared(name: str, stored: pl.DataFrame) -> pl.DataFrame:
    table = PUBLISHED[name]
    return table.frame(stored.select(column for column in stored.columns if column in table.schema))
