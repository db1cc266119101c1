"""Writing files so that a crash at any moment leaves either the old one or the new one."""

import os
import shutil
import uuid
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

import polars as pl

from ssoa.errors import StorageError
from ssoa.store.names import UNFINISHED


def unfinished_name(target: Path) -> Path:
    """A fresh path beside `target`, so that renaming it stays within one file system."""
    return target.with_name(f"{UNFINISHED}{uuid.uuid4().hex[:12]}-{target.name}")


@contextmanager
def scratch_in(folder: Path) -> Iterator[Path]:
    """A folder for drafts, which is removed afterwards."""
    scratch = unfinished_name(folder / "run")
    scratch.mkdir()
    try:
        yield scratch
    finally:
        shutil.rmtree(scratch, ignore_errors=True)


def flush(path: Path) -> None:
    """Wait until a file, or a folder's list of names, is on the disk."""
    if path.is_dir() and os.name == "nt":
        return
    descriptor = os.open(path, os.O_RDONLY if path.is_dir() else os.O_RDWR)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)


@contextmanager
def replacing(target: Path) -> Iterator[Path]:
    """A path to write to. It takes `target`'s place if the block ends well, and is removed if not."""
    target.parent.mkdir(parents=True, exist_ok=True)
    draft = unfinished_name(target)
    try:
        yield draft
        flush(draft)
        draft.replace(target)
        flush(target.parent)
    finally:
        draft.unlink(missing_ok=True)


def write_parquet(frame: pl.DataFrame, path: Path) -> None:
    try:
        frame.write_parquet(path)
    except pl.exceptions.ComputeError as error:  # how Polars reports a full disk
        raise OSError(str(error)) from error


@contextmanager
def storing(what: str, where: Path) -> Iterator[None]:
    """Turns a fault of the disk into a message that says what could not be done."""
    try:
        yield
    except OSError as error:
        in_use = "Close any program that has one of its files open. " if isinstance(error, PermissionError) else ""
        raise StorageError(
            f"Could not write {what} in {where}: {error.strerror or error}. Earlier results are unchanged. {in_use}"
            "Check the folder's free space and permissions, or choose another with --out."
        ) from error
