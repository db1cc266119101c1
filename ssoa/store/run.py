"""A finished run, as Python sees it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path

import polars as pl

from ssoa.settings import Settings


@dataclass(frozen=True)
class Run:
    """A published run. `run["orders"]` is short for `run.tables["orders"]`."""

    run_id: int
    out: Path
    """The output folder, which holds `ssoa.duckdb`."""
    settings: Settings = field(repr=False)
    tables: Mapping[str, pl.DataFrame] = field(repr=False)
    """Every table of the database under its name there, such as `orders` or `input_offers`. Unused ones are empty."""
    files: tuple[Path, ...] = ()
    """The report and the workbook."""
    kept_edits: Path | None = None
    """Where the last run's workbook was kept, if someone had edited it."""

    def __getitem__(self, table: str) -> pl.DataFrame:
        return self.tables[table]
