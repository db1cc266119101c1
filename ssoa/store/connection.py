"""Opening the warehouse file, and waiting for whoever else has it open."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from pathlib import Path

import duckdb

from ssoa.errors import InputError, StorageError
from ssoa.progress import report_progress
from ssoa.sql import literal
from ssoa.store.files import replacing

PATIENCE_SECONDS = 20.0
# Without the storage version, clients before DuckDB 2.0 could not open the file. Each table takes at least one block,
# and each run copies the file, so blocks are as small as they can be.
_NEW_FILE = "STORAGE_VERSION 'v1.0.0', BLOCK_SIZE 16384"
_SIGNS_OF_USE = ("could not set lock", "conflicting lock", "file handle conflict", "used by another process")


@contextmanager
def opened(path: Path, *, write: bool = False) -> Iterator[duckdb.DuckDBPyConnection]:
    if "\\" in path.resolve().as_posix():
        raise InputError(f"DuckDB takes the backslash in {path} for a slash. Rename the folder, or use --out.")
    config: dict[str, str | bool | int | float | list[str]] = {
        "autoinstall_known_extensions": False,
        "python_enable_replacements": False,
        "temp_directory": "",
    }
    # Attaching to a fresh instance avoids the one that DuckDB keeps for a path, which may show a replaced file.
    with _writable(path) if write else nullcontext(path) as file, duckdb.connect(config=config) as db:
        db.execute("SET enable_progress_bar = false")
        _attach(db, file, _NEW_FILE if write and not file.exists() else f"READ_ONLY {not write}")
        # The file may come from someone else, and its views and macros run with our statements.
        db.execute("USE warehouse; SET enable_external_access = false; SET lock_configuration = true")
        try:
            yield db
        except (duckdb.PermissionException, duckdb.InvalidInputException, duckdb.BinderException) as error:
            raise _no_database(path, error) from error


def log_of(path: Path) -> Path:
    return path.with_name(f"{path.name}.wal")


@contextmanager
def _writable(path: Path) -> Iterator[Path]:
    """DuckDB takes a `?` in a path for the start of a URL's query, and misplaces its log. There it works on a copy."""
    if "?" not in str(path.resolve()):
        yield path
        return
    with tempfile.TemporaryDirectory(prefix="ssoa-") as folder:
        copy = Path(folder) / path.name
        if path.exists():
            with opened(path):  # waits for any other writer
                for file in filter(Path.exists, (path, log_of(path))):
                    shutil.copy(file, folder)
        yield copy
        with replacing(path) as draft:
            shutil.copy(copy, draft)
        log_of(path).unlink(missing_ok=True)


def _no_database(path: Path, error: duckdb.Error) -> InputError:
    return InputError(
        f"{path} does not open as a results database: {error}\n"
        "It was left as it is. Move it away to start afresh, or choose another folder with --out."
    )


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
                raise _no_database(path, error) from error
            if time.monotonic() > deadline:
                raise StorageError(
                    f"Another program has {path} open for writing, and replacing the file would lose its work. "
                    "Close that connection or open it read-only (`duckdb -readonly`), then run again: "
                    "finished stages are cached."
                ) from error
            report_progress(f"waiting for another program to close {path.name}")
            time.sleep(0.25)
