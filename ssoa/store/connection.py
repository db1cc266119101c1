"""Opening the warehouse file, and waiting for whoever else has it open."""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import duckdb

from ssoa.errors import InputError, StorageError
from ssoa.progress import report_progress
from ssoa.store.schema import literal

PATIENCE_SECONDS = 20.0
_SIGNS_OF_USE = ("could not set lock", "conflicting lock", "file handle conflict", "used by another process")


@contextmanager
def opened(path: Path, *, write: bool = False) -> Iterator[duckdb.DuckDBPyConnection]:
    # Attaching to a fresh instance avoids the one that DuckDB keeps for a path, which may show a replaced file.
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as db:
        db.execute("SET enable_progress_bar = false")
        # Without the storage version, clients before DuckDB 2.0 could not open the file.
        _attach(db, path, "STORAGE_VERSION 'v1.0.0'" if write and not path.exists() else f"READ_ONLY {not write}")
        db.execute("USE warehouse")
        yield db


def _attach(db: duckdb.DuckDBPyConnection, path: Path, options: str) -> None:
    deadline = time.monotonic() + PATIENCE_SECONDS
    existed = path.exists()
    while True:
        try:
            db.execute(f"ATTACH {literal(str(path))} AS warehouse (TYPE duckdb, {options})")
            return
        except duckdb.Error as error:
            if not any(sign in str(error).lower() for sign in _SIGNS_OF_USE):
                if not existed:
                    raise OSError(str(error)) from error
                raise InputError(
                    f"{path} does not open as a results database: {error}\n"
                    "It was left as it is. Move it away to start afresh, or choose another folder with --out."
                ) from error
            if time.monotonic() > deadline:
                raise StorageError(
                    f"Another program has {path} open for writing, and replacing the file would lose its work. "
                    "Close that connection or open it read-only (`duckdb -readonly`), then run again: "
                    "finished stages are cached."
                ) from error
            report_progress(f"waiting for another program to close {path.name}")
            time.sleep(0.25)
