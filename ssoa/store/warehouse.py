"""Publishing runs to `ssoa.duckdb`.

A reader blocks a writer in DuckDB, so the file is never written in place: it is copied, the copy gets the new run,
and a rename puts it in the old one's place. Connected readers keep the state that they opened.
Windows replaces no file that is open, so there they must close it first.
"""

import os
import shutil
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import duckdb
import polars as pl
from filelock import FileLock

from ssoa.dictionary import RESULTS, Tables
from ssoa.store.connection import log_of, opened
from ssoa.store.files import replacing, storing, unfinished_name, write_parquet
from ssoa.store.names import DATABASE, LOCK, UNFINISHED, WAITING
from ssoa.store.schema import bring_up_to_date, stored_name

REPLACES_OPEN_FILES = os.name != "nt"
_RECORD_TABLES = ("runs", "stage_runs", "lineage", "problems")


@dataclass(frozen=True)
class _ArrowStream:
    """Given a Polars frame as such, DuckDB loads PyArrow and NumPy, which would slow every cached run."""

    rows: pl.DataFrame

    def __arrow_c_stream__(self, requested_schema: object = None) -> object:
        return self.rows.__arrow_c_stream__(requested_schema)


@dataclass(frozen=True)
class Draft:
    """The warehouse as it will be once publishing ends."""

    db: duckdb.DuckDBPyConnection

    def add_run(self, tables: Tables) -> int:
        """Append a run, and give its number."""
        run_id = int(self.db.execute("SELECT coalesce(max(run_id), 0) + 1 FROM history.runs").fetchall()[0][0])
        self.add_tables(run_id, tables)
        return run_id

    def add_tables(self, run_id: int, tables: Tables) -> None:
        for name, rows in tables.items():
            if rows.height:
                self.db.register("incoming", _ArrowStream(rows))
                self.db.execute(f"INSERT INTO {stored_name(name)} BY NAME SELECT {run_id} AS run_id, * FROM incoming")
                self.db.unregister("incoming")


@contextmanager
def locked(out: Path) -> Iterator[None]:
    """One publisher at a time. The system frees the lock when its holder dies."""
    with storing("the results", out):
        out.mkdir(parents=True, exist_ok=True)
        with FileLock(out / LOCK):
            for leftover in out.glob(f"{UNFINISHED}*"):
                if leftover.is_dir():
                    shutil.rmtree(leftover)
                else:
                    leftover.unlink()
            yield


@contextmanager
def publishing(out: Path) -> Iterator[Draft]:
    """All that the block adds becomes visible at once, or not at all. The caller holds `locked(out)`."""
    path = out / DATABASE
    waiting = dict(_waiting_runs(out))
    with ExitStack() as guard, replacing(path) as copy:
        if path.exists():
            _copy_guarded(path, copy, guard)
        try:
            if not copy.exists():
                copy.write_bytes(_empty_warehouse())
            with opened(copy, write=True) as db:
                bring_up_to_date(db)
                db.execute("BEGIN")
                draft = Draft(db)
                for record in waiting.values():
                    _add_waiting_run(draft, record)
                yield draft
                db.execute("COMMIT; CHECKPOINT")
        except (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
            raise OSError(str(error)) from error
        finally:
            log_of(copy).unlink(missing_ok=True)
        if not REPLACES_OPEN_FILES:
            guard.close()
    for folder in waiting:
        shutil.rmtree(folder)


def keep_for_later(out: Path, tables: Tables) -> None:
    """Set aside the record of a run that cannot be published now. The next run that publishes takes it in."""
    home = out / WAITING / str(time.time_ns())
    draft = unfinished_name(home)
    draft.mkdir(parents=True)
    for name in _RECORD_TABLES:
        write_parquet(tables[name], draft / f"{name}.parquet")
    draft.rename(home)


@cache
def _empty_warehouse() -> bytes:
    """Laying it out takes thousands of statements, so a process that plans many cases does that once."""
    with TemporaryDirectory(prefix="ssoa-") as folder:
        with opened(path := Path(folder, DATABASE), write=True) as db:
            bring_up_to_date(db)
            db.execute("CHECKPOINT")
        return path.read_bytes()


def _copy_guarded(path: Path, copy: Path, guard: ExitStack) -> None:
    """Copy the file, and keep writers out of it until `guard` closes, so that nothing they save can be lost."""
    if log_of(path).exists():
        # An analyst's last changes are still in the log, which DuckDB would replay onto the new file.
        with opened(path, write=True) as db:
            db.execute("CHECKPOINT")
    guard.enter_context(opened(path))
    # Closing any handle of a file drops the process's lock on it, so this one stays open too.
    source = guard.enter_context(path.open("rb"))
    with copy.open("wb") as target:
        shutil.copyfileobj(source, target, 1 << 22)
    shutil.copymode(path, copy)


def _waiting_runs(out: Path) -> Iterator[tuple[Path, Tables]]:
    """Only the record of a failed run is taken from the disk. Anything else that lies there is left alone."""
    for folder in sorted((out / WAITING).glob("[0-9]*")):
        files = {name: file for name in _RECORD_TABLES if (file := folder / f"{name}.parquet").is_file()}
        try:
            record = {name: RESULTS[name].frame(pl.read_parquet(file, glob=False)) for name, file in files.items()}
        except (pl.exceptions.PolarsError, pl.exceptions.PanicException, KeyError, OSError):
            continue
        if "runs" in record and record["runs"]["status"].to_list() == ["failed"]:
            yield folder, record


def _add_waiting_run(draft: Draft, record: Tables) -> None:
    # A crash between publishing and tidying up leaves the record of a run that is already in.
    if not draft.db.execute("SELECT 1 FROM history.runs WHERE uuid = ?", [record["runs"]["uuid"].item()]).fetchall():
        draft.add_run(record)
