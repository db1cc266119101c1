"""Putting a set of documents in a folder, one for each supplier."""

import hashlib
import re
import shutil
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from itertools import count
from pathlib import Path

from ssoa.errors import InputError, Problem
from ssoa.store.files import storing, unfinished_name

_DEVICES = re.compile(r"(?i)con|prn|aux|nul|com\d|lpt\d")
_LONGEST = 50


@dataclass(frozen=True)
class Written:
    folder: Path
    files: Mapping[str, Path]
    """By supplier."""
    kept: Path | None = None
    """Where the documents that were in the folder have been moved to."""
    problems: Sequence[Problem] = ()
    round: int | None = None
    """The round that they ask for bids in."""


def write_documents(documents: Mapping[str, tuple[str, bytes]], folder: Path, *, is_ours: bool) -> Written:
    """`documents` has each supplier's ending of the file's name, and its content. All are written, or none.

    Someone may have filled in a sheet where it lay, so nothing is ever overwritten.
    """
    with storing("the documents", folder):
        is_taken = folder.exists() and not (folder.is_dir() and not any(folder.iterdir()))
        if is_taken and not is_ours:
            raise InputError(f"{folder} is already there and not empty. Name a new folder.")
        files = {supplier: folder / (file_name(supplier) + ending) for supplier, (ending, _) in documents.items()}
        draft, kept = unfinished_name(folder), None
        draft.mkdir(parents=True)
        try:
            for supplier, (_, content) in documents.items():
                (draft / files[supplier].name).write_bytes(content)
            if is_taken:
                names = (folder.with_name(f"{folder.name}-earlier-{number}") for number in count(1))
                kept = folder.rename(next(name for name in names if not name.exists()))
            folder.mkdir(exist_ok=True)
            for file in files.values():
                (draft / file.name).rename(file)
        finally:
            shutil.rmtree(draft, ignore_errors=True)
    return Written(folder, files, kept)


def file_name(supplier: str) -> str:
    """The name itself where every system takes it. Any other is made safe, and kept apart by a hash."""
    safe = re.sub(r"[^\w &+,.()-]+", "-", supplier)[:_LONGEST].strip(" .-")
    is_plain = safe == supplier and not _DEVICES.fullmatch(safe.partition(".")[0])
    return (
        safe if is_plain else f"{safe.replace('.', '')}-{hashlib.sha256(supplier.encode()).hexdigest()[:6]}".lstrip("-")
    )
