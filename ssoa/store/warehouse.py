"""Publishing runs to `ssoa.duckdb`.

A reader blocks a writer in DuckDB, so the file is never written in place: it is copied, the copy gets the new run,
and a rename puts it in the old one's place. Connected readers keep the state that they opened.
"""

import shutil
import time
from collections.abc import Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

import duckdb
from filelock import FileLock

from ssoa.dictionary import Tables
from ssoa.store.connection import opened
from ssoa.store.files import UNFINISHED, replacing, storing, unfinished_name, write_parquet
from ssoa.store.schema import bring_up_to_date, literal

DATABASE = "ssoa.duckdb"
_WAITING = ".unrecorded"


@dataclass(frozen=True)
class Draft:
    """The warehouse as it will be once publishing ends."""

    db: duckdb.DuckDBPyConnection

    def add_run(self, files: Mapping[str, Path]) -> int:
        """Append a run from a Parquet file for each table, and give its number."""
        run_id = int(self.db.execute("SELECT coalesce(max(run_id), 0) + 1 FROM history.runs").fetchall()[0][0])
        self.add_tables(run_id, files)
        return run_id

    def add_tables(self, run_id: int, files: Mapping[str, Path]) -> None:
        for name, path in files.items():
            source = f"read_parquet({literal(_no_pattern(path))}, hive_partitioning = false)"
            self.db.execute(f"INSERT INTO history.{name} BY NAME SELECT {run_id} AS run_id, * FROM {source}")


@contextmanager
def locked(out: Path) -> Iterator[None]:
    """One publisher at a time. The system frees the lock when its holder dies."""
    with storing("the results", out):
        out.mkdir(parents=True, exist_ok=True)
        with FileLock(out / ".publish.lock"):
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
    waiting = sorted(folder for folder in (out / _WAITING).glob("*") if not folder.name.startswith(UNFINISHED))
    with ExitStack() as guard, replacing(path) as copy:
        if path.exists():
            _copy_guarded(path, copy, guard)
        try:
            with opened(copy, write=True) as db:
                bring_up_to_date(db)
                db.execute("BEGIN")
                draft = Draft(db)
                for folder in waiting:
                    _add_waiting_run(draft, folder)
                yield draft
                db.execute("COMMIT; CHECKPOINT")
        except (duckdb.IOException, duckdb.FatalException, duckdb.TransactionException) as error:
            raise OSError(str(error)) from error
        finally:
            _log_of(copy).unlink(missing_ok=True)
    for folder in waiting:
        shutil.rmtree(folder)


def keep_for_later(out: Path, tables: Tables) -> None:
    """Set aside the record of a run that cannot be published now. The next run that publishes takes it in."""
    home = out / _WAITING / str(time.time_ns())
    draft = unfinished_name(home)
    draft.mkdir(parents=True)
    as_files(tables, draft)
    draft.rename(home)


def as_files(tables: Tables, folder: Path) -> dict[str, Path]:
    files = {name: folder / f"{name}.parquet" for name, frame in tables.items() if frame.height}
    for name, path in files.items():
        write_parquet(tables[name], path)
    return files


def _copy_guarded(path: Path, copy: Path, guard: ExitStack) -> None:
    """Copy the file, and keep writers out of it until `guard` closes, so that nothing they save can be lost."""
    if _log_of(path).exists():
        # An analyst's last changes are still in the log, which DuckDB would replay onto the new file.
        with opened(path, write=True) as db:
            db.execute("CHECKPOINT")
    guard.enter_context(opened(path))
    # Closing any handle of a file drops the process's lock on it, so this one stays open too.
    source = guard.enter_context(path.open("rb"))
    with copy.open("wb") as target:
        shutil.copyfileobj(source, target, 1 << 22)
    shutil.copymode(path, copy)


def _add_waiting_run(draft: Draft, folder: Path) -> None:
    files = {file.stem: file for file in folder.glob("*.parquet")}
    if "runs" not in files:
        return
    # A crash between publishing and tidying up leaves the record of a run that is already in.
    known = draft.db.execute(
        "SELECT count(*) FROM history.runs SEMI JOIN read_parquet(?) USING (uuid)", [_no_pattern(files["runs"])]
    ).fetchall()[0][0]
    if not known:
        draft.add_run(files)


def _log_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.wal")


def _no_pattern(path: Path) -> str:
    """DuckDB reads `*`, `?` and `[` in a path as a pattern."""
    return "".join(f"[{character}]" if character in "*?[" else character for character in str(path))
